"""The bundled predictive controllers, on the real FMU and links."""

import numpy as np
import pytest
from scipy.linalg import expm

import cosim
from cosim.control.kalman import Estimator
from tests.control.support import column, events, run, same, series


def model(**overrides):
    system = cosim.Scenario.load("quadtank/mpc").override(overrides).assemble()
    return next(item for item in system.services["components", "kalman"] if isinstance(item, Estimator)).model


def test_the_model_is_johanssons_with_two_pump_lags():
    area, outlet = np.array([28, 32, 28, 32]), np.array([0.071, 0.057, 0.071, 0.057])
    drain = outlet * np.sqrt(981 / (2 * np.array([12.4, 12.7, 1.8, 1.4])))
    a = np.diag([*-drain, -1 / 5, -1 / 5])
    a[0, 2], a[1, 3] = drain[2:]
    a[:4, 4:] = np.array([[0.7, 0], [0, 0.6], [0, 0.4], [0.3, 0]]) * [3.33, 3.35]
    a[:4] /= area[:, None]
    found = model()
    order = [found.states.index(f"tank{i}.level") for i in (1, 2, 3, 4)]
    order += [found.states.index(f"pump{i}.lagged") for i in (1, 2)]
    assert len(found.states) == 6
    same(found.a[np.ix_(order, order)], expm(5 * a), 1e-7)


def test_pumps_without_a_lag_leave_four_states():
    assert len(model(**{"components.plant.parameters.pump_lag": 0}).states) == 4


@pytest.mark.parametrize("name", ["mpc", "mpc-nonminimum", "mpc-link"])
def test_both_levels_reach_their_set_points_despite_the_leak(name):
    quiet = {"components.lt1.noise": 0, "components.lt2.noise": 0, "duration": "3 h"}
    result = cosim.run(f"quadtank/{name}", overrides=quiet)
    same(result.signals[["plant.h1", "plant.h2"]].iloc[-1], [13.4, 13.7], 1e-3)
    assert not events(result, "mpc")


def test_without_offsets_the_leak_leaves_an_error():
    result = cosim.run("quadtank/mpc", overrides={"components.kalman.offsets": None, "record.signals": None})
    assert column(result, "plant.h1")[-1] < 13


def test_a_pid_holds_and_a_watchdog_trips_while_a_link_is_stale():
    result = run(
        12,
        y=series([-1]),
        up={"type": "link", "input": "y", "every": 1, "timeout": 2.5, "outages": [{"start": 3, "end": 9}]},
        c={"type": "pid", "input": "up", "setpoint": 0, "every": 1, "kp": 1, "ti": 1, "on_stale": "hold"},
        w={"type": "watchdog", "input": "c", "watch": "up", "fallback": 0, "hold_off": 2},
    )
    same(column(result, "c"), [2, 3, 4, 5, 6, 6, 6, 6, 6, 7, 8, 9, 10])
    assert events(result, "w") == [(4.5, "trip", "stale"), (11, "restore", "")]
