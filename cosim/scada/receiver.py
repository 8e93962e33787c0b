"""A link's receiving end: the newest value, its age and quality, and the historian."""

import math
from typing import NamedTuple

from cosim.base.durations import SECOND
from cosim.kernel.clock import Phase
from cosim.kernel.context import Context
from cosim.kernel.rows import Column
from cosim.kernel.signals import Signal

HISTORIAN = (
    Column("time", "s"),
    Column("arrived", "s"),
    Column("signal", is_text=True),
    Column("value"),
    Column("quality", is_text=True),
)


class Sample(NamedTuple):
    """One reading of a link's input."""

    number: int
    """Counts the link's readings from 1."""
    value: float
    time: int
    """When it was read, by the first link of a chain."""
    stale: bool
    """Whether the input was stale already."""


class Receiver:
    def __init__(
        self, ctx: Context, source: Signal, timeout: int | None, substitute: float | None, historian: bool
    ) -> None:
        """`substitute` is the output while it is stale, or None to hold the newest value."""
        self._ctx, self._clock, self._timeout, self._substitute = ctx, ctx.clock, timeout, substitute
        self._source = source
        self.output, self.age = ctx.output(like=source), ctx.output("age", unit="s")
        self.stale = self.output.stale = ctx.output("stale", initial=0.0)
        self.age.ramp(math.nan, 0.0)
        self.newest = Sample(0, math.nan, 0, False)
        self.has_spoken = False
        """Whether the output has been updated at all."""
        self._history = ctx.table("historian", HISTORIAN).values if historian else None
        self._timing, self._logged = False, 0.0
        if timeout:
            self._expire()
            # A message that comes in the very instant of the time-out undoes it before anything reads it.
            ctx.follow([self.stale], self._log, phase=Phase.OBSERVE, initially=False)

    @property
    def can_turn_stale(self) -> bool:
        """By a timeout of its own, or as its input does. Ask once all components are built."""
        return bool(self._timeout or self._source.stale)

    def accept(self, sample: Sample, backfill: bool) -> str:
        """Take a message that arrives for the first time, and return its quality."""
        if backfill or sample.number < self.newest.number:
            quality = "backfilled" if backfill else "late"
        else:
            self.newest = sample
            age = self._clock.now - sample.time
            self.age.ramp(age / SECOND, 1.0)
            overdue = self._timeout is not None and age >= self._timeout
            self._show(sample.stale or overdue)
            if self._timeout and not overdue and not self._timing:
                self._expire()
            quality = "stale" if self.stale.value else "good"
        if self._history is not None:
            times = sample.time / SECOND, self._clock.now / SECOND
            self._history.extend((*times, self._ctx.name, sample.value, quality))
        return quality

    def _show(self, stale: bool) -> None:
        if stale != self.stale.value:
            self.stale.set(float(stale))
        self.has_spoken = True
        self.output.set(self._substitute if stale and self._substitute is not None else self.newest.value)

    def _expire(self) -> None:
        """One timer serves for all messages: when it finds a newer one, it is set again."""
        assert self._timeout
        left = self.newest.time + self._timeout - self._clock.now
        self._timing = left > 0
        if self._timing:
            self._ctx.after_ns(left, self._expire)
        elif self.stale.value:
            return
        elif self._substitute is None:
            self.stale.set(1.0)
        else:
            self._show(stale=True)

    def _log(self) -> None:
        if self.stale.value != self._logged:
            self._logged = self.stale.value
            self._ctx.log("quality", "stale" if self._logged else "good")


class Receivers(dict[Signal, Receiver]):
    """A run's receivers by their outputs, so that a link can tell that its input is another link."""
