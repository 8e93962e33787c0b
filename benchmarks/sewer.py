"""CPU time for ten days of the sewer, Parquet included: alone, controlled, and with diagnosis too."""

import tempfile
from functools import partial

import cosim
from benchmarks.measure import cpu_seconds, show


def run(name: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        cosim.run(f"sewer/{name}", out=folder)


def main() -> None:
    contenders = {name: partial(run, name) for name in ("no-control", "mpc", "fault-tolerant")}
    show("Ten days of the sewer, in 4,800 steps", cpu_seconds(contenders, rounds=3), "s", "no-control")


if __name__ == "__main__":
    main()
