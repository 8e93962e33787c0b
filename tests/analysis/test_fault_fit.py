import textwrap

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cosim
from cosim.analysis import fit_faults
from tests.analysis.support import from_yaml, invoke, sensor_with, timed
from tests.support import outside_data

DAY = 86400
PRINTED = {
    ("ok", "failure"): 0.0007,
    ("ok", "calibration"): 0.0043,
    ("failure", "ok"): 0.0040,
    ("wrong_gain", "calibration"): 0.0028,
    ("calibration", "ok"): 0.2423,
    ("calibration", "wrong_gain"): 0.0077,
}
"""The matrix of Rosen et al., per 15 min."""
STAYS = {"failure": "251 steps", "wrong_gain": "354 steps", "calibration": "4 steps"}
CHAIN = {
    "step": "1 h",
    "transitions": {
        "ok": {"drift": 0.01, "failure": 0.004, "wrong_gain": 0.003, "shift": 0.003},
        "drift": {"calibration": 0.02},
        "shift": {"ok": 0.05},
        "wrong_gain": {"ok": 0.05},
        "failure": {"ok": 0.1},
        "calibration": {"ok": 0.3},
    },
    "modes": {
        "drift": {"rate": {"normal": [0.5, 0.1]}, "per": "1 d"},
        "shift": {"bias": -2},
        "wrong_gain": {"gain": {"normal": [1.3, 0.05]}},
        "failure": {"output": "nan"},
    },
}


def probabilities(fit):
    return fit.transitions["probability"].to_dict()


def labelled(text, step=60):
    names = {".": "ok", "F": "failure", "S": "stuck", "?": None}
    return timed({"state": [names[letter] for letter in text]}, step)


@pytest.fixture(scope="module")
def run():
    return sensor_with(CHAIN, "3 y", noise=0.1).run()


def test_the_papers_matrix_follows_from_its_counts():
    """It takes the shares from the samples in each state, and then rounds the stay in calibration to 4.

    It prints that stay as 3.8, so the 102 calibrations took from 383 to 392 samples. All of those give the
    printed matrix within 0.00015, and the longest give every digit.
    """
    found = {}
    for calibrating in range(383, 393):
        samples = {"failure": 15 * 251, "wrong_gain": 3 * 354, "calibration": calibrating}
        fit = fit_faults(shares={s: n / 27503 for s, n in samples.items()}, stays=STAYS, step="15 min")
        found[calibrating] = {key: round(value, 4) for key, value in probabilities(fit).items()}
        assert probabilities(fit) == pytest.approx(PRINTED, abs=1.5e-4)
        assert fit.states["share"].round(2).tolist() == [0.81, 0.14, 0.04, 0.01]
        assert fit.states["share_low"].isna().all()
    assert [calibrating for calibrating, matrix in found.items() if matrix == PRINTED] == [391, 392]


@pytest.mark.parametrize(
    ("healthy", "faulty"), [("", "Bad"), ("0", "failure"), ("Good", "Bad"), ("{row}.5", "I/O Timeout")]
)
def test_a_historians_quality_column_gives_labels(tmp_path, healthy, faulty):
    cells = [faulty if row % 10 in (4, 5) else healthy.format(row=row) for row in range(41)]
    path = tmp_path / "export.csv"
    path.write_text("time,x,quality\n" + "".join(f"{60 * row},1,{cell}\n" for row, cell in enumerate(cells)))
    fit = fit_faults(path, labels={faulty: "failure"})
    assert probabilities(fit) == {("ok", "failure"): 4 / 32, ("failure", "ok"): 4 / 8}


def test_the_quality_of_a_long_table_gives_labels(tmp_path):
    rows = (f"LT1,{60 * row},1,{'Bad' if row % 10 in (4, 5) else 'Good'}\n" for row in range(41))
    path = tmp_path / "export.csv"
    path.write_text("tag,time,value,quality\n" + "".join(rows))
    assert probabilities(fit_faults(path, "LT1", value_column="quality"))["ok", "bad"] == 4 / 32


def test_counts_give_intervals_that_hold_the_papers_matrix():
    counts = {"failure": 15, "wrong_gain": 3, "calibration": 102}
    fit = fit_faults(counts=counts, stays=STAYS, step="15 min", duration="27503 steps")
    assert probabilities(fit) == pytest.approx(PRINTED, rel=0.05)
    assert probabilities(fit)["ok", "failure"] == pytest.approx(15 / (27503 - 15 * 251 - 3 * 354 - 102 * 4))
    jeffreys = stats.beta(15.5, 15 * 250 + 0.5).ppf([0.025, 0.975])
    found = fit.transitions.loc[("failure", "ok"), ["probability_low", "probability_high"]]
    assert found.tolist() == pytest.approx(jeffreys, rel=0.03)


def test_the_papers_rounded_shares_give_another_matrix():
    shares = {"ok": 0.81, "failure": 0.14, "wrong gain": 0.04, "calibration": 0.01}
    found = probabilities(fit_faults(shares=shares, stays=STAYS, step="15 min"))
    assert (round(found["ok", "calibration"], 4), round(found["calibration", "wrong_gain"], 4)) == (
        0.0029,
        0.0113,
    )


def test_totals_without_a_step_give_times():
    fit = fit_faults(shares={"failure": 0.1}, stays={"failure": "3 d"})
    assert fit.faults == {
        "transitions": {"ok": {"failure": {"exponential": "27 d"}}, "failure": {"ok": {"exponential": "3 d"}}}
    }


def test_a_known_chain_is_recovered_from_its_state_column_and_from_its_events(run):
    sampled, logged = fit_faults(run.signals), fit_faults(run, "lt")
    true = {(a, b): chance for a, row in CHAIN["transitions"].items() for b, chance in row.items()}
    assert probabilities(sampled).keys() == true.keys()
    for key, row in sampled.transitions.iterrows():
        assert row["probability"] == pytest.approx(true[key], rel=3.5 / np.sqrt(row["count"]))
        assert 3600 / logged.transitions["time"][key] == pytest.approx(row["probability"])


def test_magnitudes_are_recovered_without_the_noise_of_short_stays(run):
    modes = fit_faults(run, "lt", reading="lt", reference="level").faults["modes"]
    assert modes["drift"]["rate"]["normal"] == pytest.approx([0.5, 0.1], abs=0.035)
    assert modes["wrong_gain"]["gain"]["normal"] == pytest.approx([1.3, 0.05], abs=0.025)
    bias = modes["shift"]["bias"]
    assert (bias["normal"] if isinstance(bias, dict) else [bias, 0]) == pytest.approx([-2, 0], abs=0.025)
    assert modes["failure"] == {"output": "nan"}


def test_uneven_sampling_with_an_outage_gives_the_same_rates(run):
    rng = np.random.default_rng(1)
    times = np.cumsum(rng.exponential(600, 150_000))
    times = times[(times < 300 * DAY) | (times > 400 * DAY)]
    states = run.signals["lt.state"].reindex(times, method="ffill")
    fit = fit_faults(states)
    for state, hours in {"ok": 50, "drift": 50, "failure": 10}.items():
        row = fit.states.loc[state]
        assert row["stay"] == pytest.approx(hours * 3600, rel=3.5 / np.sqrt(row["ended"]))
    assert fit.states["observed"]["ok"] == pytest.approx(np.mean(states == "ok"), abs=0.005)


def test_intervals_cover_the_truth_as_often_as_they_say():
    rng, covered = np.random.default_rng(2), []
    for _ in range(100):
        changes = np.cumsum(rng.exponential([9, 1] * 60)) * DAY
        log = pd.DataFrame({"time": [0, *changes], "state": ["ok", "failure"] * 60 + ["ok"]})
        log = log[log["time"] < 200 * DAY]
        log.loc[len(log)] = 200 * DAY, log["state"].iloc[-1]
        row = fit_faults(log).states.loc["failure"]
        covered.append([row["share_low"] < 0.1 < row["share_high"], row["stay_low"] < DAY < row["stay_high"]])
    assert (np.sum(covered, axis=0) >= stats.binom(100, 0.95).ppf(0.002)).all()


def test_a_stay_that_is_cut_off_adds_time_but_no_ending():
    fit = fit_faults(labelled("FF....FFF...FFFFFF"))
    assert probabilities(fit) == pytest.approx({("ok", "failure"): 2 / 7, ("failure", "ok"): 2 / 10})
    assert fit.states["stay"].tolist() == pytest.approx([210, 300])


def test_no_change_is_counted_across_a_gap():
    history = labelled("..........FF.....FFFF??.....")
    history = history.drop(history.index[15:19])
    assert probabilities(fit_faults(history)) == pytest.approx(
        {("ok", "failure"): 1 / 16, ("failure", "ok"): 1 / 3}
    )
    assert fit_faults(history, max_gap="5 min").transitions["count"].tolist() == [2, 1]


def test_a_fault_that_never_ended_leaves_no_stationary_shares():
    fit = fit_faults(labelled("...FF...S"))
    assert fit.states["share"].isna().all()
    assert "No way back to ok was seen from 'stuck'" in " ".join(fit.notes)
    sensor_with(fit.faults).run()


def test_stays_of_a_fixed_length_are_pointed_out():
    rng = np.random.default_rng(3)
    fit = fit_faults(labelled("".join("." * rng.geometric(0.05) + "FFFFF" for _ in range(40))))
    assert [note[:26] for note in fit.notes] == ["Stays in failure vary less"]


def test_without_repairs_only_the_onsets_stay():
    counts = {"failure": 15, "wrong_gain": 3, "calibration": 102}
    fit = fit_faults(counts=counts, stays=STAYS, step=900, duration="27503 steps", repairs=False)
    assert fit.faults["transitions"] == {"ok": {"failure": 0.0006736}}
    assert "leaves: {wrong_gain: 0.0294}" in fit.notes[0]


@pytest.mark.parametrize(
    ("sensor", "samples", "episodes"),
    [
        ("temp", 198, 14),
        ("cond", 519, 6),
        ("ph", 123, 7),
        ("do", 5674, 5),
        ("turb", 71, 15),
        ("stage", 5021, 10),
    ],
)
def test_the_flags_of_the_logan_river(logan, sensor, samples, episodes):
    flags = logan.data[f"{sensor}_qual"]
    fit = fit_faults(logan, flags.name, labels=dict.fromkeys(flags.dropna(), "failure"), max_gap="1 h")
    # The file's four absent rows count as time here, and an episode at either end is cut off.
    assert fit.states["observed"]["failure"] * (len(flags) + 3) == pytest.approx(samples, abs=4)
    assert fit.states["ended"]["failure"] + flags.iloc[[-1]].count() == episodes
    sensor_with(from_yaml(str(fit_faults(logan, flags.name)))["faults"]).run()


@pytest.fixture(scope="module")
def logan():
    return cosim.read_table(outside_data("logan-river-2019.csv"))


@pytest.mark.parametrize(
    "labels",
    [
        ["ok", "Drift", "WRONG GAIN", "shift", "sensitivity_drift", "reduced_capacity", "maintenance"],
        ["Good", "a: b # {c}", "<", ">", "Störung\t2", "=1+1", "<script>"],
        [0, 1, -1, 2.5],
    ],
)
def test_what_is_printed_can_be_pasted_and_checked(labels, tmp_path):
    rows = [item for label in labels[1:] for item in [labels[0]] * 5 + [label] * 3]
    timed({"label": [*rows, labels[0]]}).to_csv(tmp_path / "history.csv")
    block = invoke("fit-faults", tmp_path / "history.csv").stdout
    assert len(from_yaml(block)["faults"]["transitions"]) == len(labels)
    head = "duration: 1 d\ncomponents:\n  x: {type: source, value: 1}\n  lt:\n    type: sensor\n"
    pasted = f"{head}    input: x\n    every: 1 h\n{textwrap.indent(block, '    ')}"
    (tmp_path / "pasted.yaml").write_text(pasted, "utf-8")
    invoke("check", tmp_path / "pasted.yaml")


def test_a_state_that_is_always_left_at_once_has_a_row_of_at_most_one():
    rows = [item for label in "abcdef" for item in ("ok", "ok", "failure", label)]
    assert (
        sum(fit_faults(timed({"state": [*rows, "ok"]})).faults["transitions"]["failure"].values())
        <= 1 + 1e-12
    )


def test_the_command_reads_a_runs_folder_and_its_events(tmp_path):
    faults = {"script": [{"at": "90 min", "until": "2 h", "state": "failure"}]}
    sensor_with(faults, "10 h").run(out=tmp_path / "run")
    whole, events = (
        from_yaml(invoke("fit-faults", tmp_path / name).stdout) for name in ("run", "run/events.parquet")
    )
    assert whole["faults"]["transitions"] == {
        "ok": {"failure": {"exponential": "9.5 h"}},
        "failure": {"ok": {"exponential": "30 min"}},
    }
    assert events["faults"]["transitions"]["ok"] == {"failure": {"exponential": "90 min"}}


def test_the_command_takes_totals():
    totals = ["--stay", "shift=10steps", "--count", "shift=5", "--duration", "1050 h", "--step", "1h"]
    assert from_yaml(invoke("fit-faults", *totals, "--mode", "shift={bias: 2}").stdout)["faults"] == {
        "step": "1 h",
        "transitions": {"ok": {"shift": 0.005}, "shift": {"ok": 0.1}},
        "modes": {"shift": {"bias": 2}},
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "give a table with labels"),
        ({"stays": {"failure": 251}, "shares": {"failure": 0.1}}, "251 has no unit"),
        ({"stays": {"failure": "1 d"}, "shares": {"failure": 14}}, "For 14 %, write 0.14"),
        ({"stays": {"failure": "1 d"}, "counts": {"failure": 3}}, "need the `duration`"),
        ({"stays": {"failure": "1 d"}, "counts": {"failure": 3}, "duration": "2 d"}, "a share of -0.5"),
        ({"stays": {"failure": "1 d"}, "shares": {"stuck": 0.1}}, "stay of 'stuck' is missing"),
        (
            {"stays": {"drift": "1 d", "calibration": "1 d"}, "shares": {"drift": 0.2, "calibration": 0.1}},
            "too few calibrations",
        ),
        ({"stays": {"failure": "9 d"}, "shares": {"failure": 0.1}, "duration": "9 d"}, "less than one stay"),
        ({"table": labelled("....")}, "never changes"),
        ({"table": labelled("FFSS")}, "none of the labels"),
        ({"table": labelled("..F.").reset_index(drop=True)}, "no time column"),
        ({"table": timed({"level": np.arange(99)})}, "over 20 different values"),
        ({"table": timed({"a": [0, 1], "b": [0, 1]})}, "Choose from: a, b"),
        ({"table": labelled("..F."), "modes": {"failur": {}}}, "Did you mean 'failure'"),
        ({"table": labelled("..F."), "modes": {"failure": {"bias": 1}}}, "'failure' has no bias"),
        ({"table": labelled("..F."), "step": "1 h"}, "without a table"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(cosim.InputError, match=message):
        fit_faults(**arguments)
