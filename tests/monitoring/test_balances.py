import math

import numpy as np
import pytest
from scipy.stats import chi2

import cosim
from tests.monitoring.support import frame
from tests.support import problems_in, simulate

NAN = math.nan


def measured(tolerance, *names):
    return [{"input": name, "tolerance": tolerance} for name in names]


def tank(flow_tolerance=0.0, level_tolerance=1.0, **options):
    return {
        "type": "level_balance",
        "inflows": measured(flow_tolerance, "q"),
        "levels": measured(level_tolerance, "a", "b"),
        "area": 1,
        "readings": "mean",
    } | options


def assert_spread(errors, tolerance):
    """Independent errors have a third of the tolerance as their standard deviation."""
    low, high = chi2.interval(0.999, len(errors))
    assert low < np.sum((3 * np.asarray(errors) / tolerance) ** 2) < high


def test_a_flow_balance_adds_tolerances_in_quadrature_and_needs_every_flow():
    balance = {"type": "flow_balance", "inflows": measured(3, "a"), "outflows": measured(4, "b")}
    found = cosim.detect(balance, frame(a=[10, NAN, 10, 9], b=[4, 4, 4, 4], **{"b.stale": [0, 0, 1, 0]}))
    np.testing.assert_array_equal(found, [[6, 5], [NAN, NAN], [NAN, NAN], [5, 5]])


def test_the_trapezoid_rule_is_exact_for_a_ramp_at_uneven_times():
    hours = np.array([0, 0.5, 0.75, 2, 5])
    table = frame(q=3 * hours, out=[1] * 5, a=[2] * 5, b=[2] * 5).set_index(3600 * hours).rename_axis("time")
    balance = tank(readings="instant", outflows=measured(0, "out"), area=4, per="1 h", growth=100)
    assert cosim.detect(balance, table)["output"].tolist() == pytest.approx(2 + (1.5 * hours**2 - hours) / 4)


def test_the_tolerance_grows_as_in_the_paper_and_restarts_when_it_has_doubled():
    found = cosim.detect(tank(1, area=2), frame(q=[0] * 15, a=[5] + [5.2] * 14, b=[5] + [5.4] * 14))
    steps = np.array([*range(13), 0, 1])
    assert found["tolerance"].tolist() == pytest.approx(
        3 * np.sqrt((1 / 3) ** 2 + steps * (1 / (3 * 2)) ** 2)
    )
    assert found["output"].tolist() == pytest.approx([5] * 13 + [5.3] * 2)


def test_noisy_flows_stray_as_far_as_the_tolerance_says():
    runs, steps = 300, 20
    flows = np.random.default_rng(1).normal(0, 1, (runs, steps + 2))
    flows[:, 0] = NAN  # a fresh start for each run
    level = np.zeros(flows.size)
    found = cosim.detect(tank(3, 1e-3, growth=1e9), frame(q=flows.ravel(), a=level, b=level))
    ends = found.iloc[steps + 1 :: steps + 2]
    assert_spread(ends["output"], ends["tolerance"].to_numpy())


def test_a_step_at_an_unknown_time_is_within_the_tolerance():
    moments = np.random.default_rng(1).uniform(0, 1, 500)
    found = cosim.detect(tank(0, 1e-3, readings="instant", growth=1e9), frame(q=[0, 4], a=[0, 0], b=[0, 0]))
    level, tolerance = found.iloc[-1]
    assert_spread(4 * (1 - moments) - level, tolerance)


@pytest.mark.parametrize(
    ("a", "b", "expected"),
    [
        (9, 10, 9.5),  # the sensors outvote the balance
        (9, 5.5, 5.5),
        (NAN, 5.5, 5.5),
        (3.5, 6.5, 5),  # either may be right
        (9, NAN, 5),
        (0, 9, 5),
        (NAN, NAN, 5),
    ],
)
def test_a_restart_takes_only_levels_that_are_confirmed(a, b, expected):
    found = cosim.detect(tank(restart_after=2), frame(q=[0] * 3, a=[5, a, a], b=[5, b, b]))
    assert found["output"].tolist() == [5, 5, expected]


def test_a_missing_flow_loses_the_level_until_the_sensors_agree():
    table = frame(q=[1, 1, NAN, 1, 1, 1], a=[5, 6, 7, 0, 9, 0], b=[5, 6, 7, 8, 9, 0])
    np.testing.assert_array_equal(cosim.detect(tank(), table)["output"], [5, 6, NAN, NAN, 9, 10])


def test_the_level_stops_at_the_overflow():
    found = cosim.detect(tank(range=[0, 6]), frame(q=[0, 3, 3, -2, -9], a=[5] * 5, b=[5] * 5))
    assert found["output"].tolist() == [5, 6, 6, 4, 0]


@pytest.mark.parametrize("faulty", ["a", "b", "q"])
def test_a_voter_tells_a_drifting_level_sensor_from_a_drifting_flow_meter(faulty):
    sensors = {"a": ("level", 0.003), "b": ("level", 0.003), "q": ("flow", 0.0003)}
    components = {
        "flow": {"type": "source", "value": 0.01},
        "level": {"type": "source", "points": [[0, 1], [1000, 11]], "interpolate": "linear"},
        **{n: {"type": "sensor", "input": of, "every": 1, "noise": sd} for n, (of, sd) in sensors.items()},
        "balance": tank(0.0009, 0.009),
        "vote": {
            "type": "voter",
            "inputs": measured(0.009, "a", "b") + measured("balance.tolerance", "balance"),
            "alarm_after": 3,
            "suspects": {"balance": "q"},
        },
    }
    components[faulty]["faults"] = {"script": [{"at": 500, "state": "drift", "rate": 2e-4}]}
    events = simulate(components, 1000).events.query("component == 'vote'")
    assert events["time"].min() > 500
    assert set(events["detail"]) - {""} == {faulty}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inflows": []}, "a balance needs a flow"),
        ({"outflows": measured(0, "q")}, "'q' is in this balance twice"),
        ({"levels": []}, "needs a level to start from"),
        ({"area": 0}, "area"),
        ({"growth": 1}, "growth"),
    ],
)
def test_refusals(changes, message):
    (problem,) = problems_in(lambda: cosim.detect(tank(**changes), frame(q=[1], a=[1], b=[1])))
    assert message in problem
