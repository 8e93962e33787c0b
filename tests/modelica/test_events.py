"""Events, through both interfaces and both versions of FMI."""

import math

import fmpy
import pytest
from pytest import approx

from tests.modelica.support import Failure, Run, built

HYBRID = """
    output Real h(start = 1), v, T(start = 20), area, square, root, held, wrapped;
    output Integer bounces, switches, ticks, order; output Boolean heating(start = true, fixed = true);
    discrete Real next(start = 0.3, fixed = true);
    equation
    der(h) = v; der(v) = -2;
    when h < 0 then reinit(v, -0.5*pre(v)); bounces = pre(bounces) + 1; end when;
    der(T) = if heating then 4 else -2;
    when T > 21 then heating = false; elsewhen T < 19 then heating = true; end when;
    when change(heating) then switches = pre(switches) + 1; end when;
    der(area) = if time < 0.7 then 1 else 0;
    der(square) = if mod(time, 0.5) < 0.1 then 1 else 0;
    der(root) = if 1 - time > 0 then sqrt(1 - time) else 0;
    der(wrapped) = div(time - 1.2, 0.5) + ceil(time);
    when sample(0, 0.1) then ticks = pre(ticks) + 1; end when;
    when {initial(), time >= pre(next)} then
      held = time; next = if initial() then pre(next) else 2*pre(next); end when;
    when time > 1 then order = 1; elsewhen time >= 1 then order = 2; end when;
"""


@pytest.mark.parametrize(
    ("interface", "fmi", "solver"),
    [
        ("CoSimulation", 2, "auto"),
        ("CoSimulation", 3, "stiff"),
        ("ModelExchange", 2, "auto"),
        ("ModelExchange", 3, "stiff"),
    ],
)
def test_events_are_located(interface, fmi, solver):
    fmu = built(HYBRID, fmi=fmi, solver=solver)
    result = fmpy.simulate_fmu(
        str(fmu), fmi_type=interface, stop_time=2.25, output_interval=0.75, relative_tolerance=1e-9
    )
    expected = {
        "h": 0.0625,
        "v": 0,
        "bounces": 2,  # it lands at 1 and 2, and is at the top at 2.25
        "T": 20,
        "switches": 3,
        "heating": False,
        "area": 0.7,
        "square": 0.5,
        "root": 2 / 3,
        "wrapped": (-0.4 - 0.5 + 0.5 + 0.1) + 3.75,
        "ticks": 23,
        "held": 1.2,
        "order": 1,
    }
    assert {name: result[-1][name] for name in expected} == approx(expected, abs=1e-6)


def test_switches_within_one_long_step_are_not_missed():
    run = Run("Real x; equation der(x) = if sin(time) > 0.9 then 1 else 0;").to(200 * math.pi)
    assert run["x"] == approx(100 * (math.pi - 2 * math.asin(0.9)), rel=1e-9)


def test_samples_keep_their_instants_from_any_start():
    fmu = built("Integer n; Real at; equation when sample(0, 0.1) then n = pre(n) + 1; at = time; end when;")
    run = Run(fmu)
    assert [run.to(k / 10)["n"] for k in range(1, 200)] == list(range(2, 201))
    late = Run(fmu, start=1000.05).to(1000.31)
    assert (late["n"], late["at"]) == (3, approx(1000.3))


def test_a_condition_that_is_true_at_the_start_does_not_fire():
    run = Run("""
        Real x(start = 1); Integer a, b, c;
        equation der(x) = 0; when x > 0 then a = 1; end when;
        when time > 0 then b = 1; end when; when not initial() then c = 1; end when;""")
    assert [run.to(1)[name] for name in "abc"] == [0, 1, 1]


def test_inputs_fire_events_once_however_often_they_are_read():
    run = Run(
        """
        input Real u; input Boolean b; output Integer ups, edges; output Real before;
        equation when u > 1 then ups = pre(ups) + 1; before = pre(u); end when;
        when edge(b) then edges = pre(edges) + 1; end when;""",
        u=0.5,
    )
    for u, ups in ((2, 1), (0, 0), (3, 1)):
        run["u"] = u
        assert run["ups"] == ups
    run["b"] = True
    assert [run.to(2, steps=2)[name] for name in ("ups", "edges", "before")] == [1, 1, 0.5]


def test_an_event_just_after_each_of_many_steps_is_not_chatter():
    run = Run("Integer n = integer(time - 1e-10);").to(1500, steps=1500)
    assert run["n"] == 1499


def test_reinits_act_at_once():
    run = Run("""
        Real a(start = 1), b(start = 2);
        equation der(a) = 0; der(b) = 0; when time > 1 then reinit(a, b); reinit(b, a); end when;""").to(2)
    assert (run["a"], run["b"]) == (2, 1)


def test_an_ideal_diode_switches_within_an_algebraic_loop():
    run = Run("""
        Real s, v, i, charge; Boolean off;
        equation off = s < 0; v = if off then s else 0; i = if off then 0 else s;
        sin(time) = v + 2*i; der(charge) = i;""")
    assert run.to(6 * math.pi, steps=5)["charge"] == approx(3, rel=1e-5)


def test_assertions_and_terminate():
    fmu = built("""
        parameter Real limit = 9; Real x;
        equation der(x) = 1;
        assert(x < 1, "past one", AssertionLevel.warning);
        assert(x < limit, "x = " + String(floor(x)) + ", late: " + String(x > 1));
        when x > 2.5 then terminate("enough"); end when;""")
    run = Run(fmu)
    with pytest.raises(Failure, match=r"2, 'M.mo:6: enough"):
        run.to(4, steps=4)
    assert run.log == ["M.mo:4: past one", "M.mo:6: enough"]
    assert run.fmu.getBooleanStatus(3) and run.fmu.getRealStatus(2) == approx(2.5)
    with pytest.raises(Failure, match=r"M\.mo:5: x = 1, late: true"):
        Run(fmu, limit=1.2).to(1.5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Real x(start = 1); equation der(x) = if x > 0 then -1 else 1;", "condition at M.mo:1 chatters"),
        ("Real x; equation x = if x > 0 then -1 else 1;", "contradicts itself"),
        ("Integer n; equation n = if time > 1 then pre(n) + 1 else 0;", "an event does not end"),
    ],
)
def test_events_without_an_end_are_errors(text, message):
    with pytest.raises(Failure, match=message):
        Run(text).to(2)
