import math

import numpy as np
import pytest

import cosim
from cosim.base.usercode import load_module
from tests.support import PLANTS, simulate

HOME = PLANTS / "water-supply"
LEVELS = [f"plant.level[{n}]" for n in range(1, 17)]
DAY, STEP = 86400, 600


@pytest.fixture(scope="module")
def valley():
    return load_module(HOME / "valley.py")


@pytest.fixture(scope="module")
def study():
    return cosim.Study.load("water-supply/sensor-faults")


def test_a_healthy_month_needs_every_rule_and_raises_no_alarm():
    result = cosim.run("water-supply/month")
    assert result.kpis[["IT", "W", "false_alarms"]].tolist() == [1, 0, 0]
    assert result.events.empty
    assert result.kpis[["M1", "M2", "M3"]].min() > 30
    assert result.signals["towns.served"].min() < result.signals["towns.served"].max() == 12


def test_water_is_conserved_while_tanks_overflow_and_run_dry(study, valley):
    totals = ["plant.supplied", "plant.consumed", "plant.spilled"]
    wells = [f"towns.well{n}" for n in range(1, 13)]
    record = {"every": STEP, "signals": LEVELS + totals + wells}
    signals = (
        study.scenario("L4", "minimum", False).override({"duration": "5 d", "record": record}).run().signals
    )
    supplied, consumed, spilled = (signals[name] for name in totals)
    stored = signals[LEVELS] @ list(valley.AREAS.values())
    assert spilled.iloc[-1] > 1e4
    assert -1e-6 < signals[LEVELS].min().min() < 0.1
    np.testing.assert_allclose(stored - stored.iloc[0], supplied - consumed - spilled, atol=1e-3)
    assert supplied.iloc[-1] == pytest.approx(0.4 * 5 * DAY + signals[wells].iloc[:-1].sum().sum() * STEP)


def test_the_net_energy_of_a_steady_hour():
    flow, well = 0.3, 0.0375
    inputs = {"intake": flow, **{f"needle[{n}]": flow for n in (1, 2, 3)}}
    inputs |= {f"well[{n}]": well for n in range(1, 13)}
    plant = {"type": "fmu", "model": HOME / "WaterSupply.mo", "step": STEP, "inputs": inputs}
    signals = simulate({"plant": plant}, 3600, 3600).signals
    friction = 0.015 * 40_000 / 0.7 * (flow / (math.pi * 0.35**2)) ** 2 / (2 * 9.80665)
    head = 1600 - 750 - 3 * (5.5 - 3.25) - friction
    megawatts = 9.80665e-3 * (0.85 * flow * head - 12 * well * 80 / 0.7)
    assert signals["plant.energy"].iloc[-1] == pytest.approx(megawatts)


@pytest.mark.parametrize("fault", ["drift", "minimum", "full scale"])
def test_validation_carries_a_month_in_which_all_main_sensors_have_the_fault(study, valley, fault):
    changes = {}
    for name in valley.MEASUREMENTS:
        case, truth = study.scenario(name, fault, True), valley.MEASUREMENTS[name].truth
        changes[f"components.{name}a.faults"] = case.components[f"{name}a"].faults.document()
        changes[f"kpis.isolated_{name}"] = {
            "type": "correct_isolation",
            "detector": name,
            "faults": [f"{name}a"],
        }
        changes[f"kpis.error_{name}"] = {"type": "rmse", "signal": f"{name}.value", "reference": truth}
    kpis = cosim.run("water-supply/month", overrides=changes).kpis
    assert kpis[["IT", "W", "false_alarms"]].tolist() == [1, 0, 0]
    for name, gauge in valley.MEASUREMENTS.items():
        assert kpis[f"isolated_{name}"] == 1, name
        assert kpis[f"error_{name}"] < 2 * gauge.tolerance, name


@pytest.mark.parametrize("number", range(1, 17))
def test_without_validation_a_level_at_full_scale_empties_a_tank(study, number):
    scenario = study.scenario(f"L{number}", "full scale", False).override({"duration": "4 d"})
    assert 1 / 4 < scenario.run().kpis["IT"] < 1


@pytest.mark.parametrize("number", range(5, 17))
def test_without_validation_drift_empties_a_municipal_tank(study, number):
    result = study.scenario(f"L{number}", "drift", False).override({"duration": "15 d"}).run()
    assert 1 / 2 < result.kpis["IT"] < 1
    assert result.signals[LEVELS].min().idxmin() == f"plant.level[{number}]"


def test_the_study_has_every_case_and_gives_the_indices(study):
    assert [len(values) for values in study.vary.values()] == [21, 3, 2]
    few = {"vary.measurement": ["L4", "L5"], "vary.fault": ["minimum"], "duration": "3 d"}
    results = cosim.run_study("water-supply/sensor-faults", overrides=few, workers=1).results
    table, indices = results.set_index(["validation", "measurement"]), ["IE", "IW", "IM"]
    assert table.loc[True, ["IT", *indices]].to_numpy() == pytest.approx(1, abs=0.1)
    overflowing, emptied = table.loc[(False, "L5")], table.loc[(False, "L4")]
    healthy = cosim.run("water-supply/unvalidated", overrides={"duration": "3 d"}).kpis
    assert overflowing["IT"] == 1
    assert overflowing["IE"] == pytest.approx(overflowing["E"] / healthy["E"], rel=0.01)
    assert overflowing["IW"] == pytest.approx(1 - overflowing["W"] / results["W"].max())
    assert emptied["IT"] < 1
    assert emptied[indices].isna().all()


def test_a_turbine_takes_the_balance_at_a_crossing_and_then_follows_it_one_way():
    levels = [3, 4.1, 4.2, 4.3, 3, 2.4, 0.9, 2.4, 5.1]
    flows = [0.11, 0.11, 0.05, 0.21, 0.35, 0.35, 0.35, 0.35, 0.35]
    rule = {"object": f"{HOME / 'rules.py'}:TurbineRule", "level": "h", "tank": "upstream", "inflows": ["q"]}
    components = {
        "h": {"type": "source", "points": list(enumerate(levels))},
        "q": {"type": "source", "points": list(enumerate(flows))},
        "T": {"type": "python", "every": 1, **rule},
    }
    settings = simulate(components, 8, 1).signals["T"].tolist()
    assert settings == pytest.approx([0.3, 0.12, 0.12, 0.22, 0.22, 0.34, 0, 0, 0.5])


def test_five_faults_in_turn_are_named_and_kept_from_the_rules():
    result = cosim.run("water-supply/level-faults")
    assert result.kpis[["detected", "isolated", "false_alarms"]].tolist() == [5, 1, 0]
    assert (result.signals["L1.value"] - result.signals["plant.level[1]"]).abs().max(skipna=False) < 0.03


def test_an_outage_blinds_the_remote_rules_and_not_the_local_ones():
    changes = {"duration": "2 d", "components.fibre.outages": [{"start": "6 h", "end": "30 h"}]}
    result = cosim.run("water-supply/outages", overrides=changes)
    during, after = result.signals.loc[7 * 3600 : 29 * 3600], result.signals.loc[30 * 3600 :]
    assert during[["T1", "T2", "towns.served"]].nunique().tolist() == [1, 1, 1]
    assert during["T3"].nunique() > 1
    assert after["T2"].nunique() > 1
    assert result.kpis["blind"] == pytest.approx(0.5, abs=0.01)
