"""The hydropower models against separate solutions.

Those use pressures and mass flows as the paper does, complex phasors, and the method of characteristics.
"""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

import cosim
from tests.support import PLANTS, simulate

RHO, G = 1000, 9.8
PENSTOCK, CONDUIT, SHAFT, TUNNEL = np.sin(np.radians([45, 0.2, 60, 0.5]))
GATES = [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
DISCHARGE = [38, 49, 60, 70, 80, 88, 95, 100]
EFFICIENCY = [81.5, 87.5, 91, 93, 93, 91, 90, 88]
RATED = 100 * np.pi / 6


def drag(m, length, area):
    """The pressure that friction takes."""
    return 0.04 * length * np.sqrt(4 * np.pi * area) * m * abs(m) / (2 * RHO * area**3)


def waterway(state, gate, volumes):
    """The rates of change, the turbine's power, and the head before the turbine. Pressures are gauge."""
    n = max(volumes, 1)
    dx = 400 / n
    (column, mc), m, p = state[:2], state[2 : 3 + volumes], state[3 + volumes :]
    turbine = RHO * G * 330 * (m[-1] / (RHO * 0.36 * np.interp(gate, GATES, DISCHARGE))) ** 2
    tail = turbine + RHO * G * (10 + 300 * TUNNEL - 5) + drag(m[-1], 300, 25)
    push = RHO * G * dx * PENSTOCK - drag(m[:n], dx, 7)
    # The junction's pressure is the mean of what its three columns would give, weighted by area / length.
    weights = np.array([25 / 4500, 10 / column, 7 / dx if volumes else 1 / (400 / 7 + 300 / 25)])
    ends = np.array(
        [
            RHO * G * (40 + 4500 * CONDUIT) - drag(mc, 4500, 25),
            RHO * G * column * SHAFT + drag(mc - m[0], column, 10),
            (p[0] if volumes else tail) - push[0],
        ]
    )
    junction = weights @ ends / weights.sum()
    rates = [[(mc - m[0]) / (RHO * 10), weights[0] * (ends[0] - junction), weights[2] * (junction - ends[2])]]
    if volumes:
        held = np.append(np.full(n - 1, dx), dx / 2) * 7 / 1000**2
        rates += [7 / dx * (push[1:] - np.diff(p)), [25 / 300 * (p[-1] - tail)], -np.diff(m) / held]
    inlet = p[-1] if volumes else tail + 300 / 25 * rates[0][2]
    power = np.interp(gate, GATES, EFFICIENCY) / 100 * turbine * m[-1] / RHO
    return np.concatenate(rates), power, inlet / (RHO * G)


def generator(state, power, shorted):
    """The rates of change, and the voltage at the terminals."""
    angle, omega, ed, eq, field, lagged_field = state
    inner, machine = ed + 1j * eq, 0.01 + 1.7j
    bus = 15000j * np.exp(-1j * angle)
    current = inner / machine if shorted else (inner - bus) / (machine + 0.1 + 1.4j)
    voltage = abs(inner - machine * current)
    rates = [
        6 * (omega - RATED),
        (power / omega - 3 * (inner * current.conjugate()).real / RATED) / 170000,
        (10.3 * current.imag - ed) / 0.1,
        (field - eq - 10.3 * current.real) / 6,
        (np.clip(400 * (17000 - voltage - 0.025 * (field - lagged_field)), -5e4, 5e4) - field) / 0.05,
        field - lagged_field,
    ]
    return rates, voltage


def unit(state, gate, shorted, volumes):
    water, power, head = waterway(state[6:], gate, volumes)
    machine, voltage = generator(state[:6], power, shorted)
    return np.append(machine, water), [head, state[6] * SHAFT, state[0], state[1] / RATED, voltage]


def at_rest(volumes):
    guess = [50, *[3e4] * (2 + volumes), *np.linspace(5e5, 3e6, volumes)]
    water = fsolve(lambda x: waterway(x, 0.8, volumes)[0], guess, xtol=1e-12)
    power = waterway(water, 0.8, volumes)[1]
    guess = [0.6, RATED, 7000, 18000, 38000, 38000]
    return np.append(fsolve(lambda x: generator(x, power, False)[0], guess, xtol=1e-12), water)


@pytest.mark.parametrize(("name", "volumes"), [("Hydropower", 20), ("RigidHydropower", 0)])
def test_the_unit_agrees_with_scipy_through_a_short_circuit_and_a_gate_step(name, volumes):
    stretches = [(0.2, 0.8, False), (0.2, 0.8, True), (2.6, 0.8, False), (5, 0.65, False)]
    state, rows = at_rest(volumes), []
    for seconds, *inputs in stretches:
        times = np.linspace(0, seconds, round(seconds / 0.02) + 1)[1:]
        solution = solve_ivp(
            lambda _, y, u=inputs: unit(y, *u, volumes)[0], (0, seconds), state, "DOP853", times, rtol=1e-9
        )
        state = solution.y[:, -1]
        rows += [unit(each, *inputs, volumes)[1] for each in solution.y.T]

    plant = cosim.Fmu(
        model=PLANTS / "hydropower" / "Hydropower.mo",
        name=name,
        step=0.02,
        tolerance=1e-8,
        inputs={"gate": "gate", "short_circuit": "fault"},
    )
    gate, fault = (
        cosim.Source(points=[[0, 0.8], [3, 0.65]]),
        cosim.Source(points=[[0, 0], [0.2, 1], [0.4, 0]]),
    )
    signals = simulate({"plant": plant, "gate": gate, "fault": fault}, duration=8, every=0.02).signals
    for column, expected in zip(
        ["head", "surge", "angle", "speed", "voltage"], np.array(rows).T, strict=True
    ):
        ours = signals[f"plant.{column}"].to_numpy()[1:]
        np.testing.assert_allclose(ours, expected, atol=1e-4 * np.ptp(expected), rtol=0, err_msg=column)


@pytest.mark.parametrize("name", ["gate-step", "frequency-dip"])
def test_the_governor_agrees_with_a_continuous_one(name):
    signals = cosim.run(f"hydropower/{name}", overrides={"duration": 20}).signals
    times, speed = signals.index.to_numpy(), signals["plant.speed"].to_numpy()

    def governor(t, state):
        pilot, gate, lagged = state
        reference = 0.4 if name == "gate-step" and t >= 5 else 0.8
        error = 1 - np.interp(t, times, speed) + 0.1 * (reference - gate) - 0.04 * (gate - lagged)
        return (error - pilot) / 0.04, np.clip(pilot / 0.2, -0.2, 0.05), (gate - lagged) / 1.75

    gate = solve_ivp(governor, (0, 20), [0, 0.8, 0.8], t_eval=times, rtol=1e-6, atol=1e-9).y[1]
    assert np.ptp(gate) > 0.05
    # Sampling delays it by about 10 ms, in which it moves by at most 0.002.
    np.testing.assert_allclose(signals["gate"], gate, atol=0.002)


def characteristics(closing, velocity, friction, reaches=500):
    """The head at the valve, every 1 / reaches seconds for 8 s, as it closes from 1 s."""
    b, r = 1000 / G, friction * 1000 / reaches * np.sqrt(4 * np.pi / 7) / (2 * G)
    v, h = np.full(reaches + 1, float(velocity)), 100 - r * velocity**2 * np.arange(reaches + 1)
    heads = [h[-1]]
    for step in range(1, 8 * reaches + 1):
        down, up = (h + b * v - r * v * abs(v))[:-1], (h - b * v + r * v * abs(v))[1:]
        valve = (np.clip(1 - (step / reaches - 1) / closing, 0, 1) * velocity) ** 2 / heads[0]
        out = -b * valve / 2 + np.sqrt((b * valve / 2) ** 2 + valve * down[-1])
        h = np.concatenate([[100], (down[:-1] + up[1:]) / 2, [down[-1] - b * out]])
        v = np.concatenate([[(100 - up[0]) / b], (down[:-1] - up[1:]) / (2 * b), [out]])
        heads.append(h[-1])
    return np.array(heads)


@pytest.mark.parametrize(("closing", "velocity", "friction"), [(1, 1, 0.04), (3, 4, 0), (3, 4, 0.04)])
def test_the_water_hammer_agrees_with_the_method_of_characteristics(closing, velocity, friction):
    changes = {
        "duration": 8,
        "components.command.points.2.0": 1 + closing,
        "components.plant.parameters": {"velocity": velocity, "penstock.friction": friction},
    }
    result, exact = (
        cosim.run("hydropower/valve-closure", overrides=changes),
        characteristics(closing, velocity, friction),
    )
    error = result.signals["plant.head"].to_numpy() - exact[::5]
    assert np.sqrt(np.mean(error**2)) < 0.005 * np.ptp(exact)
    assert result.kpis["head_ratio"] == pytest.approx(exact.max() / exact[0], rel=0.01)
