"""The integrators, against closed forms and scipy."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.linalg import expm

from tests.modelica.support import Failure, Run, built, translated

SOLVERS = ["explicit", "stiff", "auto"]


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_error_follows_the_tolerance(solver):
    fmu = built(
        "Real x(start = 1), v, y(start = 1); equation der(x) = v; der(v) = -x; der(y) = y*cos(time);",
        solver=solver,
    )
    for tolerance in (1e-4, 1e-7, 1e-10):
        run = Run(fmu, tolerance=tolerance).to(20)
        # Local errors add up over three periods.
        assert (run["x"], run["y"]) == approx((math.cos(20), math.exp(math.sin(20))), abs=100 * tolerance)


def test_the_tolerance_comes_from_the_experiment():
    run = Run("Real x(start = 1); equation der(x) = x; annotation(experiment(Tolerance = 1e-12));")
    assert run.to(5)["x"] == approx(math.exp(5), rel=1e-11)


@pytest.mark.parametrize("solver", ["stiff", "auto"])
def test_robertson(solver):
    fmu = built(
        """
        Real a(start = 1), b(nominal = 1e-5), c;
        equation der(a) = -0.04*a + 1e4*b*c; der(b) = 0.04*a - 1e4*b*c - 3e7*b^2; der(c) = 3e7*b^2;""",
        solver=solver,
    )

    def rates(_, y):
        a, b, c = y
        return [-0.04 * a + 1e4 * b * c, 0.04 * a - 1e4 * b * c - 3e7 * b**2, 3e7 * b**2]

    expected = solve_ivp(rates, (0, 1e5), [1, 0, 0], "LSODA", rtol=1e-11, atol=1e-15).y[:, -1]
    run = Run(fmu).to(1e5)
    assert [run[name] for name in "abc"] == approx(expected, rel=1e-4)


@pytest.mark.parametrize("solver", ["stiff", "auto"])
def test_van_der_pol(solver):
    fmu = built("Real x(start = 2), v; equation der(x) = v; der(v) = 1000*(1 - x^2)*v - x;", solver=solver)
    expected = solve_ivp(
        lambda _, y: [y[1], 1000 * (1 - y[0] ** 2) * y[1] - y[0]],
        (0, 2000),
        [2, 0],
        "LSODA",
        rtol=1e-11,
        atol=1e-11,
    )
    assert Run(fmu).to(2000, steps=4)["x"] == approx(expected.y[0, -1], rel=1e-4)


RING = """
    parameter Integer n = 120; input Real u; Real T[n];
    equation for i in 1:n loop
      der(T[i]) = 1e4*(T[mod(i - 2, n) + 1] - 2*T[i] + T[mod(i, n) + 1]) - T[i] + (if i == 7 then u else 0);
    end for;
"""


@pytest.mark.parametrize("solver", ["stiff", "auto"])
def test_a_sparse_stiff_model_with_jumping_inputs(solver):
    eye = np.eye(120)
    matrix = 1e4 * (np.roll(eye, 1, 0) - 2 * eye + np.roll(eye, -1, 0)) - eye
    decay, expected = expm(0.1 * matrix), np.zeros(120)
    run = Run(built(RING, solver=solver))
    for u in np.random.default_rng(1).uniform(0, 1000, 20):
        run["u"] = u
        run.to(run.time + 0.1)
        expected = decay @ expected + np.linalg.solve(matrix, (decay - eye) @ eye[6] * u)
    assert run["T"] == approx(expected, rel=1e-5)


def test_the_jacobian_stays_sparse():
    sparsity = translated(RING).sparsity
    assert max(sparsity.state_colours) < 5 and len(sparsity.columns) <= 5 * 120


def test_a_jacobian_that_has_become_too_stiff_does_not_freeze_a_state():
    fmu = built("input Real k(start = 1e12); Real x; equation der(x) = 1 - k*x;", solver="stiff")
    run = Run(fmu).to(50, steps=50)
    run["k"] = 0
    assert run.to(53, steps=3)["x"] == approx(3, rel=1e-5)


def test_short_steps_work_late_in_a_run():
    run = Run("input Real u; Real x; equation der(x) = 1e9*(u - x);", start=3e8)
    for u in (1, -1, 2):
        run["u"] = u
        assert run.to(run.time + 60)["x"] == approx(u, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Real x(start = 1); equation der(x) = x^2;", r"no step from t = (0\.99|1)"),
        ("Real x, y = sqrt(1 - time); equation der(x) = y;", "y is undefined"),
        ("Real y = 1/(2 - time);", "y is infinite"),
        ("Real y = max(sqrt(1 - time), 0);", "y is undefined"),
        ("Real y = if sqrt(1 - time) > 5 then 1 else 0;", "M.mo:1: a compared value is undefined"),
        ("Real y(start = 1); equation y^2 = 1 - time;", r"no solution for y \(M.mo:1\)"),
        ("Real x[2] = {1, 2}, y = x[1 + integer(time)];", "subscript of x is outside 1:2"),
    ],
)
def test_a_failure_is_an_error_with_its_cause(text, message):
    run = Run(text)
    with pytest.raises(Failure, match=message):
        run.to(2)
    with pytest.raises(Failure, match="after an error"):
        run.to(3)
