"""A real Dask scheduler and two workers on loopback, each in a folder of its own."""

import json
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

import cosim
from cosim.study import load_study, run_study
from tests.study.support import assert_the_script_runs, gone, started, wait_for, write_study
from tests.support import PLANTS, absent, environment

NODE = """\
import asyncio, sys
from distributed import Scheduler, Worker

async def main():
    local = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    if sys.argv[1] == "scheduler":
        node = Scheduler(port=0, scheduler_file="address.json", **local)
    else:
        node = Worker(sys.argv[1], nthreads=1, local_directory="space", **local)
    async with node:
        await node.finished()

asyncio.run(main())
"""
SCENARIO = """\
duration: 2 min
components:
  plant: {type: fmu, model: ../models/QuadTank.mo, step: 1 s, inputs: {v1: pump, v2: 3}}
  pump: {type: source, file: data/pump.csv, column: volts}
  lt1: {type: sensor, input: plant.h1, every: 10 s, noise: 0.1}
  gauge: {type: python, object: gauge.py:Gauge, table: data/gain.txt}
kpis:
  level: {type: mean, signal: lt1}
  gain: {type: last, signal: gauge}
"""
GAUGE = """\
import time
import cosim
from helpers.scale import scale

class Gauge(cosim.Component):
    table: cosim.FilePath
    seconds: float = 0

    def build(self, ctx):
        ctx.output(initial=scale(float(self.table.read_text())))
        ctx.on_start(lambda: time.sleep(self.seconds))
"""
PROJECT = {
    "work/s.yaml": SCENARIO,
    "work/study.yaml": "scenario: s.yaml\nreplicates: 20\nkeep: events\nvary: {seed: [1, 2]}",
    "work/gauge.py": GAUGE,
    "work/helpers/__init__.py": "",
    "work/helpers/scale.py": "from .factor import FACTOR\n\ndef scale(value):\n    return FACTOR * value\n",
    "work/helpers/factor.py": "FACTOR = 2\n",
    "work/data/gain.txt": "21",
    "work/data/pump.csv": "time,volts\n0,3\n60,4\n",
    "models/QuadTank.mo": (PLANTS / "quadtank" / "QuadTank.mo").read_text(),
}


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self._stack = folder, stack
        self.scheduler = self.start("scheduler", "scheduler")
        file = folder / "scheduler" / "address.json"
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start(self, name, argument=None):
        (home := self.folder / name).mkdir()
        settings = {"COSIM_CACHE": str(home / "cache"), "DASK_TEMPORARY_DIRECTORY": str(home)}
        node = subprocess.Popen(
            [sys.executable, "-c", NODE, argument or self.address],
            cwd=home,
            env=environment() | settings,
            stderr=self._stack.enter_context((home / "log").open("w")),
        )
        self._stack.callback(node.wait)
        self._stack.callback(node.kill)
        return psutil.Process(node.pid)

    def mirrors(self, name):
        return list(self.folder.glob(f"{name}/space/**/cosim-*/"))


@pytest.fixture
def cluster(folder):
    try:
        import distributed  # noqa: F401
    except ImportError:
        absent("the cluster extra is not installed")
    with ExitStack() as stack:
        yield Cluster(folder, stack)


def test_a_cluster_without_our_files_gives_the_same_table_though_a_worker_is_killed(folder, cluster, inline):
    for name, text in PROJECT.items():
        (folder / "project" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "project" / name).write_text(text)
    study, journal = folder / "project" / "work" / "study.yaml", folder / "out" / "runs.journal"
    alone = run_study(study, out="alone")
    slowly = "--set", "components.gauge.seconds=0.2"
    with started(folder, "study", study, "--out", "out", "--scheduler", cluster.address, *slowly) as command:
        wait_for(lambda: journal.exists() or command.poll() is not None)
        shutil.rmtree(folder / "project")
        first = cluster.start("first")
        wait_for(lambda: journal.read_text().count("\n") >= 2)
        second = cluster.start("second")
        children = wait_for(second.children)
        assert journal.read_text().count("\n") < 40
        sockets = [each for node in (cluster.scheduler, first, second) for each in node.net_connections()]
        assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
        doomed = first.children(recursive=True)
        first.kill()
        message = command.communicate(timeout=300)[1]
    assert (command.returncode, message) == (
        0,
        f"the cluster at {cluster.address} has no workers. Waiting for one.\n",
    )
    remote = load_study("out")
    assert set(remote.results["gain"]) == {42}
    assert remote.results.equals(alone.results) and remote.summary.equals(alone.summary)
    assert remote.table("events").equals(alone.table("events"))
    wait_for(lambda: gone([*doomed, *children]) and not cluster.mirrors("second"), 30)

    assert_the_script_runs(folder, "script.py", "from-script", cluster.address)
    wait_for(lambda: not cluster.mirrors("second"), 30)

    # A client that is killed leaves nothing on the cluster either, and a lost scheduler is told.
    hanging = write_study(folder, "overrides: {components.x.mishap: hang, components.x.at: 0}")
    with started(folder, "study", hanging, "--scheduler", cluster.address) as command:
        wait_for((folder / "second" / "stuck").exists)
        children = second.children(recursive=True)
        assert cluster.mirrors("second")
    wait_for(lambda: gone(children) and not cluster.mirrors("second"), 30)
    with started(folder, "study", hanging, "--scheduler", cluster.address) as command:
        wait_for(second.children)
        cluster.scheduler.kill()
        message = command.communicate(timeout=120)[1]
    assert (command.returncode, "Traceback" in message) == (1, False)
    assert "the same command resumes" in message


def test_an_address_without_a_scheduler_is_refused_before_a_folder_is_made(folder, monkeypatch):
    monkeypatch.setattr("cosim.study.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(cosim.InputError, match="no Dask scheduler answers"):
            run_study(
                write_study(folder, ""), scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}", out="out"
            )
    assert not (folder / "out").exists()
