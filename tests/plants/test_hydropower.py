"""The hydropower scenarios, against Allievi's charts and closed forms."""

import numpy as np
import pytest

import cosim
from tests.support import PLANTS

MODEL = PLANTS / "hydropower" / "Hydropower.mo"


def period(series, level):
    """The mean time between upward crossings of a level."""
    t, y = series.index.to_numpy(), series.to_numpy() - level
    (before,) = np.nonzero((y[:-1] < 0) & (y[1:] >= 0))
    assert len(before) >= 3
    return np.diff(t[before] - y[before] * np.diff(t)[before] / np.diff(y)[before]).mean()


def test_the_study_is_within_five_percent_of_allievis_charts():
    summary = cosim.Study.load("hydropower/allievi").run(workers=1).summary
    ratios = summary.query("kpi == 'head_ratio'")["mean"].tolist()
    assert ratios == pytest.approx([2.0, 1.6, 1.3, 3.8], rel=0.05)


@pytest.mark.parametrize(("length", "speed"), [(1000, 1000), (600, 1200)])
def test_the_waves_period_is_four_lengths_over_its_speed(length, speed):
    changes = {"components.plant.parameters": {"penstock.length": length, "penstock.wave_speed": speed}}
    head = cosim.run("hydropower/valve-closure", overrides=changes).signals["plant.head"]
    assert period(head.loc[2:], 100) == pytest.approx(4 * length / speed, rel=0.002)


def test_a_model_of_ones_own_chooses_the_number_of_volumes(tmp_path):
    (tmp_path / "Coarse.mo").write_text("model Coarse extends PenstockValve(volumes = 2); end Coarse;")
    plant = {"model": tmp_path / "Coarse.mo", "name": "Coarse", "libraries": [MODEL]}
    changes = {f"components.plant.{key}": value for key, value in plant.items()}
    head = cosim.run("hydropower/valve-closure", overrides=changes | {"duration": 60}).signals["plant.head"]
    # The lowest mode of n volumes has the angular frequency 2 n (a / L) sin(pi / 4 n).
    assert period(head.loc[2:], 100) == pytest.approx(2 * np.pi / (4 * np.sin(np.pi / 8)), rel=0.005)


def test_it_warns_where_real_water_would_part():
    assert cosim.run("hydropower/valve-closure").events.empty
    fast = cosim.run("hydropower/valve-closure", overrides={"components.plant.parameters.velocity": 4})
    assert "vapour" in fast.events["detail"].iloc[0]


def test_the_surge_shafts_period_matches_its_closed_form():
    """The closed form holds for small swings, without friction, and with the turbine shut."""
    smooth = {f"waterway.{part}.friction": 0 for part in ("conduit", "shaft")}
    plant = cosim.Fmu(
        model=MODEL,
        name="RigidHydropower",
        step=0.1,
        parameters=smooth | {"gate": 0.02, "waterway.turbine.leak": 1e-3},
        inputs={"gate": "gate"},
    )
    components = {"plant": plant, "gate": cosim.Source(points=[[0, 0.02], [1, 0]])}
    surge = (
        cosim.Scenario(duration=400, components=components, record={"every": 0.1})
        .run()
        .signals["plant.surge"]
    )
    level, slope = 40 + 4500 * np.sin(np.radians(0.2)), np.sin(np.radians(60))
    expected = 2 * np.pi * np.sqrt((4500 * 10 / 25 + level / slope) / (9.8 * slope))
    assert period(surge.loc[10:], level) == pytest.approx(expected, rel=1e-3)


def test_the_elastic_and_the_rigid_penstock_differ_only_in_the_transient():
    elastic, rigid = (cosim.run(f"hydropower/{name}") for name in ("gate-step", "gate-step-rigid"))
    assert elastic.kpis["final_gate"] == pytest.approx(0.4, abs=1e-4)
    apart = (elastic.signals["plant.head"] - rigid.signals["plant.head"]).abs()
    assert apart.loc[5:10].max() > 5
    assert apart.loc[30:].max() < 0.1


def test_the_rotor_stays_in_step_through_the_short_circuit_but_not_a_longer_one():
    result = cosim.run("hydropower/short-circuit")
    angle, flow = result.signals["plant.angle"], result.signals["plant.discharge"]
    assert np.pi / 2 < result.kpis["peak_angle"] < np.pi
    assert angle.iloc[-1] == pytest.approx(angle.iloc[0], abs=0.01)
    assert np.ptp(flow) < 0.05 * flow.iloc[0]
    longer = {"duration": 3, "components.fault.points.2.0": 1.3}
    assert cosim.run("hydropower/short-circuit", overrides=longer).kpis["peak_angle"] > 2 * np.pi


def test_a_dip_opens_the_gate_by_the_droop_and_a_stuck_sensor_keeps_it_open():
    healthy, stuck = (
        cosim.run(f"hydropower/{name}").kpis for name in ("frequency-dip", "stuck-speed-sensor")
    )
    opened = 0.8 + (0.5 / 50) / 0.1
    assert [healthy["gate_in_dip"], healthy["final_gate"]] == pytest.approx([opened, 0.8], abs=1e-3)
    assert stuck["final_gate"] == pytest.approx(opened, abs=1e-3)


def test_a_delayed_command_makes_the_gate_overshoot():
    result = cosim.run("hydropower/delayed-command")
    assert result.signals.loc[:6.5, "gate"].min() == pytest.approx(0.8, abs=1e-4)
    assert result.kpis["lowest_gate"] < 0.35
    assert result.kpis["final_gate"] == pytest.approx(0.4, abs=1e-3)


def test_two_fmus_converge_to_the_single_model_in_proportion_to_the_step():
    single = cosim.run("hydropower/gate-step", overrides={"duration": 15}).signals["plant.power"]
    errors = []
    for step in (0.02, 0.01, 0.005, 0.0025):
        changes = {"duration": 15, "components.waterway.step": step, "components.generator.step": step / 4}
        split = cosim.run("hydropower/two-fmus", overrides=changes).signals["generator.power"]
        errors.append((split - single).abs().max())
    assert np.divide(errors[:-1], errors[1:]) == pytest.approx(2, rel=0.15)
