"""CPU time per step of a closed loop, Parquet included, against a hand-written FMPy loop."""

import tempfile
from functools import partial
from pathlib import Path

from benchmarks.loop import by_hand, with_cosim
from benchmarks.measure import cpu_seconds, show
from cosim.modelica import build
from cosim.scenario.bundled import model_of

STEPS = 200_000


def main() -> None:
    fmu = build(model_of("quadtank"))
    with tempfile.TemporaryDirectory() as folder:

        def turn(contender) -> None:
            contender.run(fmu, STEPS, Path(tempfile.mkdtemp(dir=folder)))

        seconds = cpu_seconds({"by hand": partial(turn, by_hand), "cosim": partial(turn, with_cosim)})
    show("Closed loop, per step", {name: 1e6 * s / STEPS for name, s in seconds.items()}, "µs", "by hand")


if __name__ == "__main__":
    main()
