"""What each part of cosim's step costs, found by switching the parts on one after another.

A profiler would charge more for each call than most of these calls take. Here a part that is off keeps its
place in the clock's plan, but does nothing.
"""

import tempfile
import time
from collections.abc import Collection
from pathlib import Path

from benchmarks.loop.task import NOISE
from benchmarks.loop.with_cosim import scenario

OWNERS = {
    "the clock": (),
    "two sensors": ("lt1", "lt2"),
    "two PIDs": ("lic1", "lic2"),
    "the FMU: set, step, get and publish": ("plant",),
    "the record, as far as Arrow": ("record",),
}
STORING = "the journal and Parquet"


def seconds(fmu: Path, steps: int, working: Collection[str], stored: bool) -> float:
    """The CPU time of a run after its set-up, with only the tasks of the `working` components."""
    with tempfile.TemporaryDirectory() as out:
        simulation = scenario(fmu, steps, NOISE).start(out=out if stored else None)
        for wire in simulation._system.wires:
            if wire.task.owner not in working and wire.task.grids:
                wire.task.run = tuple  # the cheapest call that there is
        start = time.process_time()
        simulation.finish()
        return time.process_time() - start


def costs(fmu: Path, steps: int, rounds: int) -> dict[str, float]:
    """The microseconds that each part adds to a step."""
    totals = dict.fromkeys([*OWNERS, STORING], float("inf"))
    for _ in range(rounds):
        working: list[str] = []
        for part, best in totals.items():
            working += OWNERS.get(part, ())
            totals[part] = min(best, seconds(fmu, steps, working, stored=part == STORING))
    before = [0.0, *totals.values()]
    return {part: 1e6 * (total - before[n]) / steps for n, (part, total) in enumerate(totals.items())}
