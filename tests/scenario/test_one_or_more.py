"""Wherever a key takes a list of components or states, one name alone will do."""

import pytest

import cosim
from cosim.scenario.catalogue import parse_component, parse_kpi

PID = {"type": "pid", "input": "y", "setpoint": 1, "every": 1, "kp": 1}


@pytest.mark.parametrize(
    ("parse", "others", "key"),
    [
        (parse_component, PID, "inner"),
        (parse_component, {"type": "alarm_balance"}, "charts"),
        (parse_component, {"type": "common_cause", "at": 1}, "assets"),
        (parse_kpi, {"type": "time_in", "signal": "y.state"}, "state"),
        (parse_kpi, {"type": "mtbf", "assets": "y"}, "state"),
        (parse_kpi, {"type": "latency"}, "link"),
        (parse_kpi, {"type": "false_alarms", "detector": "d"}, "ignore"),
        (cosim.Study.parse, {"scenario": "quadtank/demo"}, "keep"),
    ],
)
def test_a_name_stands_for_a_list_of_one(parse, others, key):
    assert getattr(parse(others | {key: "x"}), key) == getattr(parse(others | {key: ["x"]}), key) == ("x",)


def test_an_empty_list_of_states_is_refused():
    with pytest.raises(cosim.InputError, match="state: the list is empty"):
        parse_kpi({"type": "time_in", "signal": "y.state", "state": []})
