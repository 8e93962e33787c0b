"""A study's folder: growing it, noticing changes, kept tables and replays."""

import errno
import shutil

import pandas as pd
import pytest

import cosim
from cosim.study import load_study, run_study, store
from tests.study.support import PARTS, write_study

TWO_CASES = "replicates: 3\nvary: {components.x.mean: [0, 1]}\n"
PYTHON_STUDY = """\
import cosim
from offsets import offset

class Level(cosim.Component):
    value: float

    def build(self, ctx):
        ctx.output(initial=self.value * GAIN + offset() + ctx.rng("noise").random())

GAIN = 2

def make(value, extra):
    kpis = {"y": {"type": "last", "signal": "x"}}
    return cosim.Scenario(duration=1, components={"x": Level(value=value + extra)}, kpis=kpis)

sample = {"extra": {"uniform": [0, 1]}}
study = cosim.Study(scenario=make, replicates=2, vary={"value": [1, 2]}, sample=sample)
"""


def test_more_replicates_and_new_goals_reuse_the_runs_even_in_a_moved_project(folder, inline):
    (folder / "old").mkdir()
    run_study(write_study(folder / "old", TWO_CASES), out="old/out")
    shutil.move("old", "new")
    inline.clear()
    grown = run_study(
        "new/study.yaml", out="new/out", replicates=4, overrides={"objective": {"maximize": "y"}}
    )
    assert sorted(inline) == [(0, 3), (1, 3)]
    assert grown.best == "x.mean=1"
    assert grown.results.equals(run_study("new/study.yaml", replicates=4).results)
    with pytest.raises(cosim.InputError, match="holds runs of 4 replicates"):
        run_study("new/study.yaml", out="new/out")


@pytest.mark.parametrize(
    ("file", "old", "new", "told"),
    [
        ("s.yaml", "x > 1", "x > 2", "the scenario"),
        ("s.yaml", "duration", "seed: 4\nduration", "the seed"),
        ("study.yaml", "[0, 1]", "[0, 2]", "the cases"),
        ("parts.py", "sd * noise", "sd * -noise", "the file parts.py"),
    ],
)
def test_a_changed_study_is_refused_until_forced(folder, inline, file, old, new, told):
    study = write_study(folder, TWO_CASES)
    before = run_study(study, out="out").results
    (folder / "out" / "notes.txt").write_text("mine")
    (folder / file).write_text((folder / file).read_text().replace(old, new))
    with pytest.raises(cosim.InputError, match=f"What has changed: {told}\\. "):
        run_study(study, out="out")
    assert load_study("out").results.equals(before)
    assert run_study(study, out="out", force=True).results.equals(run_study(study).results)
    assert (folder / "out" / "notes.txt").read_text() == "mine"


@pytest.fixture
def python_study(folder):
    (folder / "offsets.py").write_text("def offset():\n    return 10\n")
    (folder / "study.py").write_text(PYTHON_STUDY)
    return folder / "study.py"


def test_a_python_study_changes_with_its_code_but_not_with_the_rest_of_its_file(folder, inline, python_study):
    run_study(python_study, out="out")
    python_study.write_text("# a remark\n" + PYTHON_STUDY.replace("replicates=2", "replicates=3"))
    assert len(run_study(python_study, out="out").results) == len(inline) == 6
    for old, new in (("GAIN = 2", "GAIN = 3"), ("* GAIN +", "* GAIN -"), ("value + extra", "value - extra")):
        python_study.write_text(PYTHON_STUDY.replace(old, new))
        with pytest.raises(cosim.InputError, match="different study"):
            run_study(python_study, out="out", replicates=3)
    python_study.write_text(PYTHON_STUDY)
    (folder / "offsets.py").write_text("def offset():\n    return 11.0\n")
    with pytest.raises(cosim.InputError, match=r"the file offsets\.py"):
        run_study(python_study, out="out", replicates=3)


def test_a_python_study_is_replayed_from_its_file(folder, inline, python_study):
    stored = run_study(python_study, out="out", seed=5, overrides={"duration": 3}).results
    scenario = load_study("out").scenario("value=2", 1)
    assert (scenario.run().kpis["y"], scenario.duration.seconds) == (stored["y"].iloc[-1], 3)


def test_a_replay_repeats_a_run_from_the_stored_scenario_and_warns_of_changed_files(folder, inline):
    study = write_study(folder, TWO_CASES + "sample: {components.x.sd: {uniform: [1, 2]}}")
    stored = run_study(study, out="out").results
    study.unlink()
    (folder / "s.yaml").unlink()
    again = load_study("out").scenario("x.mean=1", 2).run()
    assert (again.kpis["y"], len(again.signals)) == (stored["y"].iloc[-1], 3)
    (folder / "parts.py").write_text(PARTS + "# edited\n")
    with pytest.warns(UserWarning, match=r"the file parts\.py"):
        load_study("out").scenario()
    with pytest.raises(cosim.InputError, match="from 0 to 2"):
        load_study("out").scenario(replicate=3)


def test_kept_signals_are_a_partitioned_dataset_that_force_clears(folder, inline):
    study = write_study(
        folder, "replicates: 2\ncases: {a/b: , '../c': {components.x.mean: 5}}\nkeep: signals"
    )
    result = run_study(study, out="out")
    signals = pd.read_parquet("out/signals", filters=[("case", "==", "../c"), ("replicate", "==", 1)])
    assert list(signals["x"]) == [result.results["y"].iloc[-1]] * 3
    assert list(result.table("signals")) == ["case", "replicate", "time", "high", "x"]
    assert len(load_study("out").table("signals")) == 12
    assert run_study(study, out="out", force=True, overrides={"keep": None}).results.equals(result.results)
    assert not (folder / "out" / "signals").exists()


def test_a_folder_that_holds_something_else_is_refused(folder, inline):
    study = write_study(folder, "")
    with pytest.raises(cosim.InputError, match="holds other files"):
        run_study(study, out=".")
    cosim.run("s.yaml", out="run")
    (folder / "results.parquet").write_text("mine")
    for out in (".", "run"):
        with pytest.raises(cosim.InputError, match="not from a cosim study"):
            run_study(study, out=out, force=True)
    assert (folder / "results.parquet").read_text() == "mine"


def test_failed_runs_stay_failed_unless_retried(folder, inline):
    study = write_study(folder, "replicates: 3\ncases: {a: , b: {components.x.mishap: raise}}")
    for options, made in (({}, 6), ({}, 6), ({"retry": True}, 7)):
        with pytest.warns(UserWarning, match="1 run"):
            result = run_study(study, out="out", **options)
        assert len(inline) == made
    assert result.failures.iloc[0].tolist()[:2] == ["b", 1]
    assert result.summary.iloc[2][["n", "missing", "pairs", "verdict"]].tolist() == [2, 1, 2, "same"]
    assert result.cautions[0].startswith("1 of 6 runs failed, in 'b'.")
    with pytest.raises(cosim.RunError, match=r"every run failed.*no luck"):
        run_study(write_study(folder, "overrides: {components.x.mishap: raise, components.x.at: 0}"))


def test_a_study_that_stops_anywhere_resumes_to_the_same_stages_and_draws(folder, inline, monkeypatch):
    text = "until: {kpi: y, within: 0.5}\nsample: {components.x.sd: {uniform: [1, 2]}}"
    study = write_study(folder, TWO_CASES + text)
    whole = run_study(study)
    assert len(whole.info["stages"]) > 2
    assert whole.cautions[0] == f"After {whole.info['replicates']} replicates, y is known to within 0.5."
    append, room = store.StudyFolder.append, iter(range(1, 999))

    def fill_up(self, outcome):
        with self._writing():
            if next(room) % 17 == 0:
                self._journal.write(b'[0, 1, null, {"y"')
                raise OSError(errno.ENOSPC, "No space left on device")
        append(self, outcome)

    monkeypatch.setattr(store.StudyFolder, "append", fill_up)
    for _ in range(len(whole.results) // 16):
        with pytest.raises(cosim.RunError, match="No space left"):
            run_study(study, out="out")
    assert run_study(study, out="out").results.equals(whole.results)
