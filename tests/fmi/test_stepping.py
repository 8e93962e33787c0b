"""One FMU in a run. The probe fails any run that breaks a rule of the standard."""

import math

import numpy as np
import pyarrow.parquet as pq
import pytest

import cosim
from cosim import Expression, Pid, Source
from tests.fmi.support import (
    Mode,
    description,
    events,
    failure,
    interfaces,
    plant,
    probe,
    refusal,
    run,
    scenario,
    versions,
)

NAN = math.nan


@versions
@interfaces
def test_a_step_response_matches_its_closed_form(version, interface):
    fmu = plant(version, 0.5, {"u": "step"}, {"k": 2, "x0": 1}, interface=interface, tolerance=1e-10)
    result = run(6, p=fmu, step=Source(points=[(0, 0), (2, 3)]))
    t = result.signals.index.to_numpy()
    expected = np.exp(-t) + 6 * (1 - np.exp(-(t - 2))) * (t > 2)
    assert result.signals["p.x"].to_numpy() == pytest.approx(expected, abs=1e-7)
    assert list(result.signals) == ["p.x", "p.y", "step"]
    assert result.events.empty


@versions
def test_time_is_not_added_up_and_stays_within_the_stop_time(version):
    for steps, step in [(30_000, 0.1), (3, 0.1), (7, 0.07)]:
        fmu = plant(version, step, parameters={"mode": Mode.EQUAL_STEPS})
        end = round(steps * step, 6)
        last = run(end, ["p.now", "p.steps"], end, p=fmu).signals.iloc[-1]
        assert list(last) == [pytest.approx(end, rel=3e-16), steps]


@versions
def test_there_is_no_short_last_step(version):
    fmu = plant(version, 2, parameters={"mode": Mode.EQUAL_STEPS}, model=probe(version, cs=""))
    assert list(run(5, ["p.now"], 1, p=fmu).signals["p.now"]) == [0, 0, 2, 2, 4, 4]


def test_an_input_counts_from_the_next_point_of_the_grid():
    signals = run(4, ["p.u", "p.y"], p=plant(inputs={"u": "s"}), s=Source(points=[(0, 1), (1.5, 5)])).signals
    assert list(signals["p.u"]) == [1, 1, 5, 5, 5]
    assert list(signals["p.y"]) == [1, 1, 1, 5, 5]


@interfaces
def test_nan_is_never_written(interface):
    gaps = Source(points=[(2, 4), (3, NAN), (5, 6)])
    signals = run(6, ["p.y"], p=plant(inputs={"u": "s"}, interface=interface), s=gaps).signals
    assert list(signals["p.y"]) == [1, 1, 1, 4, 4, 4, 6]


def test_parameters_can_give_an_input_its_start_value():
    fmu = plant(inputs={"u": "late", "warmth": "now"}, parameters={"u": 3})
    signals = run(2, ["p.y"], p=fmu, late=Source(points=[(1, 4)]), now=Source(value=5)).signals
    assert list(signals["p.y"]) == [3, 3, 4]


def test_only_changes_are_written():
    fmu = plant(inputs={"u": "s", "k": "s2"})
    signals = run(50, ["p.sets"], p=fmu, s=Source(points=[(20, 2), (30, 2)]), s2=Source(value=1)).signals
    assert signals["p.sets"].iloc[-1] == 1


@versions
@interfaces
def test_a_signal_drives_a_tunable_parameter(version, interface):
    fmu = plant(version, inputs={"k": "wear"}, parameters={"x0": 1}, interface=interface, tolerance=1e-10)
    x = run(3, p=fmu, wear=Source(points=[(0, 1), (2, 0.5)])).signals["p.x"]
    assert list(x) == pytest.approx([1, 1, 1, 0.5 + 0.5 / math.e])


@versions
@interfaces
def test_integers_booleans_and_strings_go_in_and_out(version, interface):
    fmu = plant(version, inputs={"n": "s", "flag": "s", "text": "words.text_out"}, interface=interface)
    names = ["p.n_plus_1", "p.not_flag", "p.text_out", "p.x"]
    words = plant(version, parameters={"text": "grüß"})
    signals = run(2, names, p=fmu, s=Source(points=[(0, 0), (1, -7)]), words=words).signals
    assert signals[names[:3]].to_numpy().tolist() == [[1, 1, "grüß"], [1, 1, "grüß"], [-6, 0, "grüß"]]


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [("small", 200, "holds -128 to 127, not 200"), ("n", 1.5, "whole numbers"), ("n", math.inf, "whole")],
)
def test_a_value_that_does_not_fit_its_type_never_wraps(name, value, message):
    error = failure(3, p=plant(3, inputs={name: "s"}), s=Source(points=[(0, 0), (2, value)]))
    assert (error.component, error.time) == ("p", 2)
    assert message in error.message and "'s'" in error.message
    if math.isfinite(value):
        assert message in refusal(p=plant(3, inputs={name: value}))


def test_arrays_are_row_major_and_their_elements_are_signals():
    fmu = plant(3, parameters={"A": [[1, 2, 3], [4, 5, 6]], "v[3]": 100}, inputs={"v[1]": 1, "v[2]": "s"})
    signals = run(2, ["p.w[2]", "p.w[1]", "p.A[2,1]"], p=fmu, s=Source(points=[(0, 0), (1, 10)])).signals
    assert signals.to_numpy().tolist() == [[604, 301, 4], [604, 301, 4], [654, 321, 4]]


def test_a_structural_parameter_sizes_arrays():
    fmu = plant(3, parameters={"size": 2, "A": np.array([[1, 2], [3, 4]])}, inputs={"v": ["s", 10]})
    assert list(run(1, ["p.w[1]", "p.w[2]"], p=fmu, s=Source(value=1)).signals.iloc[-1]) == [21, 43]


def test_an_enumeration_is_set_by_name():
    items = '<Item name="plain" value="0"/><Item name="failing" value="4"/>'
    simple = f'<SimpleType name="M"><Enumeration>{items}</Enumeration></SimpleType>'
    types = f"<TypeDefinitions>{simple}</TypeDefinitions>"
    xml = description(2).replace("<ModelVariables>", types + "<ModelVariables>")
    model = probe(xml=xml.replace("<Integer ", '<Enumeration declaredType="M" ', 1))
    assert "burst" in failure(1, p=plant(model=model, parameters={"mode": "failing"})).message
    assert "Did you mean 'failing'?" in refusal(p=plant(model=model, parameters={"mode": "faling"}))
    assert "0 (plain), 4 (failing)" in refusal(p=plant(model=model, parameters={"mode": 2}))


@versions
def test_aliases_read_the_same(version):
    signals = run(2, ["p.also_now", "p.now"], p=plant(version)).signals
    assert list(signals["p.also_now"]) == list(signals["p.now"]) != [0, 0, 0]


@versions
@interfaces
def test_variables_that_nobody_reads_are_right_between_steps_and_after_the_end(version, interface):
    fmu = plant(version, inputs={"u": "s"}, parameters={"gain": 2}, interface=interface)
    with scenario(9, ["s"], p=fmu, s=Source(value=1)).start() as sim:
        for time in (1, 2, 3):
            sim["s"] = 10 * time
            sim.advance(0.5)
            assert (sim["p.now"], sim["p.u"]) == (time - 1, 10 * time)
            sim.advance(0.5)
            assert (sim["p.now"], sim["p.y"], sim["p.gain"], sim["p.text_out"]) == (
                time,
                20 * time,
                2,
                "start",
            )
    assert (sim["p.now"], sim["p.y"]) == (3, 60)


def test_units_reach_the_stored_table(tmp_path):
    scenario(1, p=plant()).run(out=tmp_path / "run")
    assert pq.read_schema(tmp_path / "run" / "signals.parquet").field("p.x").metadata[b"unit"] == b"m"


@versions
def test_the_tolerance_reaches_the_fmu(version):
    assert run(1, ["p.tolerance"], p=plant(version, tolerance=1e-3)).signals["p.tolerance"][0] == 1e-3


# Time 0

STEADY = {"steady": 1, "k": 2}


@versions
@interfaces
def test_constants_and_whatever_flows_from_sources_reach_the_initial_equations(version, interface):
    result = run(
        1,
        constant=plant(version, inputs={"u": 3}, parameters=STEADY, interface=interface),
        fed=plant(version, inputs={"u": "z_tripled"}, parameters=STEADY, interface=interface),
        a_seen=Expression(formula="fed.x", every=1),
        z_tripled=Expression(formula="3 * s"),
        s=Source(points=[(0, 4)]),
    )
    assert list(result.signals.iloc[0][["constant.x", "fed.x", "a_seen"]]) == [6, 24, 24]


def test_an_input_that_depends_on_the_plant_keeps_its_start_value_for_initialisation():
    pid = Pid(input="p.x", setpoint=10, kp=1, every=1)
    first = run(1, ["p.x", "c", "p.u"], p=plant(inputs={"u": "c"}, parameters=STEADY), c=pid).signals.iloc[0]
    assert list(first) == [2, 8, 8]


def test_outputs_are_there_for_a_process_at_time_0():
    seen = []

    class Early(cosim.Component):
        def build(self, ctx):
            x = ctx.input("p.x")
            ctx.after_ns(0, lambda: seen.append(x.value))

    run(1, p=plant(inputs={"u": "s"}, parameters={"x0": 5}), s=Source(value=2), early=Early())
    assert seen == [5]


# Exact stepping


@versions
@interfaces
def test_an_exact_fmu_steps_to_where_it_is_read_or_written(version, interface):
    fmu = plant(version, 10, {"u": "s"}, {"x0": 1}, exact=True, interface=interface, tolerance=1e-10)
    sampled = Expression(formula="p.x", every=0.7)
    signals = run(14, ["seen", "p.u"], 0.7, p=fmu, s=Source(points=[(0, 0), (1.23, 2)]), seen=sampled).signals
    t = signals.index.to_numpy()
    expected = np.exp(-t) + 2 * (1 - np.exp(-(t - 1.23))) * (t > 1.23)
    assert signals["seen"].to_numpy() == pytest.approx(expected, abs=1e-7)
    assert list(signals["p.u"]) == list(2 * (t > 1.23))


def test_an_exact_fmu_takes_no_needless_steps():
    with scenario(
        25, ["s"], p=plant(step=10, inputs={"u": "s"}, exact=True), s=Source(value=2)
    ).start() as sim:
        sim.advance(13)
        assert (sim["p.now"], sim["p.steps"]) == (13, 2)
        sim.finish()
    assert (sim["p.now"], sim["p.steps"]) == (25, 4)


def test_an_exact_fmu_fails_in_its_own_name():
    fmu = plant(step=10, exact=True, parameters={"mode": Mode.FAIL, "at": 2})
    error = failure(5, p=fmu, reader=Expression(formula="p.x", every=1))
    assert (error.component, error.time) == ("p", 2)


# Model exchange


@versions
def test_model_exchange_locates_state_events(version):
    fmu = plant(version, parameters={"level": 0.5}, interface="me", tolerance=1e-10)
    last = run(10, ["p.x", "p.restarts"], p=fmu).signals.iloc[-1]
    restarts, rest = divmod(10, math.log(2))
    assert list(last) == pytest.approx([1 - math.exp(-rest), restarts], abs=1e-6)


@versions
@pytest.mark.parametrize("period", [0.1, 0.25, 0.3, 1])
def test_model_exchange_hits_time_events_also_on_the_grid(version, period):
    signals = run(
        3, ["p.ticks"], p=plant(version, 0.1, parameters={"period": period}, interface="me")
    ).signals
    assert list(signals["p.ticks"]) == [math.floor(t / period + 1e-9) for t in signals.index]


@versions
def test_model_exchange_honours_step_events(version):
    fmu = plant(version, parameters={"mode": Mode.STEP_EVENT, "at": 1.5}, interface="me")
    assert list(run(2, ["p.step_events"], p=fmu).signals["p.step_events"]) == [0, 0, 1]


def test_the_solver_restarts_only_when_an_input_changes():
    fmu = plant(inputs={"u": "s"}, interface="me")
    result = run(20, ["p.events"], p=fmu, s=Source(points=[(0, 2), (5, 2), (10, 3)]))
    assert result.signals["p.events"].iloc[-1] == 1


def test_the_default_interface_is_what_is_offered():
    result = run(1, ["p.steps"], p=plant(model=probe(cs=None)))
    assert result.signals["p.steps"].iloc[-1] > 1 and not events(result, "warning")
    assert run(1, ["p.steps"], p=plant()).signals["p.steps"].iloc[-1] == 1
