import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp

from cosim.modelica import build
from tests.modelica.support import Run
from tests.support import PLANTS

NON_MINIMUM_PHASE = {"gamma1": 0.43, "gamma2": 0.34, "k1": 3.14, "k2": 3.29, "v1": 3.15, "v2": 3.15}


@pytest.fixture(scope="module")
def fmu():
    return build(PLANTS / "quadtank" / "QuadTank.mo")


def levels(run):
    return [run[f"h{i}"] for i in (1, 2, 3, 4)]


@pytest.mark.parametrize(
    ("values", "expected"),
    [({}, [12.263, 12.783, 1.634, 1.409]), (NON_MINIMUM_PHASE, [12.442, 13.167, 4.730, 4.986])],
)
def test_equilibria(fmu, values, expected):
    assert levels(Run(fmu, **values).to(5000)) == approx(expected, abs=5e-4)


@pytest.mark.parametrize("lag", [0, 4])
def test_it_follows_scipy_through_steps_and_a_leak(fmu, lag):
    def rates(_, y, v, leak):
        pumps = y[4:] if lag else v
        q1, q2 = 3.33 * pumps[0], 3.35 * pumps[1]
        speed = np.sqrt(2 * 981 * y[:4])
        out = np.array([0.071, 0.057, 0.071, 0.057]) * speed
        inflow = np.array([0.7 * q1 + out[2] - leak * speed[0], 0.6 * q2 + out[3], 0.4 * q2, 0.3 * q1])
        return [*((inflow - out) / [28, 32, 28, 32]), *((v - y[4:]) / lag if lag else (0, 0))]

    run, y = Run(fmu, pump_lag=lag), [12.4, 12.7, 1.8, 1.4, 3, 3]
    for k, v in enumerate(np.random.default_rng(2).uniform(2, 4, (12, 2))):
        leak = 0.02 * (k > 5)
        run["v1"], run["v2"], run["leak1"] = *v, leak
        y = solve_ivp(rates, (0, 20), y, "DOP853", args=(v, leak), rtol=1e-11, atol=1e-12).y[:, -1]
        assert levels(run.to(run.time + 20, steps=20)) == approx(y[:4], abs=1e-6)


def test_tanks_spill_run_dry_and_recover(fmu):
    run = Run(fmu, v1=10, v2=10).to(1000, steps=1000)
    assert levels(run)[:2] == [20, 20]
    run["v1"], run["v2"] = 0, -1
    assert run.to(1001)["h1"] < 19.99
    assert levels(run.to(3000, steps=1000)) == approx([0] * 4, abs=1e-7) and min(levels(run)) >= 0
    run["v1"] = run["v2"] = 3
    assert levels(run.to(8000, steps=100)) == approx([12.263, 12.783, 1.634, 1.409], abs=5e-4)
    assert run.log == []
