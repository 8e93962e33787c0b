"""Kills, full disks and rival runs, with real processes."""

import os
import resource
import signal
import subprocess
import time
import warnings
from contextlib import contextmanager

import numpy as np
import pytest

import cosim
from cosim.results.store import FolderStore
from tests.support import COMMAND, cli, environment

ENDLESS = """\
duration: 100 y
components:
  clock: {type: expression, formula: time, every: 1 s}
record: {every: 1 s}
kpis:
  last: {type: last, signal: clock}
"""
FOUR_FILES = {"signals.parquet", "events.parquet", "kpis.parquet", "run.json"}


@contextmanager
def running(folder, *arguments, **options):
    (folder / "tmp").mkdir(exist_ok=True)
    options = {"env": environment() | {"TMPDIR": str(folder / "tmp")}, "stderr": subprocess.PIPE} | options
    with subprocess.Popen([*COMMAND, *arguments], cwd=folder, text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()
    assert not list((folder / "tmp").iterdir())


def rows_in(folder, at_least=1):
    """Waits for some rows."""
    deadline = time.monotonic() + 120
    while time.monotonic() < deadline:
        with warnings.catch_warnings(action="ignore"):
            if (folder / "run.json").exists() and (rows := len(cosim.load(folder).signals)) >= at_least:
                return rows
        time.sleep(0.05)
    raise AssertionError("the run wrote no rows")


def assert_whole(result, at_least):
    assert len(result.signals) >= at_least
    np.testing.assert_array_equal(result.signals["clock"], np.arange(len(result.signals)))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "s.yaml").write_text(ENDLESS)
    return tmp_path


def test_after_kill_9_every_flushed_row_opens_even_if_the_last_chunk_is_torn(folder):
    with running(folder, "run", "s.yaml", "--out", "out") as process:
        flushed = rows_in(folder / "out")
        process.kill()
    journal = folder / "out" / "signals.journal"
    whole = journal.read_bytes()
    for torn in (b"", whole[:3], whole[:100]):
        journal.write_bytes(whole + torn)
        with pytest.warns(UserWarning, match="incomplete"):
            result = cosim.load(folder / "out")
        assert not result.complete
        assert_whole(result, flushed)
    assert cli("run", "s.yaml", "--out", "out", "--force", "--set", "duration=5", cwd=folder).returncode == 0
    assert {item.name for item in (folder / "out").iterdir()} == FOUR_FILES


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_ctrl_c_and_sigterm_close_the_run_properly(folder, number):
    with running(folder, "run", "s.yaml", "--out", "out") as process:
        flushed = rows_in(folder / "out")
        process.send_signal(number)
        message = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert message.startswith("Interrupted. What was simulated")
    assert {item.name for item in (folder / "out").iterdir()} == FOUR_FILES
    with pytest.warns(UserWarning, match="was interrupted"):
        result = cosim.load(folder / "out")
    assert_whole(result, flushed)
    assert result.kpis["last"] == pytest.approx(result.signals.index[-1], abs=1)


def test_when_no_more_can_be_written_the_error_is_clear_and_the_rows_so_far_open(folder):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (4_000_000, 4_000_000))

    with running(folder, "run", "s.yaml", "--out", "out", preexec_fn=limit_file_size) as process:
        message = process.communicate(timeout=120)[1]
    assert process.returncode == 1
    assert message.startswith("cannot write to out: File too large.")
    with pytest.warns(UserWarning, match="failed"):
        assert_whole(cosim.load(folder / "out"), 1000)


@pytest.mark.parametrize("out", ["s.yaml/out", "/proc/out" if os.geteuid() == 0 else "locked/out"])
def test_a_folder_that_cannot_be_written_is_refused(folder, out):
    (folder / "locked").mkdir(mode=0o555)
    done = cli("run", "s.yaml", "--out", out, cwd=folder)
    assert done.returncode == 2
    assert done.stderr.startswith(f"{out}: cannot write results here")


def test_two_runs_at_once_build_the_same_plant_and_get_folders_of_their_own(tmp_path):
    arguments = ("run", "quadtank/demo", "--set", "duration=1 h")
    env = environment() | {"COSIM_CACHE": str(tmp_path / "cache"), "TMPDIR": str(tmp_path / "tmp")}
    with running(tmp_path, *arguments, env=env) as one, running(tmp_path, *arguments, env=env) as other:
        assert [(process.communicate(timeout=300)[1], process.returncode) for process in (one, other)] == [
            ("", 0)
        ] * 2
    first, second = (cosim.load(tmp_path / "runs" / name) for name in ("demo-1", "demo-2"))
    assert first.signals.equals(second.signals)
    assert first.events.equals(second.events)


HANGING = """\
import time, cosim
class Hang(cosim.Component):
    def build(self, ctx):
        ctx.every(100, lambda: time.sleep(600), offset=100)
"""


def test_the_rows_before_a_component_hangs_reach_the_disk(folder):
    (folder / "hang.py").write_text(HANGING)
    hang = "components.hang={type: python, object: 'hang.py:Hang'}"
    with running(folder, "run", "s.yaml", "--out", "out", "--set", hang) as process:
        rows_in(folder / "out", 100)
        process.kill()
    with pytest.warns(UserWarning, match="incomplete"):
        assert_whole(cosim.load(folder / "out"), 100)


@pytest.mark.parametrize(
    "code",
    [
        "try: signal.raise_signal(signal.SIGTERM)\nexcept KeyboardInterrupt: raise ImportError from None",
        "class Brief:\n    def __del__(self): signal.raise_signal(signal.SIGTERM)\nBrief()\nwhile True: pass",
    ],
    ids=["disguised", "dropped"],
)
def test_an_interrupt_during_an_import_is_still_an_interrupt(folder, code):
    (folder / "s.py").write_text(f"import signal\n{code}")
    done = cli("run", "s.py", cwd=folder)
    assert (done.returncode, done.stderr.strip(), (folder / "runs").exists()) == (130, "", False)


def test_an_interrupt_while_the_folder_is_made_leaves_a_closed_run(folder, monkeypatch):
    def interrupted(*arguments):
        signal.raise_signal(signal.SIGTERM)
        return FolderStore(*arguments)

    monkeypatch.setattr("cosim.scenario.simulation.FolderStore", interrupted)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            cosim.run(folder / "s.yaml", out=folder / "out")
    finally:
        signal.signal(signal.SIGTERM, before)
    assert {item.name for item in (folder / "out").iterdir()} == FOUR_FILES
    with pytest.warns(UserWarning, match="was interrupted"):
        cosim.load(folder / "out")
