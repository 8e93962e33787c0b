"""The cost of a message as links on one channel multiply, and the memory of an overloaded channel.

Run as `python -m benchmarks.channel`.
"""

import gc
import tracemalloc
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial

import cosim
from benchmarks.measure import cpu_seconds, show

MESSAGES = 100_000
ROUNDS = 5
SIZES = (10, 100, 1000)


def network(links: int, load: float, duration: float) -> cosim.Scenario:
    """Every link sends at every second, all at once, so that the queue is as long as it can be."""
    link = {"type": "link", "input": "x", "every": 1, "channel": "radio", "size": 32, "loss": 0.02}
    components = {
        "x": {"type": "source", "value": 1},
        "radio": {"type": "channel", "bit_rate": links * 32 * 8 / load, "delay": {"exponential": 0.05}},
        **{f"link{index}": link | {"priority": index % 3} for index in range(links)},
    }
    return cosim.Scenario(duration=duration, components=components, record={"every": duration, "signals": []})


def compare(title: str, contenders: Mapping[int, Callable[[], object]]) -> None:
    seconds = cpu_seconds({f"{links:,} links": run for links, run in contenders.items()}, ROUNDS)
    show(title, {name: 1e6 * spent / MESSAGES for name, spent in seconds.items()}, "us", "10 links")


def cost() -> None:
    with ExitStack() as stack:
        runs = {links: stack.enter_context(network(links, 0.8, 10**7).start()) for links in SIZES}
        compare(
            "CPU time per message, once a run is under way",
            {links: partial(run.advance, MESSAGES / links) for links, run in runs.items()},
        )


def cost_with_set_up() -> None:
    compare(
        f"CPU time per message in a whole run of {MESSAGES:,}, set-up included",
        {links: network(links, 0.8, MESSAGES / links - 0.01).run for links in SIZES},
    )


def overload() -> None:
    print("\n100 links offer three times what the channel carries")
    with network(100, 3, 10_000).start() as sim:
        tracemalloc.start()
        sim.advance(1100)  # by then, each random stream draws ahead in blocks of its full size
        for _ in range(3):
            sim.advance(1000)
            gc.collect()
            counts = ", ".join(
                f"{sim[f'radio.{port}']:9,.0f} {port}" for port in ("carried", "dropped", "waiting")
            )
            print(f"  at {sim.time:5.0f} s: {counts}, {tracemalloc.get_traced_memory()[0] / 2**20:.2f} MiB")
        tracemalloc.stop()


if __name__ == "__main__":
    cost()
    cost_with_set_up()
    overload()
