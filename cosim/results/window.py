"""What KPIs share: a window of time, and for most, one signal within it."""

import math
from collections.abc import Iterable
from typing import ClassVar

from cosim.base.durations import Duration, ends_before_start
from cosim.base.errors import Problem
from cosim.base.fields import SignalName
from cosim.kernel.component import Kpi, ReadKpi
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal
from cosim.results.segments import History, Segments


class WindowKpi(Kpi):
    """A KPI over the time from `start` to `end`, both included."""

    start: Duration = Duration(0)
    """When to begin counting, such as after a warm-up."""
    end: Duration | None = None
    """When to stop counting. By default, the end of the run."""

    def problems(self) -> Iterable[Problem]:
        return ends_before_start(self.start, self.end)

    def window(self, ctx: Context) -> tuple[int, int]:
        """The window in nanoseconds, cut off at the run's end. One that starts later gives NaN."""
        return int(self.start), min(ctx.duration, ctx.duration if self.end is None else int(self.end))


class SignalKpi(WindowKpi):
    """A KPI that reduces each block of a signal's history to a few numbers, and combines those."""

    signal: SignalName
    """The signal to watch."""

    over_time: ClassVar[bool] = False
    """Whether the unit is the signal's times seconds."""

    def measure(self, block: Segments) -> tuple[float, ...]:
        """The numbers of a block that has no NaN and is not empty."""
        raise NotImplementedError

    def combine(self, earlier: tuple[float, ...], later: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(a + b for a, b in zip(earlier, later, strict=True))

    def value(self, totals: tuple[float, ...]) -> float:
        return totals[0]

    def reference_signal(self, ctx: Context) -> Signal | None:
        """What to subtract from the signal."""
        return None

    def build(self, ctx: Context) -> ReadKpi:
        signal = ctx.input(self.signal)
        totals: tuple[float, ...] = ()

        def consume(block: Segments) -> None:
            nonlocal totals
            if (known := block.known()).seconds.size:
                totals = self.combine(totals, self.measure(known)) if totals else self.measure(known)

        history = History(ctx, signal, self.window(ctx), consume, self.reference_signal(ctx))

        def read() -> tuple[float, str]:
            history.finish()
            unit = signal.unit
            if self.over_time:
                unit = unit.removesuffix("/s") if unit.endswith("/s") else f"{unit}.s".removeprefix(".")
            return self.value(totals) if totals else math.nan, unit

        return read


def ratio(amount: float, total: float) -> float:
    """`amount / total`, or NaN where there is nothing to divide by."""
    return amount / total if total else math.nan
