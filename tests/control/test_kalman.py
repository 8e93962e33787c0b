import numpy as np
import pytest
from scipy.linalg import solve_discrete_are

from tests.control.linear import columns, model, plant, run
from tests.control.support import Flagged, column, events, refusal, same, series

NAN = np.nan
A, B = np.array([[1, 0.5, 0], [0, 0.8, 0.3], [0, -0.2, 0.9]]), np.array([[0], [0], [1.0]])
C, Q, R = np.eye(3)[:2], np.diag([0.1, 0.2, 0.3]) ** 2, np.diag([0.5, 0.25]) ** 2


def kalman(**options):
    return {
        "type": "kalman",
        "every": 1,
        "model": model(A, B),
        "inputs": {"u0": 0},
        "measurements": {"x0": {"input": "y0", "noise": 0.5}, "x1": {"input": "y1", "noise": 0.25}},
        "process_noise": {"x0": 0.1, "x1": 0.2, "x2": 0.3},
    } | options


def constant(measurement=(), **options):
    """A filter for one constant, of which nothing is known at first."""
    measurements = {"x0": {"input": "y", "noise": 1, **dict(measurement)}}
    defaults = {"process_noise": {}, "initial_sd": {"x0": 1e7}}
    return kalman(model=model([[1]], [[1]]), measurements=measurements, **defaults | options)


@pytest.mark.parametrize(("wait", "options"), [(0, {}), (200, {"initial_sd": {"x0": 50, "x2": 0}})])
def test_the_gain_is_scipys_steady_state_one(wait, options):
    p = solve_discrete_are(A.T, C.T, Q, R)
    gain = p @ C.T @ np.linalg.inv(C @ p @ C.T + R)
    for impulse in np.eye(2):
        y0, y1 = (series([0] * wait + [size]) for size in impulse)
        result = run(wait + 1, "k.x0", "k.x1", "k.x2", "k.sd.x2", y0=y0, y1=y1, k=kalman(**options))
        same(columns(result, "k.x", 3)[wait], gain @ impulse)
    same(column(result, "k.sd.x2")[wait] ** 2, (p - gain @ C @ p)[2, 2])


def test_innovations_and_errors_have_the_spread_that_it_claims_despite_gaps():
    rng, count = np.random.default_rng(1), 4000
    state, inputs = np.zeros(3), rng.normal(size=count)
    truth = np.array(
        [state, *(state := A @ state + B[:, 0] * u + Q**0.5 @ rng.normal(size=3) for u in inputs)]
    )
    measured = truth @ C.T + rng.normal(size=(count + 1, 2)) @ R**0.5
    measured[rng.random(measured.shape) < 0.3] = NAN
    ports = "k.x2", "k.sd.x2", "k.nis", "k.normalised.x0", "k.innovation.x0", "k.innovation.x1"
    y0, y1 = map(series, measured.T)
    result = run(count, *ports, u=series(inputs), y0=y0, y1=y1, k=kalman(inputs={"u0": "u"}))
    assert (np.isnan(columns(result, "k.innovation.x", 2)) == np.isnan(measured)).all()
    used, normalised = np.isfinite(measured).sum(), result.signals["k.normalised.x0"].dropna()
    same(np.nansum(column(result, "k.nis")) / used, 1, 4 * (2 / used) ** 0.5)
    same([normalised.mean(), normalised.std(), normalised.autocorr()], [0, 1, 0], 4 / len(normalised) ** 0.5)
    errors = ((column(result, "k.x2") - truth[:, 2]) / column(result, "k.sd.x2"))[::10]
    same(errors.std(), 1, 4 / (2 * len(errors)) ** 0.5)


def test_a_constant_is_the_mean_of_the_fresh_measurements():
    parts = {
        "x": series([2, NAN, 4, 99, 9]),
        "old": series([0, 0, 0, 1, 0]),
        "y": Flagged(input="x", flag="old"),
    }
    result = run(6, "k.x0", "k.sd.x0", **parts, k=constant())
    same(column(result, "k.x0"), [2, 2, 3, 3, 5, 5, 5])
    same(column(result, "k.sd.x0") ** -2, [1, 1, 2, 2, 3, 3, 3])


def test_a_held_value_can_be_reused():
    same(column(run(3, y=series([0, 4]), k=constant({"reuse": True})), "k.x0"), [0, 2, 8 / 3, 3])


@pytest.mark.parametrize(("value", "expected"), [(None, [2, 2]), (4, [2, 3])])
def test_a_measurement_can_be_replaced_or_left_out(value, expected):
    replace = {"when": "bad", "value": value, "at_once": True}
    result = run(1, y=series([2, 99]), bad=series([0, 1]), k=constant({"replace": replace}))
    same(column(result, "k.x0"), expected)
    assert events(result, "k") == [(1, "replace", "x0")]


def test_an_input_counts_by_its_mean_over_the_period():
    u = {"type": "source", "points": [[0, 4], [0.25, 0], [1, 2], [1.5, NAN]]}
    same(column(run(2, y=series([0]), u=u, k=constant(inputs={"u0": "u"})), "k.x0"), [0, 1, 3])


def test_a_dead_time_also_delays_the_feedthrough():
    given = model([[0]], [[1]], outputs=["y"], c=[[1]], d=[[10]], delays={"u0": 2})
    k = constant(inputs={"u0": "u"}) | {"model": given}
    same(column(run(5, y=series([NAN]), u=series([1, 2, 3]), k=k), "k.y"), [0, 0, 0, 11, 22, 33])


@pytest.mark.parametrize(("offsets", "exact"), [({"u0": 0.1}, True), ({"x0": 0.1}, True), ({}, False)])
def test_offsets_make_an_mpc_offset_free_on_a_wrong_model(offsets, exact):
    k = kalman(
        model=model([[0.8]], [[1]]),
        inputs={"u0": "c.u0"},
        measurements={"x0": {"input": "p.x0", "noise": 0.1}},
        process_noise={"u0": 0.05},
        offsets=offsets,
    )
    c = {"type": "mpc", "estimator": "k", "horizon": 5, "inputs": {"u0": {"move_weight": 1}}}
    p = plant([[0.7]], [[1.2, 1]], [0], ["c.u0", -1])
    error = column(run(200, p=p, k=k, c=c | {"outputs": {"x0": {"setpoint": 3}}}), "p.x0")[-1] - 3
    assert abs(error) < 1e-9 if exact else abs(error) > 0.5


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"measurements": {"x1": {"input": "y1", "noise": 1}}}, "not detectable: a mode of x0 never decays"),
        ({"offsets": {"x0": 1}}, "a mode of x0, offset.x0 never decays"),
        ({"offsets": {"u9": 1}}, "k.offsets.u9: the model has no input, output or state"),
        (
            {"model": model(np.diag([1, 0.5, 0.5]), B), "process_noise": {"x1": 1}},
            "a mode of x0 never decays and has no noise",
        ),
        ({"inputs": {}}, "input 'u0' has no signal"),
        ({"process_noise": {}}, "Add `process_noise`"),
        ({"measurements": {"x0": {"input": "y0", "noise": 0}}}, "noise: must be above 0"),
    ],
)
def test_refusals(changes, message):
    assert message in refusal(y0=series([0]), y1=series([0]), k=kalman(**changes))
