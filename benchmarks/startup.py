"""How long the command line takes to answer, beside a bare interpreter."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
import time
from statistics import median

import psutil

from benchmarks.measure import judge, show

ROUNDS = 9
BARE = "python -c pass"
TARGETS = {"cosim --help": 0.3, "cosim check quadtank/demo": 1.0}


def timed(line: str, env: dict[str, str]) -> tuple[float, float]:
    """A command's wall time and CPU time. Windows does not tell the latter, and gives 0."""
    program, *arguments = line.split()
    path = sys.executable if line == BARE else shutil.which(program, path=sysconfig.get_path("scripts"))
    if path is None:
        sys.exit(f"{program} is not installed beside {sys.executable}. Run `make benchmarks`.")
    wall, cpu = time.perf_counter(), sum(psutil.Process().cpu_times()[2:4])
    subprocess.run([path, *arguments], stdout=subprocess.DEVNULL, env=env, check=True)
    return time.perf_counter() - wall, sum(psutil.Process().cpu_times()[2:4]) - cpu


def main() -> None:
    lines = (BARE, *TARGETS)
    with tempfile.TemporaryDirectory() as bytecode:
        # The first round is left out. It builds the plant, and compiles the bytecode as installing would.
        env = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": bytecode}
        _, *rounds = ({line: timed(line, env) for line in lines} for _ in range(1 + ROUNDS))
    walls, cpus = ({line: median(each[line][kind] for each in rounds) for line in lines} for kind in (0, 1))
    notes = {line: f"{cpu:.2f} s of CPU" for line, cpu in cpus.items() if cpu}
    show(f"Wall time, the median of {ROUNDS} starts", walls, "s", BARE, notes)
    for line, most in TARGETS.items():
        judge(f"`{line}`", walls[line], most, "s")


if __name__ == "__main__":
    main()
