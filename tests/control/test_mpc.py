import numpy as np
import pytest
from scipy.linalg import solve_discrete_are
from scipy.optimize import lsq_linear, minimize

from tests.control.linear import columns, model, names, plant, run
from tests.control.support import Flagged, column, events, refusal, same, series

NAN, INF = np.nan, np.inf


def mpc(a, b, /, **options):
    states = {name: f"p.{name}" for name in names("x", len(a))}
    return {"type": "mpc", "every": 1, "horizon": 8, "model": model(a, b), "states": states} | options


def regulator(a, b, q, r, /, each_input=(), each_output=(), **options):
    inputs = {f"u{i}": {"weight": w, **dict(each_input)} for i, w in enumerate(r)}
    outputs = {f"x{i}": {"setpoint": 0, "weight": w, **dict(each_output)} for i, w in enumerate(q)}
    return mpc(a, b, inputs=inputs, outputs=outputs, **options)


def lqr(a, b, q, r):
    a, b = np.array(a, float), np.array(b, float)
    p = solve_discrete_are(a, b, np.diag(q), np.diag(r))
    return np.linalg.solve(np.diag(r) + b.T @ p @ b, b.T @ p @ a), p


def random_system(seed, radius=1.1):
    rng = np.random.default_rng(seed)
    a = rng.normal(size=(4, 4))
    a *= radius / abs(np.linalg.eigvals(a)).max()
    q, r = rng.uniform(0.5, 3, 4).tolist(), rng.uniform(0.1, 2, 2).tolist()
    return a, rng.normal(size=(4, 2)), q, r, 3 * rng.normal(size=4)


@pytest.mark.parametrize("horizon", [1, 12])
@pytest.mark.parametrize(
    "system",
    [
        *map(random_system, range(3)),
        ([[1, 1], [0, 1]], [[0.5], [1]], [1, 0], [2], [3, 1]),
        ([[1, 1, 0], [0, 0, 1], [0, 0, 0]], [[0], [0], [1]], [1, 0, 0], [1], [3, 1, -1]),
    ],
    ids=["random0", "random1", "random2", "double integrator", "singular"],
)
def test_without_active_limits_it_is_the_lqr(system, horizon):
    a, b, q, r, start = system
    c = regulator(a, b, q, r, each_input={"limits": [-1e3, 1e3]}, horizon=horizon)
    result = run(15, p=plant(a, b, start), c=c)
    same(columns(result, "c.u", len(r)), -columns(result, "p.x", len(q)) @ lqr(a, b, q, r)[0].T, 1e-9)


def trajectory(a, b, state, plan):
    return np.array([state := a @ state + b @ u for u in plan.reshape(-1, b.shape[1])])


@pytest.mark.parametrize("seed", range(4))
def test_with_input_limits_each_move_matches_bounded_least_squares(seed):
    a, b, q, r, start = random_system(seed, 0.95)
    result = run(12, p=plant(a, b, start), c=regulator(a, b, q, r, each_input={"limits": [-0.2, 0.3]}))
    root = np.linalg.cholesky(lqr(a, b, q, r)[1]).T

    def residuals(state, plan):
        path = trajectory(a, b, state, plan)
        return np.concatenate(
            [(path[:-1] * np.sqrt(q)).ravel(), root @ path[-1], plan * np.tile(np.sqrt(r), 8)]
        )

    matrix = np.array([residuals(np.zeros(4), unit) for unit in np.eye(16)]).T
    moves = columns(result, "c.u", 2)
    assert np.isclose(moves[..., None], [-0.2, 0.3]).any()
    for state, move in zip(columns(result, "p.x", 4), moves, strict=True):
        same(move, lsq_linear(matrix, -residuals(state, np.zeros(16)), (-0.2, 0.3), "bvls").x[:2], 1e-7)


@pytest.mark.parametrize("limit_weight", ["hard", 5])
def test_with_state_and_rate_limits_each_move_matches_slsqp(limit_weight):
    a, b = np.array([[1, 1], [0, 1]]), np.array([[0.5], [1]])
    c = mpc(
        a,
        b,
        terminal="none",
        inputs={"u0": {"move_weight": 0.5, "rate_limit": 0.4, "limits": [-1, 0.6]}},
        outputs={"x0": {"setpoint": 9}, "x1": {"limits": [-INF, 1.2], "limit_weight": limit_weight}},
    )
    result = run(10, p=plant(a, b, [0, 0]), c=c)
    states, moves = columns(result, "p.x", 2), column(result, "c.u0")
    assert states[:, 1].max() == pytest.approx(1.2) if limit_weight == "hard" else states[:, 1].max() > 1.3

    def best(state, last):
        def cost(plan):
            path, steps = trajectory(a, b, state, plan), np.diff(plan, prepend=last)
            beyond = (
                0 if limit_weight == "hard" else limit_weight * (np.maximum(path[:, 1] - 1.2, 0) ** 2).sum()
            )
            return (((path[:, 0] - 9) ** 2).sum() + 0.5 * steps @ steps + beyond) / 100

        def slack(plan):
            steps, speed = np.diff(plan, prepend=last), trajectory(a, b, state, plan)[:, 1]
            return np.concatenate([0.4 - steps, 0.4 + steps, 1.2 - speed if limit_weight == "hard" else []])

        rules = {"bounds": [(-1, 0.6)] * 8, "constraints": {"type": "ineq", "fun": slack}, "jac": "3-point"}
        return minimize(cost, np.zeros(8), method="SLSQP", tol=1e-14, **rules).x[0]

    same(moves, [best(state, last) for state, last in zip(states, [0, *moves], strict=False)], 1e-5)


@pytest.mark.parametrize(
    ("x_unit", "u_unit", "cost_unit"), [(1, 1e5, 1), (1e-3, 1e5, 1), (1e4, 1, 1e-12), (1, 1e-4, 1e9)]
)
def test_units_change_nothing(x_unit, u_unit, cost_unit):
    a, b, q, r, start = random_system(5, 0.95)

    def moves(x, u, cost):
        weights = [w * cost / x**2 for w in q], [w * cost / u**2 for w in r]
        limits = {"limits": [-0.5 * u, 0.5 * u]}, {"limits": [-x, x]}
        result = run(20, p=plant(a, b * x / u, start * x), c=regulator(a, b * x / u, *weights, *limits))
        assert not events(result, "c")
        return columns(result, "c.u", 2) / u

    same(moves(x_unit, u_unit, cost_unit), moves(1, 1, 1), 1e-5)


def test_the_terminal_cost_is_that_of_a_long_horizon_even_if_the_set_points_conflict():
    a, b, q, r, start = random_system(7, 0.9)
    wishes = {"each_input": {"move_weight": 1, "setpoint": 1}, "each_output": {"setpoint": 2}}
    short, long = (
        columns(run(20, p=plant(a, b, start), c=regulator(a, b, q, r, **wishes, **options)), "c.u", 2)
        for options in ({"horizon": 1}, {"horizon": 150, "terminal": "none"})
    )
    same(short, long, 1e-8)


def test_for_ever_a_store_is_not_spent_on_a_set_point_that_no_steady_state_reaches():
    """A tank takes in 1 and should give 3. What it gives now it cannot give later, so only an end pays."""
    a, b = [[1]], [[-1, 1]]
    wishes = {"inputs": {"u0": {"setpoint": 3, "weight": 1}}, "outputs": {"x0": {"setpoint": 5}}}

    def levels(**options):
        c = mpc(a, b, disturbances={"u1": 1}, **wishes, **options)
        return column(run(30, p=plant(a, b, [8], ["c.u0", 1]), c=c), "p.x0")

    endless = levels(horizon=1)
    same(endless, levels(horizon=60, terminal="none"), 1e-8)
    same([endless[-1], levels(horizon=1, terminal="none")[-1]], [5, 3], 1e-6)


def test_a_weight_that_changes_gives_the_new_lqr_at_once():
    a, b, q, r, start = random_system(1)
    weights = [1, 1, 9, 0.2, 0.2, 4]
    result = run(5, w=series(weights), p=plant(a, b, start), c=regulator(a, b, ["w", *q[1:]], r))
    for w, state, move in zip(weights, columns(result, "p.x", 4), columns(result, "c.u", 2), strict=True):
        same(move, -lqr(a, b, [w, *q[1:]], r)[0] @ state, 1e-9)


def test_a_fixed_terminal_cost_keeps_the_first_weights():
    a, b, q, r, start = random_system(1)
    c = regulator(a, b, q, ["w", r[1]], horizon=1, terminal="fixed")
    result = run(1, w=series([r[0], 9]), p=plant(a, b, start), c=c)
    p, state = lqr(a, b, q, r)[1], columns(result, "p.x", 4)[1]
    same(
        columns(result, "c.u", 2)[1], -np.linalg.solve(np.diag([9, r[1]]) + b.T @ p @ b, b.T @ p @ a @ state)
    )


def tank(**options):
    """An integrator that two inputs fill, and a third drains."""
    a, b = [[1]], [[1, 1, -1]]
    inputs = {name: {"move_weight": 1} | options.pop(name, {}) for name in ("u0", "u1")}
    defaults = {"inputs": inputs, "disturbances": {"u2": 2}, "outputs": {"x0": {"setpoint": 5}}}
    c = mpc(a, b, **defaults | options)
    return {"c": c, "p": plant(a, b, [0], ["c.u0", "c.u1", c["disturbances"]["u2"]])}


def test_spare_inputs_share_a_measured_disturbance_without_offset_or_drift():
    result = run(
        2000,
        d=series([2] * 50 + [6]),
        r=series([5e3]),
        **tank(disturbances={"u2": "d"}, outputs={"x0": {"setpoint": "r"}}),
    )
    same(columns(result, "c.u", 2)[[49, -1]], [[1, 1], [3, 3]], 1e-6)
    same(column(result, "p.x0")[-1], 5e3, 1e-8)


def test_limits_may_be_signals_that_close_or_vanish():
    high = series([0.5] * 20 + [NAN] * 5 + [0] * 20 + [INF])
    result = run(
        70,
        high=high,
        r=series([0] * 50 + [40]),
        **tank(u0={"limits": [0, "high"]}, outputs={"x0": {"setpoint": "r"}}),
    )
    first = column(result, "c.u0")
    assert first[:25].max() == 0.5 and not first[25:45].any() and first[50] > 5
    assert not events(result, "c")


def test_a_default_soft_limit_holds_closely_and_can_start_violated():
    result = run(
        60,
        **tank(
            outputs={"x0": {"setpoint": 5, "limits": [3, 4]}}, u0={"limits": [0, 2]}, u1={"limits": [0, 1]}
        ),
    )
    same(column(result, "p.x0")[:4], [0, 1, 2, 3], 1e-3)
    same(column(result, "p.x0")[-1], 4, 1e-3)
    assert not events(result, "c")


def test_without_a_solution_it_follows_its_last_plan_and_recovers():
    limited = {"limits": [0, 2]}
    outputs = {"x0": {"setpoint": 5, "limits": ["low", INF], "limit_weight": "hard"}}
    upset, calm = (
        run(12, low=series(lows), **tank(u0=limited, u1=limited, outputs=outputs, horizon=4))
        for lows in ([-9] + [99] * 8 + [-9], [-9])
    )
    assert events(upset, "c") == [(1, "fallback", "the limits cannot all be met"), (9, "restore", "")]
    same(column(upset, "c.u0")[:9], column(calm, "c.u0")[[0, 1, 2, 3, 3, 3, 3, 3, 3]], 1e-6)


@pytest.mark.parametrize(
    ("options", "values", "cause"),
    [
        ({"u0": {"move_weight": "s"}}, [-1, 1], "a weight is negative"),
        ({"u0": {"move_weight": "s"}, "u1": {"move_weight": "s"}}, [0, 1], "no single minimum"),
        ({"u0": {"limits": ["s", 3]}}, [4, 0], "a low limit lies above"),
        ({"u0": {"limits": ["s", 3]}}, [NAN, 0], "no value yet for s"),
        ({"states": {"x0": "s"}}, [NAN, 0], "no value yet for s"),
    ],
)
def test_bad_signals_give_an_event_and_finite_outputs(options, values, cause):
    result = run(2, s=series(values), **tank(**options))
    (_, first, detail), second = events(result, "c")
    assert (first, second) == ("fallback", (1, "restore", "")) and cause in detail
    assert np.isfinite(columns(result, "c.u", 2)).all()


def test_a_pinned_input_is_made_up_for_by_the_other():
    pin = {"when": "suspect", "equals": "valve", "value": "position"}
    parts = tank(u0={"pin": pin, "limits": [0.5, 3], "rate_limit": 0.2})
    result = run(
        90,
        **parts | {"p": plant([[1]], [[1, 1, -1]], [0], ["position", "c.u1", 2])},
        stuck=series([0] * 20 + [1] * 60 + [0]),
        position={"type": "selector", "inputs": ["c.u0", -1], "switch": "stuck"},
        suspect={"type": "python", "object": Suspect, "input": "stuck"},
    )
    assert events(result, "c") == [(21, "pin", "u0"), (81, "release", "u0")]
    same(columns(result, "c.u", 2)[79], [-1, 3], 1e-6)
    same(column(result, "p.x0")[79], 5, 1e-6)


class Suspect(Flagged):
    flag: str = ""

    def build(self, ctx):
        source, output = ctx.input(self.input), ctx.output(initial="", labels=["", "valve"])
        ctx.follow([source], lambda: output.set("valve" if source.value else ""))


@pytest.mark.parametrize("replacement", [{"value": "p.x0", "at_once": True}, {"at_once": True}])
def test_a_replaced_measurement_does_no_harm(replacement):
    state = {"input": "broken", "replace": {"when": "bad", **replacement}}
    broken = {"type": "selector", "inputs": ["p.x0", 99], "switch": "bad"}
    result = run(20, bad=series([0, 0, 1]), broken=broken, **tank(states={"x0": state}))
    same(column(result, "p.x0"), column(run(20, **tank()), "p.x0"))
    assert events(result, "c") == [(2, "replace", "x0")]


def test_a_stale_state_is_predicted():
    frozen = {"type": "selector", "inputs": ["p.x0", 99], "switch": "old"}
    parts = {"old": series([0, 1]), "frozen": frozen, "y": Flagged(input="frozen", flag="old")}
    same(column(run(20, **parts, **tank(states={"x0": "y"})), "p.x0"), column(run(20, **tank()), "p.x0"))


def test_a_dead_time_equals_its_states_written_out():
    a, b = [[0.9, 1, 0], [0, 0, 1], [0, 0, 0]], [[0], [0], [1]]
    wishes = {"inputs": {"u0": {"move_weight": 1}}, "outputs": {"x0": {"setpoint": 2, "limits": [1, 9]}}}
    short = mpc([[0.9]], [[1]], model=model([[0.9]], [[1]], delays={"u0": 2}), **wishes)
    moves = [column(run(20, p=plant(a, b, [0, 0, 0]), c=c), "c.u0") for c in (short, mpc(a, b, **wishes))]
    same(*moves)


def test_a_continuous_model_about_an_operating_point():
    given = model([[-30]], [[60]], time="continuous", per="1 min", outputs=["y"], c=[[2]], d=[[1]])
    c = mpc([[0]], [[0]], model=given | {"at": {"x0": 10, "u0": 1, "y": 0}})
    c |= {"inputs": {"u0": {"move_weight": 1}}, "outputs": {"y": {"setpoint": 5}}}
    decay = np.exp(-0.5)
    result = run(60, p=plant([[decay]], [[2 * (1 - decay), 8 * (1 - decay)]], [10], ["c.u0", 1]), c=c)
    same([column(result, "c.u0")[-1], column(result, "p.x0")[-1]], [2, 12], 1e-8)


SPLIT = [[1.2, 0], [0, 0.5]]
BASE = regulator(SPLIT, [[1], [1]], [1, 1], [1])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"model": model(SPLIT, [[1]])},
            "c.model.b: this matrix must be 2 x 1 (states by inputs), and is 1 x 1",
        ),
        ({"model": model([[1, 0], [0]], [[1], [1]])}, "is 2 x 1 or 2"),
        ({"model": model(SPLIT, [[1], [1]], outputs=["y"])}, "the matrix `c` is missing"),
        ({"model": model(SPLIT, [[1], [1]], time=None)}, "add `time: continuous`"),
        ({"model": model(SPLIT, [[1], [1]], at={"x9": 1})}, "c.model.at.x9: the model has no"),
        ({"model": model(SPLIT, [[1], [1]], delays={"u0": 1.5})}, "c.model.delays.u0: a dead time must"),
        ({"model": model(SPLIT, [[1], [1]], delays={"u0": "1 y"})}, "1 to 300 states"),
        ({"model": model([[1e4, 0], [0, 1]], [[1], [1]], time="continuous")}, "overflows"),
        ({"model": model(SPLIT, [[0], [1]])}, "cannot be stabilised: a mode of x0 grows"),
        ({"model": model([[1, 0], [0, 1]], [[1], [-1]])}, "a mode of x0, x1 never decays"),
        ({"model": {"plant": "p", "inputs": ["u0"], "outputs": ["x0"]}}, "'p' is no plant that can be"),
        ({"outputs": {"x1": {"setpoint": 0}}}, "no output with a set point shows it"),
        ({"outputs": {"x0": {}}}, "c.outputs.x0: add a `setpoint`"),
        ({"inputs": {"u0": {}}}, "c.inputs.u0: an input that costs nothing"),
        ({"inputs": {"uO": {"weight": 1}}}, "c.inputs.uO: the model has no input 'uO'"),
        ({"inputs": {"u0": {"weight": 1, "limits": [2, 1]}}}, "low below high"),
        ({"inputs": {"u0": {"weight": 1, "pin": {"when": "s"}}}}, "pin.when: 's' is text"),
        ({"inputs": {"u0": {"weight": 1, "pin": {"when": "s", "equals": "valv"}}}}, "Did you mean 'valve'"),
        ({"states": {"x0": "p.x0"}}, "`states` lacks x1"),
        ({"horizon": 10**6}, "at most 1000"),
        (
            {"model": None, "every": None, "states": {}, "estimator": "kf"},
            "c.estimator: no Kalman filter 'kf'",
        ),
    ],
)
def test_refusals(changes, message):
    assert message in refusal(p=plant(SPLIT, [[1], [1]], [0, 0]), s=Suspect(input="p.x0"), c=BASE | changes)
