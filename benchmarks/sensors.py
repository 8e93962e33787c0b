"""What a sensor's sample costs: with many sensors, with a fault model, and with each kind of response."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import cosim
from benchmarks.measure import cpu_seconds, show

SAMPLES = 512_000
ROUNDS = 15
RARE_FAULTS = {
    "step": "1 s",
    "transitions": {"ok": {"failure": 1e-12, "drift": {"exponential": "1e6 y"}}},
    "modes": {"drift": {"rate": 0.2, "per": "1 d"}},
}
DRIFTING = {"script": [{"at": 0, "state": "drift", "rate": 0.2, "per": "1 d"}]}


def started(count: int, **options: Any) -> cosim.Simulation:
    sensor = {"type": "sensor", "input": "level", "every": 1, "noise": 0.05, "range": [0, 20], **options}
    components = {"level": {"type": "source", "value": 12}} | {f"lt{n}": sensor for n in range(count)}
    return cosim.Scenario(duration="1 y", components=components, record={"every": "1 y"}).start()


def compare(title: str, cases: Mapping[str, tuple[int, dict[str, Any]]], samples: int = SAMPLES) -> None:
    """The cases take turns, and each one's least CPU time counts. The first is the baseline."""
    runs = {name: (count, started(count, **options)) for name, (count, options) in cases.items()}
    seconds = cpu_seconds(
        {name: partial(run.advance, samples // n) for name, (n, run) in runs.items()}, ROUNDS
    )
    for _, run in runs.values():
        run.close()
    show(title, {name: 1e6 * spent / samples for name, spent in seconds.items()}, "us", next(iter(cases)))


def main() -> None:
    compare("CPU per sample, by the number of sensors", {"100": (100, {}), "1,000": (1000, {})})
    compare(
        "CPU per sample, by fault model",
        {
            "none": (100, {}),
            "a chain, while healthy": (100, {"faults": RARE_FAULTS}),
            "while it drifts": (100, {"faults": DRIFTING}),
        },
    )
    compare(
        "CPU per sample, by response",
        {
            "none": (20, {}),
            "resolution": (20, {"resolution": 0.01}),
            "a lag of order 1": (20, {"lag": 30}),
            "a lag of order 8": (20, {"lag": 30, "order": 8}),
        },
        SAMPLES // 10,
    )


if __name__ == "__main__":
    main()
