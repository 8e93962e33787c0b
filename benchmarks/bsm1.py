"""CPU time per simulated day of BSM1 in closed loop, with noisy sensors at 1 min, against bsm2-python.

Both simulate the dry-weather file that ships with bsm2-python, and keep their results in memory. They take
turns of three hours. Each one's first turn is left out, as bsm2-python compiles itself during it.
"""

import subprocess
import time

import cosim
from benchmarks.measure import show
from benchmarks.peers import python_with

MINUTES, TURNS = 180, 8

PEER = """
import pathlib, sys, time
import bsm2_python
from bsm2_python.bsm1_cl import BSM1CL

influent = str(pathlib.Path(bsm2_python.__file__).parent / "data" / "dryinfluent.csv")
plant = BSM1CL(data_in=influent, timestep=1 / 1440, use_noise=2)
print(influent, flush=True)
for line in sys.stdin:
    start = time.process_time()
    for minute in range(*map(int, line.split())):
        plant.step(minute)
    print(time.process_time() - start, flush=True)
"""


def main() -> None:
    python = python_with("bsm2-python", "bsm2-python==0.0.16")
    ours, theirs = [], []
    with subprocess.Popen(
        [python, "-Ic", PEER], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as peer:
        influent = {"components.influent.file": peer.stdout.readline().strip()}
        with cosim.Scenario.load("bsm1/closed-loop").override(influent).start() as sim:
            for turn in range(1 + TURNS):
                print(turn * MINUTES, (turn + 1) * MINUTES, file=peer.stdin, flush=True)
                theirs.append(float(peer.stdout.readline()))
                start = time.process_time()
                sim.advance(f"{MINUTES} min")
                ours.append(time.process_time() - start)
    days = TURNS * MINUTES / 1440
    seconds = {"cosim": sum(ours[1:]) / days, "bsm2-python": sum(theirs[1:]) / days}
    show("BSM1 in closed loop, per simulated day", seconds, "s", "cosim")


if __name__ == "__main__":
    main()
