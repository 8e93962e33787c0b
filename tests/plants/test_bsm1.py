"""BSM1 against the benchmark's published values, and its scenarios against sums done here."""

import numpy as np
import pytest

import cosim
from tests.support import outside_data

DAY = 86400
SPECIES = ["SI", "SS", "XI", "XS", "XBH", "XBA", "XP", "SO", "SNO", "SNH", "SND", "XND", "SALK", "TSS"]
STEADY = {  # the IWA task group's values
    "tank1": "30 2.8082 1149.1252 82.1349 2551.7658 148.3894 448.8519 0.0042984 5.3699 7.9179 1.2166 5.2849 "
    "4.9277 3285.2004",
    "tank2": "30 1.4588 1149.1252 76.3862 2553.3851 148.3091 449.5227 6.3132e-5 3.662 8.3444 0.88206 5.0291 "
    "5.0802 3282.5462",
    "tank3": "30 1.1495 1149.1252 64.8549 2557.1314 148.9413 450.4183 1.7184 6.5409 5.5479 0.82889 4.3924 "
    "4.6748 3277.8533",
    "tank4": "30 0.99532 1149.1252 55.694 2559.1826 149.5271 451.3147 2.4289 9.299 2.9674 0.76679 3.879 "
    "4.2935 3273.6327",
    "tank5": "30 0.88949 1149.1252 49.3056 2559.3436 149.7971 452.2111 0.49094 10.4152 1.7333 0.68828 3.5272 "
    "4.1256 3269.8370",
    "effluent": "30 0.88949 4.39183 0.18844 9.78152 0.57251 1.72830 0.49094 10.41522 1.73333 0.68828 0.01348 "
    "4.12558 12.49695",
}
LAYERS = [12.4969, 18.1132, 29.5402, 68.9781, *[356.0747] * 5, 6393.9844]
VOLUMES = np.array([1000, 1000, 1333, 1333, 1333])


def run(name, days, overrides=None, warmup=0):
    window = {"duration": days * DAY, "components.plant.parameters.warmup": warmup * DAY}
    return cosim.run(f"bsm1/{name}", overrides=window | (overrides or {}))


def times_of(result, component, event):
    events = result.events
    return events.time[(events.component == component) & (events.event == event)].tolist()


def test_a_seed_sludge_grows_to_the_published_steady_state():
    published = {
        f"plant.{place}.{species}": float(value)
        for place, row in STEADY.items()
        for species, value in zip(SPECIES, row.split(), strict=True)
    } | {f"plant.settler.TSS[{layer}]": value for layer, value in enumerate(LAYERS, start=1)}
    result = cosim.run("bsm1/steady-state", overrides={"record.signals": list(published)})
    first, last = result.signals.iloc[0].to_dict(), result.signals.iloc[-1].to_dict()
    assert not any(first[name] == pytest.approx(value, rel=0.1) for name, value in published.items())
    assert last == pytest.approx(published, rel=1e-3)
    assert dict(result.kpis) == pytest.approx({"SNH5": 1.7333, "SNO5": 10.4152, "TSSe": 12.49695}, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "published", "within"),
    [
        ("open-loop", {"EQI": 6690.1, "SP": 2435.7, "AE": 3341.4, "PE": 388.17, "OCI": 16148.0}, 0.01),
        ("closed-loop", {"EQI": 6123.0, "SP": 2440.6, "AE": 3698.3, "PE": 241.03, "OCI": 16382.4}, 0.02),
    ],
)
def test_dry_weather_gives_the_published_indices(name, published, within):
    file = outside_data("bsm1-dry-influent.csv")
    kpis = cosim.run(f"bsm1/{name}", overrides={"components.influent.file": file}).kpis
    assert {index: kpis[index] for index in published} == pytest.approx(published, rel=within)


def test_the_indices_are_those_of_the_recorded_signals():
    effluent = [f"plant.effluent.{name}" for name in [*SPECIES, "Q"]]
    tanks = [f"plant.tank{number}.TSS" for number in range(1, 6)]
    layers = [f"plant.settler.TSS[{number}]" for number in range(1, 11)]
    changes = {
        "record": {"every": "1 min", "signals": [*effluent, *tanks, *layers, "blower", "recycle"]},
        "components.plant.inputs.Qcarbon": 0.5,
        "components.plant.inputs.KLa2": 30,
        "components.influent.strength": 1.1,
    }
    result = run("closed-loop", 3, changes, warmup=1)
    rows = result.signals.loc[DAY:]
    e = rows[effluent].set_axis([*SPECIES, "Q"], axis=1)

    def mean(values):
        return np.trapezoid(values, rows.index) / (2 * DAY)

    cod = e.SI + e.SS + e.XI + e.XS + e.XBH + e.XBA + e.XP
    tkn = e.SNH + e.SND + e.XND + 0.08 * (e.XBH + e.XBA) + 0.06 * (e.XP + e.XI)
    bod = 0.25 * (e.SS + e.XS + 0.92 * (e.XBH + e.XBA))
    held = (rows[tanks] @ VOLUMES + 600 * rows[layers].sum(axis=1)) / 1000
    expected = {
        "EQI": mean(e.Q * (2 * e.TSS + cod + 30 * tkn + 10 * e.SNO + 2 * bod)) / 1000,
        "AE": 8 / 1800 * VOLUMES @ [0, 30, 240, 240, rows.blower.iloc[:-1].mean()],
        "PE": 0.004 * rows.recycle.iloc[:-1].mean() + 0.008 * 18446 + 0.05 * 385,
        "SP": 385 * mean(rows[layers[-1]]) / 1000 + (held.iloc[-1] - held.iloc[0]) / 2,
    }
    mixing = 24 * 0.005 * (1000 + 1333 * (rows.blower.iloc[:-1] < 20).mean())
    expected["OCI"] = expected["AE"] + expected["PE"] + 5 * expected["SP"] + 3 * 0.5 * 400 + mixing
    assert {name: result.kpis[name] for name in expected} == pytest.approx(expected, rel=1e-4)
    for name, excess in {"SNH": e.SNH - 4, "Ntot": tkn + e.SNO - 18}.items():
        assert 0 < result.kpis[f"{name}_violation"] < 1
        assert result.kpis[f"{name}_violation"] == pytest.approx(mean(1.0 * (excess > 0)), abs=4 / 2880)


def test_the_loose_tolerance_costs_no_accuracy():
    loose, tight = run("closed-loop", 1), run("closed-loop", 1, {"components.plant.tolerance": 1e-8})
    assert dict(loose.kpis) == pytest.approx(dict(tight.kpis), rel=1e-4)
    for name in ("plant.SO5", "plant.SNO2", "plant.SNHe", "plant.TSSe"):
        assert np.abs(loose.signals[name] - tight.signals[name]).max() < 1e-3


def test_a_storm_lifts_a_high_sludge_blanket_and_the_settler_keeps_its_balance():
    signals = ["plant.tank5.TSS", "plant.TSSe", "plant.settler.held", "influent.Q"]
    layers = ["plant.settler.TSS[4]", "plant.settler.TSS[10]"]
    changes = {
        "components.influent.rain": {"dry": "1 h", "lasts": "2 d", "flow": 15000},
        "components.plant.parameters.TSS_start": [12, 18, 30, 70, *[7000] * 6],
        "components.plant.parameters.settler.v0": 120,  # bulking sludge
        "record": {"every": "1 min", "signals": signals + layers},
    }
    result = run("open-loop", 1, changes)
    feed, effluent, held, flow, above_the_feed, bottom = result.signals[signals + layers].to_numpy().T

    def kilograms(flows, solids):
        return np.sum(flows * (solids[1:] + solids[:-1]) / 2) / 1440 / 1000

    fed = kilograms(flow[:-1] + 18446, feed)
    left = kilograms(flow[:-1] - 385, effluent) + kilograms(18446 + 385, bottom)
    assert fed - left == pytest.approx(held[-1] - held[0], rel=1e-3)
    assert above_the_feed.max() > 3000
    assert all(0 < result.kpis[f"{name}_violation"] < 1 for name in ("TSS", "COD", "BOD5"))


def test_each_loop_holds_its_set_point_and_ammonia_control_cuts_the_violations():
    default, led = (run(name, 7, warmup=2) for name in ("closed-loop", "ammonia"))
    assert default.signals["plant.SO5"].loc[2 * DAY :].mean() == pytest.approx(2, abs=0.05)
    assert default.signals["plant.SNO2"].loc[2 * DAY :].mean() == pytest.approx(1, abs=0.05)
    assert led.signals["plant.SNH5"].loc[2 * DAY :].mean() == pytest.approx(1.8, abs=0.3)
    assert led.kpis["SNH_violation"] < default.kpis["SNH_violation"] / 2


def test_an_alarm_reveals_a_hidden_fault_and_a_breakdown_calls_the_crew_out():
    changes = {f"components.{probe}.faults": {} for probe in ("oxygen", "nitrate", "ammonia")} | {
        "components.nitrate.faults": {"script": [{"at": 0, "state": "wrong_gain", "gain": 3}]},
        "components.oxygen.faults": {
            "script": [{"at": "2 h", "state": "failure"}],
            "modes": {"failure": {"output": "nan"}, "maintenance": {"output": "nan"}},
        },
        "components.breakdown.takes": "3 h",
        "components.on_recycle_alarm.takes": "1 h",
        "components.on_recycle_alarm.leaves": {},
        "components.rounds": None,
        "components.on_air_alarm": None,
    }
    result = run("maintenance", 10, changes)
    assert times_of(result, "breakdown", "finished") == [(2 + 1 + 0.5 + 3) * 3600]
    [alarm], [calibrated] = (
        times_of(result, "recycle_alarm", "alarm"),
        times_of(result, "on_recycle_alarm", "finished"),
    )
    assert DAY < alarm < calibrated
    assert result.signals["nitrate.state"].iloc[-1] == "ok"
    spent = (150 + 4.5 * 90 + 1200) + (1.5 * 60 + 40)
    assert result.kpis["cost"] == pytest.approx(
        36.5 * spent + 365 * (0.15 * result.kpis["OCI"] + 0.1 * result.kpis["EQI"])
    )


def test_the_study_compares_five_policies():
    study = cosim.Study.load("bsm1/policies")
    short = cosim.Study(**study.document() | {"overrides": {"duration": "7.6 d"}, "replicates": 1})
    results = short.run(workers=1).results.set_index("case")
    assert list(results.status) == ["done"] * 5
    extra = results.work_orders - results.work_orders["run to failure"]
    assert list(extra[["every week", "every 4 weeks", "every 12 weeks"]]) == [3, 0, 0]
