from math import inf, isnan, nan

import pytest

import cosim
from cosim.analysis.detection import detect
from tests.monitoring.support import Above, frame, steps


@pytest.mark.parametrize(
    ("options", "values", "alarms"),
    [
        ({}, [0, 1, 0, 1, 1], [0, 1, 0, 1, 1]),
        ({"alarm_after": 2}, [1, 0, 1, 1, 0], [0, 0, 0, 1, 0]),
        ({"clear_after": 2}, [1, 0, 1, 0, 0], [1, 1, 1, 1, 0]),
        ({"clear_after": "never"}, [0, 1, 0, 0], [0, 1, 1, 1]),
        ({"alarm_after": 2}, [1, nan, 1, nan, 0], [0, 0, 1, 1, 0]),
        ({"on_missing": "alarm", "every": 1}, [0, nan, 0], [0, 1, 0]),
        ({"every": 2}, [0, 1, 1, 0, 0], [0, 0, 1, 1, 0]),
    ],
)
def test_verdicts_become_the_same_alarm_online_and_offline(options, values, alarms):
    assert detect(Above(**options), frame(x=values))["alarm"].tolist() == alarms
    components = {"x": steps(*values), "d": Above(**options)}
    record = {"every": 1, "signals": ["d", "d.alarm"]}
    signals = cosim.Scenario(duration=len(values) - 1, components=components, record=record).run().signals
    assert signals["d"].tolist() == signals["d.alarm"].tolist() == alarms


def test_stale_values_are_no_evidence():
    table = frame(x=[0, 1, 1], **{"x.stale": [0, 1, 0]})
    assert detect(Above(), table)["alarm"].tolist() == [0, 0, 1]


@pytest.mark.parametrize("name", ["a", "z"])
def test_a_reset_clears_a_latched_alarm_before_that_instants_sample(name):
    table = frame(x=[1, 0, 0, 1, 1, 0], **{name: [0, 0, 1, 1, 2, 2]})
    alarms = detect(Above(clear_after="never", reset=name), table)["alarm"]
    assert alarms.tolist() == [1, 1, 0, 1, 1, 1]


def test_events_name_the_suspect():
    components = {"x": steps(inf, 1, 2, 0), "d": Above(suspects={"x": "lt1"})}
    events = cosim.Scenario(duration=4, components=components).run().events
    assert events.drop(columns="component").to_numpy().tolist() == [
        [1, "alarm", "lt1"],
        [2, "suspect", "other"],
        [3, "clear", ""],
    ]


def test_offline_problems_come_all_at_once():
    with pytest.raises(cosim.InputError) as error:
        detect(Above(input="levle", suspects={"othr": "a"}), frame(level=[1, 2]))
    assert "suspects.othr: this detector never suspects 'othr'. Did you mean 'other'?" in str(error.value)
    assert "no column 'levle'. Did you mean 'level'?" in str(error.value)


def test_rows_far_from_time_zero_meet_the_samples():
    table = frame(x=[0, 1] * 50)
    table.index = 1e7 + table.index / 10
    assert detect(Above(every=0.1), table)["alarm"].tolist() == [0, 1] * 50


def scores(alarm, faults, **options):
    sources = {f"{name}_truth": steps(*values) for name, values in faults.items()}
    options |= {"detector": "d", "faults": {name: f"{name}_truth" for name in faults}}
    kinds = ("detection_delay", "detected_faults", "missed_faults", "false_alarms", "correct_isolation")
    return cosim.Scenario(
        duration=len(alarm),
        components={"x": steps(*alarm), "d": Above(), **sources},
        kpis={kind: {"type": kind, **options} for kind in kinds},
    ).run().kpis.tolist()  # fmt: skip


def test_scores_of_a_run_worked_by_hand():
    alarm = [1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 2, 1, 0]
    fault = [0, 0, 1, 1, 1, 0, 1, 1, 0, 0, 1, 1, 1, 0]
    assert scores(alarm, {"x": fault}) == [1.5, 2, 1, 2, 0.5]
    assert scores(alarm, {"x": fault}, grace=0.5) == pytest.approx([5 / 3, 3, 0, 1, 2 / 3])
    assert scores(alarm, {"x": fault}, start=9) == [1, 1, 0, 0, 0]


def test_a_suspect_with_a_fault_of_its_own_does_not_count_against_another():
    assert scores([0, 1, 1, 2], {"x": [0, 1, 1, 1], "other": [0, 0, 1, 1]})[-1] == 1


def test_without_a_detection_there_is_no_delay():
    delay, detected, missed, _, isolation = scores([0, 0], {"x": [0, 1]})
    assert isnan(delay) and isnan(isolation) and (detected, missed) == (0, 1)


@pytest.mark.parametrize("state", ["calibration", "self_calibration"])
def test_upkeep_is_no_fault_and_an_alarm_in_it_is_not_false(state):
    asset = {"type": "asset", "faults": {"script": [{"at": 1, "state": state, "until": 3}]}}
    kinds = ("detected_faults", "missed_faults", "false_alarms")
    result = cosim.Scenario(
        duration=6,
        components={"a": asset, "alarm": steps(0, 0, 1, 0, 0, 1)},
        kpis={kind: {"type": kind, "detector": "alarm", "faults": "a"} for kind in kinds},
    ).run()
    assert result.kpis.tolist() == [0, 0, 1]
