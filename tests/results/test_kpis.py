import math

import numpy as np
import pytest

import cosim
from tests.support import problems_in, simulate

STEPS = cosim.Source(points=[[0, 1], [2, 5], [3, -2], [7, math.nan], [8, 4], [10, 9]], unit="m3/s")
ENDS_INFINITE = cosim.Source(points=[[0, 2], [10, math.inf]])
TRIANGLE = cosim.Source(points=[[0, -2], [4, 6], [10, 0]], interpolate="linear")


def kpi(source, every=1, duration=10, **options):
    return simulate({"x": source}, duration, every, kpis={"k": {"signal": "x", **options}}).kpis["k"]


@pytest.mark.parametrize("every", [1, 7])
@pytest.mark.parametrize(
    ("source", "options", "expected"),
    [
        (STEPS, {"type": "mean"}, 7 / 9),
        (STEPS, {"type": "integral"}, 2 + 5 - 8 + 8),
        (STEPS, {"type": "sd"}, math.sqrt(75 / 9 - (7 / 9) ** 2)),
        (STEPS, {"type": "min"}, -2),
        (STEPS, {"type": "max"}, 9),
        (STEPS, {"type": "max", "start": 3, "end": 9}, 4),
        (STEPS, {"type": "last"}, 9),
        (STEPS, {"type": "last", "end": 2}, 5),
        (STEPS, {"type": "last", "start": 2.5, "end": 2.5}, 5),
        (STEPS, {"type": "iae", "reference": 1}, 4 + 12 + 6),
        (STEPS, {"type": "rmse", "reference": 1}, math.sqrt((16 + 36 + 18) / 9)),
        (STEPS, {"type": "mean", "start": 1.5, "end": 3.5}, (0.5 + 5 - 1) / 2),
        (STEPS, {"type": "mean", "start": 11}, math.nan),
        (STEPS, {"type": "travel"}, 4 + 7 + 6 + 5),
        (STEPS, {"type": "time_above", "limit": 1}, 3),
        (STEPS, {"type": "time_below", "limit": 1, "share": True}, 0.4),
        (STEPS, {"type": "time_in", "range": [1, 4]}, 4),
        (STEPS, {"type": "time_in"}, 9),
        (STEPS, {"type": "time_missing"}, 1),
        (STEPS, {"type": "count", "above": 3}, 2),
        (STEPS, {"type": "count", "below": 0}, 1),
        (STEPS, {"type": "integral", "start": 7, "end": 7.5}, math.nan),
        (STEPS, {"type": "last", "end": 7.5}, -2),
        (STEPS, {"type": "count", "above": 3, "start": 3, "end": 8}, 1),
        (ENDS_INFINITE, {"type": "rmse"}, 2),
        (ENDS_INFINITE, {"type": "iae"}, 20),
        (ENDS_INFINITE, {"type": "sd"}, 0),
        (TRIANGLE, {"type": "integral"}, 8 + 18),
        (TRIANGLE, {"type": "iae"}, 1 + 9 + 18),
        (TRIANGLE, {"type": "rmse"}, math.sqrt((112 / 3 + 72) / 10)),
        (TRIANGLE, {"type": "max", "end": 3}, 4),
        (TRIANGLE, {"type": "time_above", "limit": 3}, 1.5 + 3),
        (TRIANGLE, {"type": "time_in", "range": [0, 3]}, 1.5 + 3),
        (TRIANGLE, {"type": "iae", "reference": "x"}, 0),
    ],
)
def test_kpis_match_their_closed_forms_whatever_is_recorded(source, options, expected, every):
    assert kpi(source, every, **options) == pytest.approx(expected, nan_ok=True)


def test_kpis_over_many_blocks_match_numpy():
    samples = 1e6 + np.random.default_rng(1).normal(size=9001)
    window = {"signal": "x", "start": 100, "end": 8000}
    kpis = {name: {"type": name, **window} for name in ("mean", "sd", "max", "travel", "last")}
    kpis["count"] = {"type": "count", "above": 1e6, **window}
    result = simulate({"x": cosim.Source(points=list(enumerate(samples)))}, 9000, 9000, kpis=kpis).kpis
    held, seen = samples[100:8000], samples[100:8001]
    above = seen > 1e6
    rises = above[0] + np.sum(above[1:] & ~above[:-1])
    expected = [held.mean(), held.std(), seen.max(), np.abs(np.diff(seen)).sum(), seen[-1], rises]
    assert result.tolist() == pytest.approx(expected, rel=1e-9)


def test_a_formula_of_time_is_sampled_even_if_nothing_else_ticks():
    assert kpi(cosim.Expression(formula="sin(time)"), type="integral") == pytest.approx(
        1 - math.cos(10), abs=0.01
    )


@pytest.mark.parametrize("every", [1, 100])
@pytest.mark.parametrize(
    ("component", "integral"),
    [
        (cosim.Expression(formula="2 * time + step"), 10_000 + 8 * 67),
        (cosim.Expression(formula="time >= 40"), 60),
        (cosim.Actuator(input="step", rate_limit=8 / 7), 8 * 7 / 2 + 8 * 60),
    ],
)
def test_a_continuous_signal_is_not_held_between_coarse_samples_nor_are_its_jumps_smeared(
    component, integral, every
):
    others = {
        "step": cosim.Source(points=[[0, 0], [33, 8]]),
        "coarse": cosim.Expression(formula="0", every=20),
    }
    result = simulate({"x": component, **others}, 100, every, kpis={"k": {"type": "integral", "signal": "x"}})
    assert result.kpis["k"] == pytest.approx(integral)


def test_kpis_have_units_and_combine():
    kpis = {
        "cost": {"type": "expression", "formula": "2 * volume + peak", "unit": "EUR"},
        "volume": {"type": "integral", "signal": "x"},
        "peak": {"type": "max", "signal": "x"},
    }
    table = simulate({"x": STEPS}, kpis=kpis).table("kpis")
    assert table.to_numpy().tolist() == [["cost", 23, "EUR"], ["volume", 7, "m3"], ["peak", 9, "m3/s"]]


def test_kpis_in_a_circle_are_refused():
    kpis = {"a": {"type": "expression", "formula": "b"}, "b": {"type": "expression", "formula": "a"}}
    assert "circle" in problems_in(lambda: simulate({"x": STEPS}, kpis=kpis))[0]
