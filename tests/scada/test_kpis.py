"""The network's KPIs, and percentiles."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

from cosim.results.percentile_kpis import MOST_KNOTS, Histogram
from tests.scada.support import link, points, run

PERCENTS = (0, 0.1, 5, 50, 95, 99.9, 100)


def measured(network, duration=100, **kpis):
    return run(duration, network, kpis=kpis).kpis.to_dict()


def test_the_kpis_of_an_outage():
    up = link(every=10, delay=2, timeout=15, outages=[{"start": 25, "end": 55}], store=1)
    assert measured(
        {"up": up, "other": link(every=50, loss=1)},
        ratio={"type": "delivery_ratio", "link": "up"},
        live={"type": "delivery_ratio", "link": "up", "within": 2},
        early={"type": "delivery_ratio", "link": "up", "end": 30},
        both={"type": "delivery_ratio", "link": ["up", "other"]},
        latency={"type": "latency", "link": "up"},
        gap={"type": "longest_gap", "link": "up"},
        cut={"type": "longest_gap", "link": "up", "start": 30, "end": 50},
        never={"type": "longest_gap", "link": "other"},
        stale={"type": "time_stale", "link": "up"},
        share={"type": "time_stale", "link": "up", "share": True, "start": 50},
    ) == pytest.approx(
        {"ratio": 0.8, "live": 0.7, "early": 0.75, "both": 8 / 13, "latency": 2}
        | {"gap": 40, "cut": 20, "never": 100, "stale": 27, "share": 12 / 50}
    )


def test_latency_agrees_with_the_historian():
    kind = {"type": "latency", "link": "up"}
    up = link(every=1, delay={"lognormal": [2, 3]}, historian=True)
    result = run(5000, {"up": up}, kpis={"mean": kind, "p95": kind | {"percent": 95}})
    latency = result.table("historian").eval("arrived - time")
    expected = {"mean": latency.mean(), "p95": np.percentile(latency, 95, method="inverted_cdf")}
    assert result.kpis.to_dict() == pytest.approx(expected)


def test_kpis_of_no_messages_are_nan():
    kpis = measured(
        {"up": link(every=1, delay=200)},
        ratio={"type": "delivery_ratio", "link": "up"},
        latency={"type": "latency", "link": "up", "percent": 50},
        age={"type": "percentile", "signal": "up.age", "percent": 50},
    )
    assert all(map(math.isnan, kpis.values()))


def test_alarm_delay():
    # Seen after 5 s; missed between two samples; seen after 21 s, past an outage; unseen for the last 1 s.
    level = points([0, 0], [7, 9], [15, 0], [22, 9], [24, 0], [41, 9], [70, 0], [99, 9])
    up = link("level", every=10, delay=2, outages=[{"start": 45, "end": 55}])
    kind = {"type": "alarm_delay", "signal": "level", "seen": "up", "above": 5}
    assert measured(
        {"level": level, "up": up},
        mean=kind,
        longest=kind | {"statistic": "max"},
        missed=kind | {"statistic": "missed"},
        first=kind | {"end": 10},
        flag=kind | {"above": None},
        low=kind | {"above": None, "below": 5, "start": 60},
    ) == {"mean": 9, "longest": 21, "missed": 1, "first": 5, "flag": 9, "low": 2}


def test_a_percentile_weighs_by_time_and_leaves_out_nan():
    x = points([0, 5], [10, math.nan], [60, 1], [90, math.inf], [92, 3], [100, -7])
    kpis = {f"p{p}": {"type": "percentile", "signal": "x", "percent": p} for p in (0, 60, 61, 95, 100)}
    assert measured({"x": x}, **kpis) == {"p0": 1, "p60": 1, "p61": 3, "p95": 5, "p100": math.inf}


def filled(weights, first, last):
    histogram = Histogram()
    for block in np.array_split(np.stack([weights, first, last]), 1 + len(weights) // 2048, axis=1):
        histogram.add(*block)
    return histogram


def ramp_percentile(weights, low, high, percent):
    def excess(value):
        return weights @ np.clip((value - low) / (high - low), 0, 1) - weights.sum() * percent / 100

    if percent in (0, 100):
        return high.max() if percent else low.min()
    return brentq(excess, low.min(), high.max(), xtol=1e-300, rtol=1e-14, maxiter=999)


def test_percentiles_of_ramps_are_exact_even_beside_one_that_is_all_but_flat():
    rng = np.random.default_rng(1)
    weights, first, last = rng.exponential(1, 5000), rng.normal(0, 1, 5000), rng.normal(0, 1, 5000)
    last[::50] = first[::50] * (1 + 1e-15)
    histogram, ends = filled(weights, first, last), np.sort([first, last], axis=0)
    for percent in PERCENTS:
        assert histogram.percentile(percent) == pytest.approx(
            ramp_percentile(weights, *ends, percent), rel=1e-9
        )


@pytest.mark.parametrize(("lowest", "highest", "accuracy"), [(1e-3, 1e6, 1e-3), (299, 301, 1e-6)])
def test_percentiles_of_very_many_values_keep_their_accuracy_in_bounded_memory(lowest, highest, accuracy):
    rng = np.random.default_rng(2)
    low, high = np.sort(np.exp(rng.uniform(np.log(lowest), np.log(highest), (2, 150_000))), axis=0)
    weights = rng.exponential(1, len(low))
    ramps, steps = filled(weights, low, high), filled(weights, low, low)
    for percent in PERCENTS:
        assert ramps.percentile(percent) == pytest.approx(
            ramp_percentile(weights, low, high, percent), rel=accuracy
        )
        expected = np.percentile(low, percent, weights=weights, method="inverted_cdf")
        assert steps.percentile(percent) == pytest.approx(expected, rel=accuracy)
    assert len(ramps._knots) <= MOST_KNOTS
