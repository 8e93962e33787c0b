"""The gas-lift model against a separate integration of the paper's equations, and its own balances."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp, trapezoid
from scipy.interpolate import CubicSpline

import cosim

HOUR = 3600
WELLS = range(1, 6)

LENGTH = np.array([2758, 2559, 2677, 2382, 2454])
DEPTH = np.array([2271, 2344, 1863, 1793, 1789])
BELOW = np.array([114, 67, 61, 97, 146])
PI = np.array([2.51, 1.63, 1.62, 4.75, 0.232]) * 1e4
K = np.array([68.43, 67.82, 67.82, 69.26, 66.22])
CHOKES = np.array([30.7, 30.9, 32.2, 32.1, 31.3])
PIPE, ANNULUS, TUBING = (
    np.pi / 4 * 0.0254**2 * inches * length
    for inches, length in [(3**2, 13000), (9.63**2 - 7.64**2, LENGTH), (6.18**2, LENGTH)]
)
# Recomputed masses at rest, in kg: the gas in the annuli, and the gas and the oil in the tubings.
AT_REST = [
    [9785, 9119, 9787, 8693, 8827],
    [1907, 1858, 1097, 737, 1591],
    [24105, 21912, 28470, 27177, 18899],
]


def density(bar):
    return bar * 1e5 * 0.020 / (np.polyval([-2.572e-8, 2.322e-5, -0.005077, 1], bar) * 8.314 * 280)


GRID = np.linspace(0, 300, 601)
pressure = CubicSpline(density(GRID), GRID)


def through(constant, rho, upstream, downstream):
    drop = np.maximum(upstream - downstream, 0)
    return constant * (1 - 0.66 * drop / np.maximum(upstream, 10)) * np.sqrt(rho * drop) / HOUR


def field(masses, supply):
    """The rates of change of the masses, then the manifold's pressure and each well's inflow of oil."""
    pipe, (annulus, gas, oil) = masses[0], masses[1:].reshape(3, 5)
    pc, pa = pressure(pipe / PIPE), pressure(annulus / ANNULUS)
    pa_foot = pa + annulus / ANNULUS * 9.81e-5 * DEPTH
    mixture = (gas + oil) / TUBING
    wellhead = pressure(gas / (TUBING - oil / 700)) - mixture * 9.81e-5 * DEPTH / 2
    pt_foot = wellhead + mixture * 9.81e-5 * DEPTH
    lift = through(27.3 * (0.111 * CHOKES - 0.556), pipe / PIPE, pc, pa)
    injected = through(K, density((pa + pa_foot) / 2), pa_foot, pt_foot)
    inflow = PI * np.maximum(150 - pt_foot - 700 * 9.81e-5 * BELOW, 0) / HOUR
    share = through(273 * 30, mixture, wellhead, 30) / (gas + oil)
    rates = [
        [supply * 0.83 / HOUR - lift.sum()],
        lift - injected,
        injected - share * gas,
        inflow - share * oil,
    ]
    return np.concatenate(rates), [pc, *inflow]


def integrate(supplies):
    """The pressure and the oil every 10 min, through stretches of (hours, supply)."""
    masses, rows = np.append(density(200) * PIPE, AT_REST), []
    for hours, supply in supplies:
        times = np.arange(600, hours * HOUR + 1, 600)
        solution = solve_ivp(
            lambda _, y, s=supply: field(y, s)[0], (0, times[-1]), masses, "BDF", times, rtol=1e-7, atol=1e-5
        )
        masses = solution.y[:, -1]
        rows += [field(each, supply)[1] for each in solution.y.T]
    return np.array(rows)


@pytest.mark.parametrize(
    ("name", "supplies"),
    [("open-loop", [(15, 40000), (20, 36000), (5, 40000)]), ("low-supply", [(15, 40000), (25, 500)])],
)
def test_it_agrees_with_scipy(name, supplies):
    names = ["plant.pressure", *(f"plant.well[{i}].oil_inflow" for i in WELLS)]
    changes = {"duration": "40 h", "record": {"every": 600, "signals": names}}
    ours = cosim.run(f"gas-lift/{name}", overrides=changes).signals[names].to_numpy()[1:]
    settled = slice(6 * 10, None)  # the two start a little apart
    # 0.02 kg/s is a few mbar at the bottom hole, the span over which the model rounds off its square roots.
    np.testing.assert_allclose(ours[settled], integrate(supplies)[settled], rtol=1e-4, atol=0.02)


def test_it_starts_at_the_recomputed_masses():
    parts = ["annulus.mass", "bubbles.mass", "oil_mass"]
    names = [f"plant.well[{i}].{part}" for part in parts for i in WELLS]
    signals = cosim.run("gas-lift/open-loop", overrides={"duration": 60, "record.signals": names}).signals
    np.testing.assert_allclose(signals[names].iloc[0], np.ravel(AT_REST), rtol=2e-3)


def test_gas_and_oil_are_conserved():
    def of_wells(*parts):
        return [f"plant.well[{i}].{part}" for i in WELLS for part in parts]

    gas, gas_out = (
        ["plant.manifold.mass", *of_wells("annulus.mass", "bubbles.mass")],
        of_wells("bubbles.outflow"),
    )
    oil, oil_in = of_wells("oil_mass"), of_wells("oil_inflow")
    changes = {
        "duration": "5 h",
        "components.supply.points": [[0, 30000]],
        "components.plant.step": 10,
        "components.plant.tolerance": 1e-9,  # 0.2 bar drives the outflow, which magnifies any error
        "record": {"every": 10, "signals": [*gas, *gas_out, *oil, *oil_in, "plant.oil"]},
    }
    signals = cosim.run("gas-lift/open-loop", overrides=changes).signals
    for held, net in [
        (gas, 30000 * 0.83 / HOUR - signals[gas_out].sum(axis=1)),
        (oil, signals[oil_in].sum(axis=1) - signals["plant.oil"]),
    ]:
        gained = (signals[held].iloc[-1] - signals[held].iloc[0]).sum()
        assert abs(gained) > 1000
        assert trapezoid(net, signals.index) == pytest.approx(gained, rel=1e-4)
