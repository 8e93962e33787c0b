"""How long an operator takes to see what is so."""

import math
from collections.abc import Iterable
from typing import Literal

from cosim.base.durations import SECOND
from cosim.base.errors import Problem
from cosim.base.fields import Number, SignalName
from cosim.base.formula import is_true
from cosim.kernel.clock import Phase
from cosim.kernel.component import ReadKpi
from cosim.kernel.context import Context
from cosim.results.window import WindowKpi, ratio


class AlarmDelay(WindowKpi):
    """The time from the true `signal` going into alarm until the `seen` one is in alarm.

    It covers the alarms that begin in the window. One that is over, and still unseen when the next begins or
    the run ends, is missed and has no delay. One that is unseen and still on at the end counts until then.
    """

    signal: SignalName
    """The truth."""
    seen: SignalName
    """What the operator has, such as a link's output."""
    above: Number | None = None
    """The limit of a high alarm. With neither limit, a signal is in alarm while it is true."""
    below: Number | None = None
    """The limit of a low alarm."""
    statistic: Literal["mean", "max", "missed"] = "mean"
    """The mean delay, the longest, or the number of alarms that were missed."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if self.above is not None and self.below is not None and self.above < self.below:
            yield Problem("with `above` under `below`, every value is in alarm. Swap them.", ("above",))

    def in_alarm(self, value: float) -> bool:
        if self.above is None and self.below is None:
            return is_true(value)
        return (self.above is not None and value > self.above) or (
            self.below is not None and value < self.below
        )

    def build(self, ctx: Context) -> ReadKpi:
        truth, seen = ctx.input(self.signal, key=("signal",)), ctx.input(self.seen, key=("seen",))
        clock, (start, end) = ctx.clock, self.window(ctx)
        was_on, total, longest, count, missed = False, 0, 0, 0, 0
        unseen_since: int | None = None

        def close() -> None:
            nonlocal unseen_since, total, longest, count
            if unseen_since is not None:
                delay, unseen_since = clock.now - unseen_since, None
                total, longest, count = total + delay, max(longest, delay), count + 1

        def look() -> None:
            nonlocal was_on, unseen_since, missed
            on = self.in_alarm(truth.value)
            if on and not was_on:
                missed += unseen_since is not None
                unseen_since = clock.now if start <= clock.now <= end else None
            was_on = on
            if self.in_alarm(seen.value):
                close()

        def read() -> tuple[float, str]:
            if was_on:
                close()
            if self.statistic == "missed":
                return float(missed + (unseen_since is not None)), ""
            if self.statistic == "max":
                return longest / SECOND if count else math.nan, "s"
            return ratio(total / SECOND, count), "s"

        ctx.follow([truth, seen], look, phase=Phase.OBSERVE)
        return read
