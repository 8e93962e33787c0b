"""A small random scenario, and ways to run studies of it quickly or in real processes."""

import io
import subprocess
import sys
import time
from collections import deque
from contextlib import contextmanager

import psutil

from cosim.study.jobs import Outcome
from cosim.study.ledger import Ledger
from cosim.study.worker import Server
from tests.support import COMMAND, environment

PARTS = '''\
import ctypes, os, subprocess, sys, time
import cosim

class Draw(cosim.Component):
    """`mean` plus normal noise. It notes each start in `log`, and in replicate `at` it has a `mishap`."""

    mean: float = 0
    sd: float = 1
    mishap: str = ""
    at: int = 1
    log: str = ""
    seconds: float = 0

    def build(self, ctx):
        noise = ctx.rng("noise").normal()
        ctx.output(initial=self.mean + self.sd * noise, unit="m")
        ctx.on_start(lambda: self.start(ctx._system.replicate))

    def start(self, replicate):
        time.sleep(self.seconds)
        if self.log:
            with open(self.log, "a") as file:
                print(self.mean, replicate, file=file)
        if replicate != self.at:
            return
        if self.mishap == "raise":
            raise ValueError("no luck")
        if self.mishap == "crash":
            print("noise on the standard output", flush=True)
            os.kill(os.getpid(), 11)
        if self.mishap == "hang" or (self.mishap == "block" and not os.path.exists("go")):
            subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
            open("stuck", "w").close()
            ctypes.PyDLL(None).sleep(600)  # holds the interpreter's lock
'''
SCENARIO = """\
duration: 10 s
components:
  x: {type: python, object: parts.py:Draw}
  high: {type: expression, formula: x > 1}
record: {every: 5 s}
kpis:
  y: {type: last, signal: x}
  over: {type: last, signal: high}
"""
SCRIPT = """\
import os, sys
import cosim
import gains

print("the script runs")

class Own(cosim.Component):
    value: float

    def build(self, ctx):
        ctx.output(initial=self.value * gains.GAIN * int(os.environ.get("OPENBLAS_NUM_THREADS", 0)))

kpis = {"y": {"type": "last", "signal": "x"}}
scenario = cosim.Scenario(duration=1, components={"x": Own(value=1)}, kpis=kpis)
study = cosim.Study(scenario=scenario, vary={"components.x.value": [1, 2]})
result = study.run(workers=1, out=sys.argv[1], scheduler=sys.argv[2] if sys.argv[2:] else None)
print(list(result.results["y"]))
"""


def assert_the_script_runs(folder, *arguments):
    """Python with these arguments runs `SCRIPT` once, and its workers have its code and one BLAS thread."""
    (folder / "gains.py").write_text("GAIN = 3\n")
    (folder / "script.py").write_text(SCRIPT)
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=environment(),
        capture_output=True,
        text=True,
        check=False,
    )
    assert (done.stdout, done.stderr) == ("the script runs\n[3.0, 6.0]\n", "")


def write_study(folder, text):
    (folder / "parts.py").write_text(PARTS)
    (folder / "s.yaml").write_text(SCENARIO)
    (folder / "study.yaml").write_text("scenario: s.yaml\n" + text)
    return folder / "study.yaml"


class InlinePool:
    """A worker's own code in this process, newest job first. It spares tests the start of an interpreter."""

    room, progress = 3, 0.0

    def __init__(self, made):
        self._jobs, self._server, self._made = deque(), Server(io.BytesIO(), None), made
        self.submit = self._jobs.append

    def next_outcome(self, seconds):
        job = self._jobs.pop()
        self._made.append((job.case, job.replicate))
        return self._server.answer(job)

    def close(self):
        pass


def ledger_of(**kpis):
    """A ledger from arrays by case and replicate. The cases are a, b, c, ..."""
    cases, replicates = len(first := next(iter(kpis.values()))), len(first[0])
    ledger = Ledger({"cases": [chr(97 + i) for i in range(cases)], "kpis": dict.fromkeys(kpis, "")})
    ledger.resize(replicates)
    for case in range(cases):
        for k in range(replicates):
            ledger.enter(Outcome(case, k, None, {kpi: values[case][k] for kpi, values in kpis.items()}))
    return ledger


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def gone(processes):
    def ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(ended, processes))


@contextmanager
def started(folder, *arguments):
    """`cosim` as on a terminal. It must leave no temporary file."""
    (folder / "tmp").mkdir(exist_ok=True)
    with subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        cwd=folder,
        env=environment() | {"TMPDIR": str(folder / "tmp")},
        text=True,
        stderr=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as process:
        try:
            yield process
        finally:
            process.kill()
    assert not list((folder / "tmp").iterdir())
