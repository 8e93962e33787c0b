import numpy as np
import pytest

import cosim

DAY = 86400
TANKS = range(1, 6)
AREAS = np.array([1188, 252, 348, 852, 2988])
TAUS = np.array([0.0313, 0.0104, 0.0104, 0.0208, 0.0208, 0.073, 0.0208, 0.0104, 0.0104])
LEVELS, LINKS = [f"plant.level[{n}]" for n in TANKS], [f"plant.q[{n}]" for n in range(1, 10)]
SPILLS = [f"plant.tank[{n}].overflow" for n in TANKS]
FAULTS = {"lt": {"state": "wrong_gain", "gain": 0.1}, "gate": {"state": "stuck", "output": 0.2}}
STORM = {"dry": "2 h", "wet": "2 h", "volume": 12000, "patchiness": 1}
STORMY = {f"components.runoff.{key}": value for key, value in STORM.items()}


def run(name, signals=(), **changes):
    record = {"record": {"every": "3 min", "signals": list(signals)}} if signals else {}
    return cosim.run(f"sewer/{name}", overrides=record | changes)


def fault(device, at):
    return {f"components.{device}.faults": {"script": [{"at": at, **FAULTS[device[:-1]]}]}}


@pytest.fixture(scope="module")
def controlled():
    return run("monitored", ["runoff", *LEVELS, *LINKS, "plant.overflow", "plant.treatment.outflow"])


def test_a_steady_downpour_goes_where_the_routing_says():
    inflow = {"components.plant.inputs.runoff": [50000, 4000, 5000, 30000, 10000, 20000]}
    end = run("no-control", [*LEVELS, *SPILLS, "plant.overflow"], duration="6 d", **inflow).signals.iloc[-1]
    most1, most4 = 18900 * 5**0.5, 13600 * 5**0.5
    levels = [5, 1, (9000 / 5500) ** 2, 5, ((most4 + 30000) / 61200) ** 2]
    assert end[LEVELS].tolist() == pytest.approx(levels, rel=1e-4)
    assert end[SPILLS].tolist() == pytest.approx([50000 - most1, 0, 0, 80000 - most1 - most4, 0], rel=1e-4)
    assert end["plant.overflow"] == pytest.approx(119000 - 60000, rel=1e-4)


def test_water_is_conserved(controlled):
    """From the recorded flows and levels, and not from the model's own totals."""
    signals = controlled.signals
    days = signals.index / DAY
    entered = signals["runoff"].iloc[:-1] @ np.diff(days)
    treated, spilled = (np.trapezoid(signals[f"plant.{n}"], days) for n in ("treatment.outflow", "overflow"))
    stored = signals[LEVELS] @ AREAS + signals[LINKS] @ TAUS
    left = treated + spilled + stored.iloc[-1] - stored.iloc[0]
    print(f"imbalance {left / entered - 1:.1e}")
    assert spilled > 0.01 * entered
    assert left == pytest.approx(entered, rel=1e-3)
    assert controlled.kpis["overflow_volume"] == pytest.approx(spilled, abs=1e-3 * entered)


def test_the_runoff_has_the_volumes_that_it_is_given():
    flow = run("no-control", ["runoff", "runoff.area6"], duration="1 d", **STORMY).signals.iloc[:-1]
    assert flow["runoff"].mean() == pytest.approx(25000 + 6 * 12000)
    assert flow["runoff.area6"].to_numpy() == pytest.approx(flow["runoff"].to_numpy() * 249 / 540)


def test_the_controller_s_model_has_the_plant_s_sizes_and_routing():
    model = cosim.Scenario.load("sewer/mpc").components["mpc"].model
    values = np.random.default_rng(0).uniform(1, 2, 20)
    _, _, _, _, _, q3, q7, q8, q9, u1, u2, u3, u4, u5, q1, q2, q4, q5, q6, r3 = values
    net = [q1 - u1, q2 - u2, q3 - u3, q4 - u4, q8 - u5]
    net += [u2 + r3 - q3, u4 - q7, q5 + q6 + q7 - q8, u1 + u3 + u5 - q9]
    rates = np.hstack([model.a, model.b]) @ values
    assert rates == pytest.approx(net / np.append(AREAS, TAUS[[2, 6, 7, 8]]), rel=1e-3)


def test_control_halves_the_overflow_under_the_same_rain_without_an_alarm(controlled):
    uncontrolled = run("no-control", ["runoff"])
    assert uncontrolled.signals["runoff"].equals(controlled.signals["runoff"])
    assert controlled.kpis["overflow_volume"] < 0.5 * uncontrolled.kpis["overflow_volume"]
    assert controlled.events.empty


@pytest.mark.parametrize("device", [f"{kind}{tank}" for kind in FAULTS for tank in TANKS])
def test_parity_names_each_fault_in_a_storm(device):
    events = run("monitored", duration="8 h", **STORMY, **fault(device, "3 h")).events
    assert events.query("component == 'parity'")[["event", "detail"]].values.tolist() == [["alarm", device]]


def test_the_diagnosis_replaces_a_faulty_level():
    signals = run(
        "fault-tolerant", ["level1", LEVELS[0]], duration="12 h", **STORMY, **fault("lt1", "3 h")
    ).signals
    after = signals.loc[4 * 3600 :].dropna()
    assert len(after) > 40 and after[LEVELS[0]].max() > 2
    assert after["level1"].to_numpy() == pytest.approx(after[LEVELS[0]].to_numpy(), rel=0.25)


def test_the_diagnosis_pins_a_stuck_gate():
    changes = STORMY | fault("gate3", "1 h") | {"components.lt1.faults": None}
    after = run("fault-tolerant", ["mpc.u3", "ft3"], duration="6 h", **changes).signals.loc[2 * 3600 :]
    assert after["mpc.u3"].to_numpy() == pytest.approx(after["ft3"].to_numpy())


def test_the_control_study_has_its_cases():
    study = cosim.Study.load("sewer/control")
    study.check()
    faults = [
        f"{part}-fault{suffix}" for part in ("sensor", "gate", "lt5") for suffix in ("", "-reconfigured")
    ]
    assert list(study.cases) == ["no-control", "mpc", *faults]


def test_a_case_of_the_diagnosis_study_scores_both_detectors():
    study = cosim.Study.load("sewer/diagnosis")
    assert (len(study.cases) - 1) * study.replicates == 60
    kpis = study.scenario(**study.cases["gate3-day2"]).run().kpis
    assert kpis[["parity_named", "parity_false_alarms", "pca_detected"]].tolist() == [1, 0, 1]
    assert kpis["parity_delay"] < kpis["pca_delay"]
