"""KPIs of how long, and how often, a signal meets a condition."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from cosim.base.errors import Problem
from cosim.base.fields import Limits, Number, SignalName, States
from cosim.kernel.component import ReadKpi
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal, never_is
from cosim.results.segments import History, Segments
from cosim.results.window import WindowKpi, ratio


def _watch(ctx: Context, name: str, states: States | None) -> tuple[Signal, Callable[[object], float] | None]:
    """The signal; and if it is to be in a `state`, the function that turns its text into 1 or 0."""
    signal = ctx.input(name, text=states is not None)
    if states is None:
        return signal, None

    def check() -> None:
        for state in states:
            if message := never_is(signal, state):
                ctx.problem(message, "state")

    ctx.when_wired(check)
    return signal, lambda value: float(value in states)


def _truth(values: np.ndarray) -> np.ndarray:
    return np.asarray((values > 0) | (values < 0))


class TimeKpi(WindowKpi):
    signal: SignalName
    """The signal to watch."""
    share: bool = False
    """Give the share of the window, from 0 to 1, in place of seconds."""

    def time(self, block: Segments) -> float:
        raise NotImplementedError

    def states(self) -> States | None:
        return None

    def build(self, ctx: Context) -> ReadKpi:
        signal, convert = _watch(ctx, self.signal, self.states())
        totals: list[float] = []

        def consume(block: Segments) -> None:
            met, total = totals or (0.0, 0.0)
            totals[:] = met + self.time(block), total + float(block.seconds.sum())

        history = History(ctx, signal, self.window(ctx), consume, convert=convert)

        def read() -> tuple[float, str]:
            history.finish()
            met, total = totals or (math.nan, math.nan)
            return (ratio(met, total), "") if self.share else (met, "s")

        return read


class TimeAbove(TimeKpi):
    """The time in which the signal is above a limit."""

    limit: Number
    """A value at the limit is not above it."""

    def time(self, block: Segments) -> float:
        return block.time_above(self.limit)


class TimeBelow(TimeKpi):
    """The time in which the signal is below a limit."""

    limit: Number
    """A value at the limit is not below it."""

    def time(self, block: Segments) -> float:
        return block.time_below(self.limit)


class TimeMissing(TimeKpi):
    """The time in which the signal is NaN, which the KPIs of values leave out."""

    def time(self, block: Segments) -> float:
        return float(block.seconds[np.isnan(block.first)].sum())


class TimeIn(TimeKpi):
    """The time in which the signal is in a `state` or within a `range`; with neither, in which it is true."""

    state: States | None = None
    """A value of a text signal such as `lt1.state`, or a list of them."""
    range: Limits | None = None
    """[low, high], both included."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if self.state is not None and self.range:
            yield Problem("give either `state` or `range`, not both.")

    def states(self) -> States | None:
        return self.state

    def time(self, block: Segments) -> float:
        if not self.range:
            return float(block.seconds[_truth(block.first) | _truth(block.last)].sum())
        outside = block.time_below(self.range[0]) + block.time_above(self.range[1])
        return float(block.known().seconds.sum()) - outside


class Count(WindowKpi):
    """How often the signal enters a `state`, goes `above` or `below` a limit, or else turns true.

    An episode that is under way when the window opens counts too. NaN ends an episode.
    """

    signal: SignalName
    """The signal to watch."""
    state: States | None = None
    """A value of a text signal such as `lt1.state`, or a list of them."""
    above: Number | None = None
    """Count the times that the signal rises above this."""
    below: Number | None = None
    """Count the times that the signal falls below this."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if [self.state, self.above, self.below].count(None) < 2:
            yield Problem("give only one of `state`, `above` and `below`.")

    def build(self, ctx: Context) -> ReadKpi:
        signal, convert = _watch(ctx, self.signal, self.state)
        count, was_met = math.nan, False

        def consume(block: Segments) -> None:
            nonlocal count, was_met
            path = np.column_stack([block.first, block.last]).ravel()
            if self.above is not None:
                met = path > self.above
            else:
                met = _truth(path) if self.below is None else path < self.below
            entries = np.count_nonzero(met & ~np.append(was_met, met[:-1]))
            count, was_met = float(np.nansum([count, entries])), bool(met[-1])

        history = History(ctx, signal, self.window(ctx), consume, convert=convert)

        def read() -> tuple[float, str]:
            history.finish()
            return count, ""

        return read
