"""A signal's history as straight segments, handed over in blocks, so that KPIs are cheap and exact."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cosim.base.distributions import Floats
from cosim.base.durations import SECOND
from cosim.kernel.clock import Phase
from cosim.kernel.context import Context
from cosim.kernel.signals import Ramp, Signal

_BLOCK = 2048


@dataclass(frozen=True)
class Segments:
    """Consecutive pieces of a signal. Each runs from `first` to `last` over `seconds`, and may be NaN.

    A signal that holds has `first == last`. The value at the window's end comes as a piece of no length.
    """

    seconds: Floats
    first: Floats
    last: Floats

    def known(self) -> "Segments":
        """The pieces that are not NaN."""
        return self._only(~(np.isnan(self.first) | np.isnan(self.last)))

    def lasting(self) -> "Segments":
        """The pieces that take time. An infinite value that takes none adds nothing to an integral."""
        return self._only(self.seconds > 0)

    def _only(self, keep: NDArray[np.bool_]) -> "Segments":
        return self if keep.all() else Segments(self.seconds[keep], self.first[keep], self.last[keep])

    def time_above(self, limit: float) -> float:
        low, high = np.minimum(self.first, self.last), np.maximum(self.first, self.last)
        crossing = (low <= limit) & (limit < high)
        shares = (high[crossing] - limit) / (high[crossing] - low[crossing])
        return float(self.seconds[low > limit].sum() + self.seconds[crossing] @ shares)

    def time_below(self, limit: float) -> float:
        return Segments(self.seconds, -self.first, -self.last).time_above(-limit)


class History:
    """Watches `signal - reference` from `start` to `end`, and hands each block of it to `consume`.

    `convert` turns the signal's value, which may be text, into the number to watch.
    """

    def __init__(
        self,
        ctx: Context,
        signal: Signal,
        window: tuple[int, int],
        consume: Callable[[Segments], None],
        reference: Signal | None = None,
        convert: Callable[[object], float] | None = None,
    ) -> None:
        self._clock, self._window, self._consume = ctx.clock, window, consume
        self._points: list[float] = []
        """Flat triples of time in seconds, value and slope."""
        watched = [signal] if reference is None else [signal, reference]

        def attach() -> None:
            note = self._noter(signal, reference, convert)
            sampled = any(each.continuous and not isinstance(each, Ramp) for each in watched)
            if sampled and not convert and all(each.smooth for each in watched):
                note = self._joining(
                    ctx, note, lambda: signal.value - (reference.value if reference else 0.0)
                )
            task = ctx.follow(watched, note, phase=Phase.OBSERVE, ticks=sampled)
            for edge in window if sampled else ():
                ctx.after_ns(edge, lambda: ctx.clock.wake(task))

        ctx.when_wired(attach)

    def _joining(
        self, ctx: Context, note: Callable[[], None], read: Callable[[], float]
    ) -> Callable[[], None]:
        """`note`, which first aims the last piece at the value from just before this instant's updates."""
        clock, points = self._clock, self._points
        reached_at, reached = -1, math.nan

        def approach() -> None:
            nonlocal reached_at, reached
            reached_at, reached = clock.now, read()

        def join() -> None:
            if points and reached_at == clock.now and (seconds := reached_at / SECOND - points[-3]):
                slope = (reached - points[-2]) / seconds
                points[-1] = slope if math.isfinite(slope) else 0.0
            note()

        ctx.follow([], approach, phase=Phase.BEFORE, initially=False, ticks=True)
        return join

    def _noter(
        self, signal: Signal, reference: Signal | None, convert: Callable[[object], float] | None
    ) -> Callable[[], None]:
        clock, points, extend = self._clock, self._points, self._points.extend
        sloped = signal.continuous or (reference is not None and reference.continuous)

        def note() -> None:
            value = convert(signal.value) if convert else signal.value
            slope = signal.slope if sloped else 0.0
            if reference:
                value -= reference.value
                slope -= reference.slope if sloped else 0.0
            extend((clock.now / SECOND, value, slope))
            if len(points) > 3 * _BLOCK:
                self._hand_over(None)

        return note

    def finish(self) -> None:
        """Hand over all up to the present."""
        if self._points:
            self._hand_over(self._clock.now / SECOND)

    def _hand_over(self, until: float | None) -> None:
        """Hand over the pieces between the points, and with `until`, the open one after the last point."""
        times, values, slopes = np.array(self._points, dtype=float).reshape(-1, 3).T
        start, end = (edge / SECOND for edge in self._window)
        if until is None:
            del self._points[:-3]
            ends, times, values, slopes = times[1:], times[:-1], values[:-1], slopes[:-1]
        else:
            self._points.clear()
            ends = np.append(times[1:], until)
        keep = (times <= end) & ((ends > start) | (times >= start))
        if until is not None:
            keep[-1] = times[-1] <= end and until >= start
        if keep.any():
            times, values, slopes = times[keep], values[keep], slopes[keep]
            begins, ends = np.maximum(times, start), np.minimum(ends[keep], end)
            with np.errstate(invalid="ignore", over="ignore"):
                first, last = values + slopes * (begins - times), values + slopes * (ends - times)
                self._consume(Segments(ends - begins, first, last))
