"""Crashes, hangs, kills, full disks and rival commands, with real processes."""

import resource
import signal
import subprocess
import sys
import threading

import pandas as pd
import psutil
import pytest

import cosim
from cosim.study import load_study, process, run_study
from tests.study.support import PARTS, SCRIPT, assert_the_script_runs, gone, started, wait_for, write_study
from tests.support import COMMAND, cli, environment

FILES = {"results.parquet", "summary.parquet", "study.json", "scenarios.json"}
BLOCKED = "replicates: 6\noverrides: {components.x.mishap: block, components.x.at: 3, components.x.log: log}"


def names(folder):
    return {item.name for item in folder.iterdir()}


def test_a_run_that_raises_crashes_or_hangs_is_only_a_failed_run_even_on_one_worker(folder):
    write_study(
        folder, "replicates: 2\ntimeout: 2 s\nvary: {components.x.mishap: [none, raise, crash, hang]}"
    )
    done = cli("study", "study.yaml", "--workers", 1, "--out", "out", "--csv", cwd=folder)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False)
    assert "3 of 8 runs failed" in done.stdout
    assert "cosim replay out --case x.mishap=raise --replicate 1" in done.stdout
    results = pd.read_parquet(folder / "out" / "results.parquet")
    assert list(results["status"]) == ["done"] * 3 + ["failed", "done"] * 2 + ["failed"]
    raised, crashed, hung = results["reason"].dropna()
    assert "x failed at t = 0 s: ValueError: no luck (parts.py:" in raised
    assert "signal 11" in crashed and "timeout of 2 s" in hung
    assert names(folder / "out") == FILES | {"results.csv", "summary.csv"}
    replayed = cli("replay", "out", "--case", "x.mishap=raise", "--out", "again", cwd=folder)
    assert replayed.returncode == 0
    assert cosim.load(folder / "again").kpis["y"] == results["y"][2]


def test_without_a_timeout_a_run_fails_once_its_clock_stands_still(folder, monkeypatch):
    follow = process.Worker._follow

    def impatient_once_warm(self, running, job):
        monkeypatch.setattr(process, "STALL_SECONDS", 0.5 if job.replicate else 600)
        return follow(self, running, job)

    monkeypatch.setattr(process.Worker, "_follow", impatient_once_warm)
    before = set(psutil.Process().children(recursive=True))
    with pytest.warns(UserWarning, match="1 run"):
        result = run_study(
            write_study(folder, "replicates: 2\noverrides: {components.x.mishap: hang}"), workers=1
        )
    assert "stood still" in result.failures["reason"][0]
    assert gone(set(psutil.Process().children(recursive=True)) - before)


def test_two_workers_give_the_table_of_one_process_with_the_stopping_rule_too(folder, request):
    study = write_study(
        folder, "replicates: 4\nvary: {components.x.sd: [1, 2]}\nuntil: {kpi: y, within: 0.6}"
    )
    parallel = run_study(study, workers=2)
    request.getfixturevalue("inline")
    alone = run_study(study)
    assert alone.info["replicates"] > 20
    assert parallel.results.equals(alone.results) and parallel.summary.equals(alone.summary)


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT, signal.SIGTERM])
def test_a_stopped_study_leaves_no_process_and_resumes_without_repeating_a_run(folder, inline, number):
    study, out = write_study(folder, BLOCKED), folder / "runs" / "study-1"
    with started(folder, "study", study, "--workers", 1) as command:
        wait_for(lambda: (folder / "stuck").exists() and (out / "runs.journal").read_text().count("\n") == 3)
        with pytest.raises(cosim.InputError, match="another run is writing"):
            run_study(study, out=out, force=True)
        children = psutil.Process(command.pid).children(recursive=True)
        command.send_signal(number)
        message = command.communicate(timeout=60)[1]
    assert len(children) == 2
    wait_for(lambda: gone(children), 10)
    with pytest.warns(UserWarning, match="incomplete"):
        part = load_study(out)
    assert (len(part.results), part.info["runs"]["waiting"]) == (3, 3)
    assert "3 of its 6 runs have not been made" in part.cautions[0]
    (folder / "go").touch()
    if number == signal.SIGKILL:
        with (out / "runs.journal").open("a") as journal:
            journal.write('[0, 3, null, {"y": 0.')
        assert "6 runs, 3 of them from before" in cli("study", study, "--workers", 1, cwd=folder).stdout
    else:
        assert (command.returncode, names(out)) == (130, FILES)
        assert message.startswith("Interrupted.") and "keeps 3 finished runs" in message
        run_study(study, out=out)
    assert sorted(line[-1] for line in (folder / "log").read_text().splitlines()) == list("0123345")
    assert (names(out), names(out.parent)) == (FILES, {"study-1"})
    assert load_study(out).results.equals(run_study(study).results)


def test_a_full_disk_is_told_and_what_was_written_resumes(folder, inline):
    study = write_study(folder, "replicates: 100")
    done = subprocess.run(
        [*COMMAND, "study", study, "--out", "out", "--workers", "1"],
        env=environment() | {"PYTHONDONTWRITEBYTECODE": "1"},
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000)),
        check=False,
    )
    assert (done.returncode, done.stderr.partition(":")[0]) == (1, "cannot write to out")
    with pytest.warns(UserWarning, match="incomplete"):
        kept = len(load_study("out").results)
    resumed = run_study(study, out="out")
    assert 0 < kept == 100 - len(inline) < 100
    assert resumed.results.equals(run_study(study).results)
    assert names(folder / "out") == FILES


def test_a_file_that_is_edited_midway_stops_the_study(folder):
    study = write_study(
        folder, "replicates: 2000\noverrides: {components.x.log: log, components.x.seconds: 0.01}"
    )

    def edit():
        wait_for((folder / "log").exists)
        (folder / "new").write_text(PARTS + "# edited\n")
        (folder / "new").replace(folder / "parts.py")

    threading.Thread(target=edit).start()
    with pytest.raises(cosim.RunError, match=r"parts\.py changed while the study ran"):
        run_study(study, workers=1)


def test_a_worker_starts_and_keeps_tables_without_the_slow_imports(folder):
    class Slow(cosim.Component):
        def build(self, ctx):
            ctx.output(initial=len({"pandas", "scipy"} & sys.modules.keys()))

    scenario = cosim.Scenario(
        duration=1, components={"x": Slow()}, kpis={"y": {"type": "last", "signal": "x"}}
    )
    result = cosim.Study(scenario=scenario, replicates=2, keep="signals").run(workers=1, out=folder)
    assert list(result.results["y"]) == [0, 0]


def test_typed_in_code_and_a_script_without_a_guard_run_their_own_components_and_resume(folder):
    assert_the_script_runs(folder, "-c", SCRIPT, "typed")
    for _ in range(2):
        assert_the_script_runs(folder, "script.py", "out")
