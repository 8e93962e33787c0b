"""The cost of a message as links on one channel multiply, and the memory of an overloaded channel.

Run as `python -m benchmarks.channel`.
"""

import gc
import tracemalloc

import cosim
from benchmarks.measure import cpu_seconds, show

MESSAGES = 100_000
ROUNDS = 5


def network(links: int, load: float, duration: float) -> cosim.Scenario:
    """Every link sends at every second, all at once, so that the queue is as long as it can be."""
    link = {"type": "link", "input": "x", "every": 1, "channel": "radio", "size": 32, "loss": 0.02}
    components = {
        "x": {"type": "source", "value": 1},
        "radio": {"type": "channel", "bit_rate": links * 32 * 8 / load, "delay": {"exponential": 0.05}},
        **{f"link{index}": link | {"priority": index % 3} for index in range(links)},
    }
    return cosim.Scenario(duration=duration, components=components, record={"every": duration, "signals": []})


def cost() -> None:
    sizes = {f"{links:,} links": links for links in (10, 100, 1000)}
    scenarios = {name: network(links, 0.8, MESSAGES / links - 0.01) for name, links in sizes.items()}
    seconds = cpu_seconds({name: scenario.run for name, scenario in scenarios.items()}, ROUNDS)
    figures = {name: 1e6 * spent / MESSAGES for name, spent in seconds.items()}
    show(f"CPU time per message in a whole run of {MESSAGES:,}, set-up included", figures, "us", "10 links")


def overload() -> None:
    print("\n100 links offer three times what the channel carries")
    with network(100, 3, 10_000).start() as sim:
        tracemalloc.start()
        sim.advance(1100)  # by then, each random stream draws ahead in blocks of its full size
        for _ in range(3):
            sim.advance(1000)
            gc.collect()
            counts = ", ".join(
                f"{sim[f'radio.{port}']:9,.0f} {port}" for port in ("carried", "dropped", "queued")
            )
            print(f"  at {sim.time:5.0f} s: {counts}, {tracemalloc.get_traced_memory()[0] / 2**20:.2f} MiB")
        tracemalloc.stop()


if __name__ == "__main__":
    cost()
    overload()
