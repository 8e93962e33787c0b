"""Totals within a KPI's window."""

from cosim.base.durations import SECOND
from cosim.kernel.clock import Clock


class Meter:
    """Adds up amounts that fall within a window, and rates over the time within it."""

    def __init__(self, clock: Clock, window: tuple[int, int]) -> None:
        self._clock, (self._start, self._end) = clock, window
        self._total, self._since = 0.0, 0
        self._rates: dict[object, float] = {}
        self._rate = 0.0

    def add(self, amount: float) -> None:
        if self._start <= self._clock.now <= self._end:
            self._total += amount

    def run(self, source: object, per_second: float) -> None:
        """From now on, `source` adds this much each second."""
        if per_second == self._rates.get(source, 0.0):
            return
        self._total, self._since = self._so_far(), self._clock.now
        self._rate += per_second - self._rates.pop(source, 0.0)
        if per_second:
            self._rates[source] = per_second
        elif not self._rates:
            self._rate = 0.0  # without what rounding has left

    @property
    def total(self) -> float:
        """NaN until the window opens."""
        return self._so_far() if self._start <= self._clock.now else float("nan")

    def _so_far(self) -> float:
        span = min(self._clock.now, self._end) - max(self._since, self._start)
        return self._total + self._rate * max(span, 0) / SECOND
