"""On/off control, the selector and the watchdog."""

import math

import numpy as np
import pytest

from tests.control.support import Flagged, column, events, refusal, run, same, series

NAN = np.nan


def on_off(**options):
    return {"type": "on_off", "input": "y", "on_at": 2, "off_at": 4} | options


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [0, 1, 1, 1, 0, 0, 0]),
        ({"on_at": 4, "off_at": 2}, [0, 0, 0, 0, 1, 1, 1]),
        ({"initial": "on", "on_value": 9, "off_value": 5}, [9, 9, 9, 9, 5, 5, 5]),
        ({"on_stale": "off"}, [0, 1, 1, 0, 0, 0, 0]),
        ({"on_stale": "on"}, [0, 1, 1, 1, 0, 0, 1]),
    ],
)
def test_hysteresis(options, expected):
    same(column(run(6, y=series([3, 2, 3, NAN, 4, 3, NAN]), c=on_off(**options)), "c"), expected)


@pytest.mark.parametrize(("options", "times"), [({}, [0, 2.5, 7.5]), ({"every": 2}, [0, 4, 10])])
def test_minimum_times_end_without_an_update(options, times):
    result = run(12, y=series([1, 5, 5, 5, 5, 1]), c=on_off(min_on=2.5, min_off=5, **options))
    assert events(result, "c") == list(zip(times, ["switch"] * 3, ["on", "off", "on"], strict=True))


def test_a_thermostat_cycles_with_its_closed_form_period():
    room = {"type": "filter", "input": "c", "every": 0.01, "gain": 10, "lag": 20, "initial": 2}
    starts = [time for time, _, detail in events(run(60, y=room, c=on_off()), "c") if detail == "on"]
    same(np.diff(starts), 20 * math.log(8 / 6) + 20 * math.log(4 / 2), 0.05)


@pytest.mark.parametrize(
    ("rule", "expected", "index"),
    [
        ("min", [1, 1, 1, NAN], [1, 1, 1, NAN]),
        ("max", [8, 8, 1, NAN], [2, 2, 1, NAN]),
        ("median", [3, 4.5, 1, NAN], [0, NAN, 1, NAN]),
        ("mean", [4, 4.5, 1, NAN], [NAN, NAN, 1, NAN]),
        ("first", [3, 1, 1, NAN], [0, 1, 1, NAN]),
    ],
)
def test_a_selector_leaves_out_missing_and_stale_inputs(rule, expected, index):
    result = run(
        3,
        "s.index",
        "s.valid",
        a=series([3, NAN]),
        x=series([1]),
        old=series([0, 0, 0, 1]),
        b=Flagged(input="x", flag="old"),
        c=series([8, 8, NAN]),
        s={"type": "selector", "inputs": ["a", "b", "c"], "select": rule},
    )
    same(column(result, "s"), expected)
    same(column(result, "s.index"), index)
    same(column(result, "s.valid"), [3, 2, 1, 0])


def test_a_switch_picks_by_position():
    result = run(4, k=series([0, 1, 2, 0.5, NAN]), s={"type": "selector", "inputs": [5, 6], "switch": "k"})
    same(column(result, "s"), [5, 6, NAN, NAN, NAN])


def watchdog(**options):
    return {"type": "watchdog", "input": "u", "fallback": -1} | options


def commands(*times):
    return {"type": "source", "points": [[time, time] for time in times]}


def test_missing_updates_trip_it_and_the_hold_off_restarts():
    u = commands(1, 4, 9, 14, 16, 18, 20)
    result = run(20, "w.tripped", u=u, w=watchdog(timeout=3, hold_off=5))
    assert events(result, "w") == [(7, "trip", "timeout"), (19, "restore", "")]
    same(column(result, "w"), [-1, 1, 1, 1, 4, 4, 4] + [-1] * 12 + [18, 20])
    assert column(result, "w.tripped").sum() == 12


def test_a_command_that_never_comes_trips_it():
    assert events(run(9, u=series([NAN]), w=watchdog(timeout=3)), "w") == [(3, "trip", "timeout")]


@pytest.mark.parametrize(("options", "expected"), [({}, [-1, 1, -1, 3]), ({"timeout": 5}, [-1, 1, 1, 3])])
def test_nan_trips_it_unless_a_timeout_bridges_the_gap(options, expected):
    same(column(run(3, u=series([NAN, 1, NAN, 3]), w=watchdog(**options)), "w"), expected)


def test_another_signal_can_be_watched_for_staleness():
    beat = Flagged(input="u", flag="old")
    result = run(4, u=series([7]), old=series([0, 1, 0]), beat=beat, w=watchdog(watch="beat", hold_off=1))
    same(column(result, "w"), [7, -1, -1, 7, 7])
    assert events(result, "w") == [(1, "trip", "stale"), (3, "restore", "")]


def test_a_tracking_local_controller_takes_over_without_a_bump():
    local = {"type": "pid", "input": "y", "setpoint": 1, "every": 1, "kp": 2, "ti": 20, "track": "w"}
    result = run(
        51,
        u=series([5] * 50 + [NAN]),
        y=series([0]),
        standby={"type": "expression", "formula": "1 - w.tripped"},
        local=local | {"manual": "standby"},
        w=watchdog(fallback="local"),
    )
    same(column(result, "w")[-3:], [5, 5.1, 5.2])


def test_refusals():
    message = refusal(y=series([0]), c=on_off(off_at=2), s={"type": "selector", "inputs": ["y"]})
    assert "c.off_at: this equals `on_at`" in message
    assert "exactly one of `select` and `switch`" in message
