"""The bundled examples of detection."""

import numpy as np
import pandas as pd
import pytest

import cosim
from cosim.analysis.detection import detect
from cosim.scenario.loading import load_scenario
from cosim.study.study import Study

QUADTANK = {"k1": (3.225, 3.245), "k2": (3.26, 3.28), "gamma1": (0.515, 0.615), "gamma2": (0.42, 0.52)}
SEWER = {"beta1": (4.8e-4, 6.8e-4), "beta2": (1.99e-2, 2.01e-2), "beta3": (9.9e-4, 10.1e-4)}
NO_LEAK = {"components.leak3.points": [[0, 0]]}
ONSET = 150


def drawn(bounds, seed):
    """Parameters at random: anywhere within their bounds, or for odd seeds, next to a corner."""
    rng = np.random.default_rng(seed)
    shares = rng.choice([1e-6, 1 - 1e-6], len(bounds)) if seed % 2 else rng.random(len(bounds))
    return {
        f"components.plant.parameters.{name}": float(low + share * (high - low))
        for (name, (low, high)), share in zip(bounds.items(), shares, strict=True)
    }


def assert_enclosed(signals, states):
    for state in states:
        assert (
            signals[f"plant.{state}"]
            .between(*(signals[f"monitor.{state}.{end}"] for end in ("low", "high")))
            .all()
        )
    assert not signals["monitor"].any()


@pytest.mark.parametrize("seed", range(4))
def test_the_four_levels_stay_within_their_bounds(seed):
    changes = NO_LEAK | drawn(QUADTANK, seed) | {"duration": 300}
    signals = cosim.run("quadtank/set-membership", seed=seed, overrides=changes).signals
    assert_enclosed(signals, ["h1", "h2", "h3", "h4"])
    assert (signals["monitor.h3.high"] - signals["monitor.h3.low"]).iloc[-1] < 1.2


@pytest.mark.parametrize("seed", range(6))
def test_the_sewers_volumes_stay_within_their_bounds(seed):
    signals = cosim.run("barcelona-sewer/storm", seed=seed, overrides=drawn(SEWER, seed)).signals
    assert_enclosed(signals, ["x1", "x2", "x3"])


def test_the_sewer_conserves_water():
    signals = cosim.run("barcelona-sewer/storm").signals
    stored = signals[["plant.x1", "plant.x2", "plant.x3"]].sum(axis=1)
    net = signals[["rain1", "rain2", "rain3"]].sum(axis=1) - signals["plant.q3"]
    np.testing.assert_allclose(stored.diff().iloc[1:], 300 * net.iloc[:-1], atol=1e-6)


def test_the_limnimeters_fault_is_detected_at_once_online_and_offline():
    scenario = load_scenario("barcelona-sewer/sensor-fault")
    result = scenario.run()
    assert result.kpis.to_dict() == {"false_alarms": 0, "delay": 0, "missed": 0}
    offline = detect(scenario.components["monitor"], result.signals).drop(columns="suspect")
    online = result.signals[["monitor", *(f"monitor.{port}" for port in offline.columns[1:])]]
    pd.testing.assert_frame_equal(offline, online.set_axis(offline.columns, axis=1), check_exact=True)


def first_contradiction(signals):
    """When the paper's Euler model first fails, by the exact bounds that its monotonicity gives."""
    outlet, area = np.array([0.071, 0.057, 0.071, 0.057]), np.array([28, 32, 28, 32])
    least = 3 * np.array([0.515 * 3.225, 0.42 * 3.26, 0.48 * 3.26, 0.385 * 3.225])
    most = 3 * np.array([0.615 * 3.245, 0.52 * 3.28, 0.58 * 3.28, 0.485 * 3.245])
    bounds = np.array([[1.0] * 4, [20.0] * 4])
    for time, *measured in signals[["lt1", "lt2"]].itertuples():
        bounds[0, :2] = np.maximum(bounds[0, :2], np.array(measured) - 0.1)
        bounds[1, :2] = np.minimum(bounds[1, :2], np.array(measured) + 0.1)
        if (bounds[0] > bounds[1]).any():
            return time
        flows = outlet * np.sqrt(2 * 981 * bounds)
        bounds += (np.array([least, most]) + np.pad(flows[:, 2:], [(0, 0), (0, 2)]) - flows) / area
    return np.inf


@pytest.mark.parametrize("case", ["pump1", "pump2", "tank1", "tank2", "tank3", "tank4", "lt1", "lt2"])
def test_each_fault_is_detected_as_soon_as_the_exact_bounds_allow(case):
    ((key, fault),) = Study.load("quadtank/set-membership").cases[case].items()
    sooner = (
        [[0, 0], [ONSET, fault[1][1]]] if "tank" in case else {"script": [fault["script"][0] | {"at": ONSET}]}
    )
    duration = ONSET + (180 if case == "pump2" else 70)
    result = cosim.run("quadtank/set-membership", overrides=NO_LEAK | {key: sooner, "duration": duration})
    assert result.kpis[["missed", "false_alarms"]].tolist() == [0, 0]
    assert ONSET + result.kpis["delay"] <= first_contradiction(result.signals) + 1 < np.inf


def test_the_window_finds_a_leak_that_single_steps_miss():
    leak = {"components.leak1.points": [[0, 0], [ONSET, 0.005325]], "duration": ONSET + 300}
    windowed = cosim.run("quadtank/set-membership-window", overrides=leak)
    assert windowed.kpis[["missed", "false_alarms"]].tolist() == [0, 0]
    assert cosim.run("quadtank/set-membership", overrides=NO_LEAK | leak).kpis["missed"] == 1


def story(result, *components):
    events = result.events[result.events["component"].isin(components)]
    return [
        f"{event} {detail}".strip() for event, detail in zip(events["event"], events["detail"], strict=True)
    ]


def test_an_alarm_calls_the_crew_and_the_repair_clears_it():
    result = cosim.run("parallel-units/repair")
    assert [line for line in story(result, "pump2", "monitor", "fix") if "finished" not in line] == [
        "state pulsation",
        "alarm pump2",
        "raised pump2",
        "assigned pump2",
        "started pump2",
        "state ok",
        "clear",
    ]
    assert result.kpis[["missed", "false_alarms", "isolation"]].tolist() == [0, 0, 1]


def test_set_membership_clears_once_the_sensor_is_repaired():
    sooner = {"components.lt1.faults.script.0.at": 60, "components.fix.takes": 60, "duration": 200}
    result = cosim.run("quadtank/set-membership-repair", overrides=sooner)
    assert story(result, "monitor") == ["alarm lt1", "clear"]
    assert result.kpis["time_in_alarm"] == 60 + 9
