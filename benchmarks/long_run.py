"""Peak memory of the closed loop, with every step stored as Parquet, against a tenth of the steps.

Usage: python -m benchmarks.long_run [STEPS]. The default ten million steps need 1.5 GB of temporary disk.
"""

import multiprocessing
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TypeVar

from benchmarks.loop.task import NOISE, quadtank
from benchmarks.measure import judge, show

T = TypeVar("T")


def apart(function: Callable[..., T], *arguments: object) -> T:
    """Call it in a new process. That inherits this one's peak memory, so this one imports nothing heavy."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def peak_bytes() -> int:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def simulate(fmu: Path, steps: int) -> tuple[float, str]:
    """The peak memory in MiB, and a note on the run."""
    import pyarrow.parquet as pq

    from benchmarks.loop import with_cosim

    with tempfile.TemporaryDirectory() as folder:
        start = time.process_time()
        with_cosim.run(fmu, steps, NOISE, Path(folder))
        seconds, peak = time.process_time() - start, peak_bytes()
        stored = Path(folder, "signals.parquet")
        if (rows := pq.read_metadata(stored).num_rows) != steps + 1:
            raise RuntimeError(f"{steps:,} steps stored {rows:,} rows")
        return peak / 2**20, f"{seconds:.3g} s of CPU, {stored.stat().st_size / 2**20:.0f} MiB of Parquet"


def main(steps: int) -> None:
    fmu, peaks, notes = apart(quadtank), {}, {}
    for count in (steps // 10, steps):
        name = f"{count:,} steps"
        peaks[name], notes[name] = apart(simulate, fmu, count)
    short, long = peaks
    show("Peak memory", peaks, "MiB", short, notes)
    judge("the peak of ten times the steps", peaks[long] / peaks[short], 1.2, "x")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000_000)
