import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.instruments.support import actuator, column, line, script, source, states
from tests.support import problems_in, simulate

NAN = math.nan


def test_it_follows_within_its_range_and_keeps_the_last_valid_command():
    given = [[1, 3], [2, 12], [3, NAN], [4, -1]]
    assert_array_equal(column(actuator(given, 4, range=[0, 10])), [NAN, 3, 10, 10, 0])
    assert_array_equal(column(actuator(given, 2, initial=7)), [7, 3, 12])


def test_the_lag_moves_between_updates():
    assert_allclose(column(actuator(1, lag=3, initial=0)), 1 - np.exp(-np.arange(11) / 3))


def test_the_aeration_preset_reaches_90_percent_in_four_minutes():
    assert column(actuator(1, 240, 240, preset="aeration", initial=0))[-1] == pytest.approx(0.9, abs=1e-4)


def test_the_rate_limit_moves_in_lines_whose_kpis_are_exact():
    kpis = {"area": {"type": "integral", "signal": "it"}}
    result = actuator([[0, 0], [1, 5], [5, -9], [6, 2]], 8, rate_limit=2, kpis=kpis)
    assert_allclose(column(result), [0, 0, 2, 4, 5, 5, 3, 2, 2])
    assert result.kpis["area"] == pytest.approx(6.25 + 7.5 + 5.25 + 3)


@pytest.mark.parametrize("order", [1, 3])
def test_a_lag_with_a_rate_limit_matches_fine_steps(order):
    commands, dt = [0, 10, -10, 2, 2.5, 8, 8, 8, 8, 8], 0.0005
    stages, position, expected = [0.0] * order, 0.0, []
    for step in range(round(30 / dt)):
        if step % round(0.5 / dt) == 0:
            expected.append(position)
        inputs = [commands[int(step * dt / 3)], *stages]
        stages = [x + (u - x) * dt for u, x in zip(inputs, stages, strict=False)]
        position += min(max(stages[-1] - position, -1.5 * dt), 1.5 * dt)
    given = [[3 * index, command] for index, command in enumerate(commands)]
    result = actuator(given, 29.5, 0.5, lag=1, order=order, rate_limit=1.5)
    # At each turn the limiter can err by its travel in one inner step, 1/32 of the time constant, each way.
    assert_allclose(column(result), expected, atol=2 * 1.5 / 32)


@pytest.mark.parametrize(
    "dynamics", [{}, {"lag": 2}, {"rate_limit": 0.3}, {"lag": 2, "order": 2, "rate_limit": 0.3}]
)
def test_nothing_depends_on_what_is_recorded(dynamics):
    faults = script({"at": 3.3, "state": "drift", "rate": 0.2}, {"at": 14, "state": "stuck", "until": 16})
    others = {"seen": {"type": "sensor", "input": "it", "every": 5}}
    kpis = {name: {"type": "mean", "signal": name} for name in ("it", "seen")}
    given = [[0, 0], [1, 4], [7.1, NAN], [9, -2]]
    fine, coarse = (
        actuator(given, 20, every, others, faults=faults, kpis=kpis, **dynamics) for every in (0.01, 10)
    )
    assert fine.kpis.to_dict() == coarse.kpis.to_dict()
    assert_array_equal(column(fine)[::1000], column(coarse))


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        ({"state": "drift", "rate": 1}, [6, 7, 8]),
        ({"state": "shift", "bias": 5}, [10, 10, 10]),
        ({"state": "stuck"}, [4, 4, 4]),
        ({"state": "stuck", "output": 1}, [1, 1, 1]),
        ({"state": "failure"}, [0, 0, 0]),
        ({"state": "failure", "output": "min"}, [-10, -10, -10]),
        ({"state": "reduced_capacity", "gain": 0.5}, [3, 3, 3]),
        ({"state": "reduced_capacity", "limit": 5}, [5, 5, 5]),
    ],
)
def test_each_state(fault, expected):
    result = actuator([[0, 4], [2, 6]], 5, range=[-10, 10], faults=script({"at": 2, "until": 5, **fault}))
    assert_allclose(column(result), [4, 4, *expected, 6])


@pytest.mark.parametrize(
    "dynamics", [{"lag": 4}, {"rate_limit": 1}, {"lag": 2, "order": 3, "rate_limit": 0.2}]
)
def test_stuck_stops_where_it_is_and_moves_on_afterwards(dynamics):
    free = column(actuator(9, initial=0, **dynamics))
    stuck = column(actuator(9, initial=0, faults=script({"at": 3, "until": 6, "state": "stuck"}), **dynamics))
    assert_allclose(stuck[:7], [*free[:4], *[free[3]] * 3])
    assert stuck[-1] > stuck[6]


@pytest.mark.parametrize("dynamics", [{"lag": 4}, {"rate_limit": 1}, {"lag": 1, "rate_limit": 1}])
def test_no_signal_pauses_the_motion(dynamics):
    free = column(actuator(9, initial=0, **dynamics))
    faults = script({"at": 2, "until": 5, "state": "no_signal"})
    assert_allclose(
        column(actuator(9, initial=0, faults=faults, **dynamics)), [*free[:2], *[NAN] * 3, *free[2:8]]
    )


@pytest.mark.parametrize("dynamics", [{"lag": 4}, {"rate_limit": 1}, {"lag": 1, "rate_limit": 1}])
def test_it_starts_at_its_first_valid_command(dynamics):
    assert_allclose(column(actuator([[2, 7]], 3, **dynamics)), [NAN, NAN, 7, 7])


def test_it_follows_a_continuous_command():
    assert_allclose(column(actuator(line(10), range=[0, 8])), np.minimum(np.arange(11), 8))


@pytest.mark.parametrize("dynamics", [{}, {"lag": 1}])
def test_a_loop_through_it_is_refused_by_its_name(dynamics):
    loop = {
        "it": {"type": "actuator", "input": "x", **dynamics},
        "x": {"type": "expression", "formula": "it"},
    }
    (problem,) = problems_in(lambda: simulate(loop))
    assert "loop" in problem
    assert " it -> " in problem


def test_an_asset_wears_and_is_replaced():
    faults = {"transitions": {"ok": {"worn": "2 s"}}, "modes": {"worn": {"like": "drift", "rate": -0.25}}}
    components = {
        "it": {"type": "asset", "range": [0.5, 1], "faults": faults},
        "new": {"type": "maintenance", "assets": "it", "action": "replace", "at": [6]},
    }
    result = simulate(components, 9)
    assert_allclose(column(result), [1, 1, 1, 0.75, 0.5, 0.5, 1, 1, 1, 0.75])
    assert states(result) == [(2, "worn"), (6, "ok"), (8, "worn")]


def test_an_asset_can_pass_on_a_signal():
    components = {"x": source([[0, 2], [1, 3]]), "it": {"type": "asset", "value": "x"}}
    assert column(simulate(components, 1)).tolist() == [2, 3]
