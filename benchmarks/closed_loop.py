"""CPU time per step of a closed loop: cosim against other ways to simulate it, and where cosim's time goes.

Usage: python -m benchmarks.closed_loop [SCALE]. A SCALE of 0.1 takes a tenth of the steps.

Each contender has a process of its own, and they take turns. A step's cost is the difference between the
quickest long run and the quickest short one, which leaves out imports, set-up and loading the FMU for all
alike. Before it is timed, each one must give the same table as cosim.
"""

import sys
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from benchmarks.loop import parts, with_cosim
from benchmarks.loop.task import COLUMNS, NOISE, quadtank
from benchmarks.loop.worker import Contender, Failure, Worker
from benchmarks.measure import judge, show

ROUNDS, SHORT, CHECKED = 7, 10, 600
BY_HAND, COSIM = "FMPy by hand", "cosim"
CONTENDERS = {
    "C": Contender("in_c", 1_000_000, "no Parquet"),
    COSIM: Contender("with_cosim", 200_000),
    BY_HAND: Contender("by_hand", 200_000),
    "SimPy and FMPy": Contender("with_simpy", 40_000),
    "libcosimpy": Contender(
        "with_libcosimpy", 20_000, "no Parquet; sensors and PIs in Python", ("libcosimpy==0.0.6",)
    ),
    "cosimtlk": Contender(
        "with_cosimtlk",
        10_000,
        "no Parquet; the pumps act one step late",
        ("cosimtlk==0.6.8", "fmpy==0.3.32", "pydantic", "requests"),  # it needs the last two, but omits them
        late=True,
    ),
    "mosaik": Contender("with_mosaik", 2_000, "no Parquet", ("mosaik==3.6.0", "fmpy==0.3.32")),
}


def verify(worker: Worker, fmu: Path, late: bool) -> float:
    """Refuse a contender that does another job. Otherwise give its largest difference from cosim.

    Whole tables are compared from the start, as any controller with an integral ends at the set points.
    """
    ours = with_cosim.scenario(fmu, CHECKED, noise=0, late=late).run().signals.reset_index()
    expected, quiet = ours[list(COLUMNS)].to_numpy(), np.array(worker.table(CHECKED, noise=0))
    if quiet.shape != expected.shape:
        raise Failure(f"its table has the shape {quiet.shape}, and cosim's has {expected.shape}")
    if not (difference := np.abs(quiet - expected).max()) < 1e-9:
        raise Failure(f"without noise, its table differs from cosim's by {difference:.3g}")
    noisy = dict(zip(COLUMNS, np.transpose(worker.table(CHECKED, NOISE)), strict=True))
    for n in (1, 2):
        deviation = np.std(noisy[f"lt{n}"] - noisy[f"plant.h{n}"])
        if not abs(deviation / NOISE - 1) < 4 / np.sqrt(2 * CHECKED):  # four standard errors
            raise Failure(f"the noise of lt{n} is {deviation:.3g}, not {NOISE}")
    return difference


def race(workers: dict[str, Worker], scale: float) -> dict[str, float]:
    """Each one's microseconds per step."""
    steps = {name: max(1, round(scale * CONTENDERS[name].steps)) for name in workers}
    short, long = ({name: [] for name in workers} for _ in range(2))
    for _ in range(ROUNDS):
        for name, worker in workers.items():
            short[name].append(worker.seconds(SHORT))
            long[name].append(worker.seconds(SHORT + steps[name]))
    return {name: 1e6 * (min(long[name]) - min(short[name])) / steps[name] for name in workers}


def main(scale: float) -> None:
    fmu, workers, differences, failures = quadtank(), {}, [], {}
    with ExitStack() as stack:
        for name, contender in CONTENDERS.items():
            try:
                worker = stack.enter_context(contender.start(fmu))
                differences.append(verify(worker, fmu, contender.late))
                workers[name] = worker
            except Failure as failure:
                if name in (COSIM, BY_HAND):
                    raise
                failures[name] = failure
        costs = race(workers, scale)
    show("Closed loop, per step", costs, "µs", BY_HAND, {name: CONTENDERS[name].note for name in costs})
    for name, failure in failures.items():
        print(f"  {name} was NOT MEASURED: {failure}")
    print(f"Without noise, {CHECKED} steps of each are within {max(differences):.1g} of cosim's.")
    judge("cosim against the loop by hand", costs[COSIM] / costs[BY_HAND], 0.8, "x")
    shares = parts.costs(fmu, max(1, round(scale * CONTENDERS[COSIM].steps)), ROUNDS)
    show("Where cosim's time goes, per step", shares | {"all": sum(shares.values())}, "µs", "all")


if __name__ == "__main__":
    main(float(sys.argv[1]) if len(sys.argv) > 1 else 1.0)
