"""Running a detector offline: a table's rows are played to it by the same kernel as in a scenario."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd

from cosim.analysis.data import Data, as_table
from cosim.base.durations import SECOND
from cosim.base.errors import InputError, Problem
from cosim.kernel.clock import Phase
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal
from cosim.kernel.system import System
from cosim.monitoring.samples import WholeRecord
from cosim.scenario.catalogue import parse_component
from cosim.tables import Table

MAX_SAMPLES = 10**8
_KEY = (
    "components",
    "(detector)",
)  # no column is likely to have this name, as one from a run might any other


def detect(
    detector: Component | Mapping[str, Any],
    table: Data,
    **options: Any,
) -> pd.DataFrame:
    """Run a detector on a table, and give its ports at each row: `alarm`, `suspect`, and its own.

    The detector is a component, or a mapping as in a scenario, whose signals name the table's columns. Where
    a signal `x` has a column `x.stale` beside it, that says when it is stale. The first row is the detector's
    time 0. In a table without times, the rows follow each other at the detector's `every`, or else at 1 s.
    `options` are those of `read_table`.
    """
    component = parse_component(detector)
    table = as_table(table, options)
    times = _times(table, getattr(component, "every", None))
    system = System(max(times[-1], 1), seed=0, replicate=0)
    system.build({_KEY: component})
    ports = {name.partition(".")[2]: port for name, port in system.signals.items() if port.owner}
    ports = {name or "output": port for name, port in ports.items() if name or "alarm" not in ports}
    ctx = Context(system, "table", Component(), ("table",))
    feeds = _feeds(system, table)
    ctx.shared(WholeRecord).values |= {
        signal.name: [value for value in values if value is not None] for signal, values in feeds.items()
    }
    rows = _play(ctx, times, feeds, list(ports.values()))
    _run(system, times[-1])
    frame = pd.DataFrame(rows, columns=list(ports), index=table.data.index[: len(rows)])
    first = [name for name in ("alarm", "suspect") if name in ports]
    return frame[[*first, *(name for name in ports if name not in first)]]


def tune_limit(
    detector: Component | Mapping[str, Any],
    table: Data,
    share: float,
    **options: Any,
) -> Component:
    """The detector with the lowest `limit`, to 0.2 %, that keeps it in alarm for at most `share` of a table.

    The table should be healthy, and long enough to hold some tens of such false alarms. Rows that a chart
    does not judge, as it is still learning or they are missing, do not count.
    """
    component, healthy = parse_component(detector), as_table(table, options)
    if "limit" not in type(component).model_fields:
        raise InputError(
            "this detector has no `limit` to tune. Choose one that has, such as a control chart."
        )
    if not 0 <= share < 1:
        raise InputError(f"a share lies from 0 to below 1, and this is {share:g}. For 1 %, write 0.01.")

    def quiet(limit: float) -> bool:
        found = detect(component.model_copy(update={"limit": limit}), healthy)
        alarms = found["alarm"][found["statistic"].notna()] if "statistic" in found else found["alarm"]
        if alarms.empty:
            raise InputError(
                Problem("the table ends before any row is judged. Give more.", file=healthy.file)
            )
        return bool(alarms.mean() <= share)

    return type(component).parse(component.document() | {"limit": _lowest(quiet)})


def _lowest(enough: Callable[[float], bool]) -> float:
    """The lowest number of four digits that is `enough`, given that all higher ones are too."""
    if enough(0.0):
        return 0.0
    low, high = 0.0, 4.0
    while not enough(high):
        if high > 1e100:
            raise InputError("no limit keeps the alarm this rare. Check that the table has no long gaps.")
        low, high = high, high * high
    while (
        middle := float(f"{math.sqrt(low * high) if low else high / 4:.4g}")
    ) > 1.0005 * low and middle < high:
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def _times(table: Table, every: int | None) -> list[int]:
    """Each row's time in nanoseconds from the first."""
    if table.data.empty:
        raise InputError(Problem("the table has no rows. Check the file.", file=table.file))
    if not table.timed:
        return [row * (every or SECOND) for row in range(len(table.data))]
    seconds = table.data.index.to_numpy(dtype=float)
    # Far from zero a float holds no nanoseconds, and its rounding would put rows just beside the samples.
    grain = 10 ** max(0, math.ceil(math.log10(4 * SECOND * math.ulp(abs(seconds).max() + 1))))
    times = [round(span * (SECOND / grain)) * grain for span in (seconds - seconds[0]).tolist()]
    if every and times[-1] // every > MAX_SAMPLES:
        raise InputError(Problem(f"this makes over {MAX_SAMPLES} samples. Lengthen it.", ("every",)))
    return times


def _feeds(system: System, table: Table) -> dict[Signal, list[float | None]]:
    """The values of each signal that the detector reads, by row. None where a long table has no sample."""
    feeds = {}
    wanted = [signal for signal in system.signals.values() if not signal.owner]
    for signal in list(wanted):
        if (name := f"{signal.name}.stale") in table.data:
            signal.stale = system.signal(name)
            wanted.append(signal.stale)
    for signal in dict.fromkeys(wanted):
        signal.owner = "table"
        try:
            column = table.numbers(signal.name)
        except InputError as error:
            system.problems += error.problems
            continue
        whole = table.data[column.name]
        sampled = zip(whole.tolist(), whole.index.isin(column.index), strict=True)
        feeds[signal] = [value if present else None for value, present in sampled]
    return feeds


def _play(
    ctx: Context,
    times: Sequence[int],
    feeds: Mapping[Signal, Sequence[float | None]],
    ports: Sequence[Signal],
) -> list[list[Any]]:
    """Have the signals updated row by row. The list fills with the ports' values as the run goes."""
    rows: list[list[Any]] = []
    played = 0

    def update() -> None:
        nonlocal played
        while played < len(times) and times[played] <= ctx.clock.now:
            for signal, values in feeds.items():
                if (value := values[played]) is not None:
                    signal.set(value)
            played += 1
        ctx.clock.wake(observer)
        if played < len(times):
            ctx.after_ns(times[played] - ctx.clock.now, update)

    def observe() -> None:
        rows.extend([[port.value for port in ports]] * (played - len(rows)))

    observer = ctx.follow([], observe, phase=Phase.OBSERVE, initially=False)
    ctx.after_ns(0, update)
    return rows


def _run(system: System, end: int) -> None:
    try:
        system.wire()
        if system.problems:
            raise InputError(*system.problems)
        system.start()
        system.clock.enter(0, Phase.OBSERVE)
        system.clock.run_before(end + 1)
    except InputError as error:
        raise InputError(*map(_within_detector, error.problems)) from None
    finally:
        system.close()


def _within_detector(problem: Problem) -> Problem:
    return Problem(problem.message, problem.key[2:]) if problem.key[:2] == _KEY else problem
