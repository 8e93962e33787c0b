"""Working hours. A run begins on a Monday at midnight."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from cosim.base.durations import LONGEST, UNITS, Duration
from cosim.base.errors import Problem
from cosim.base.fields import one_or_more
from cosim.base.settings import Settings

_DAY, _WEEK = UNITS["d"], UNITS["w"]
_DAYS = {
    **{day: [index] for index, day in enumerate(["mon", "tue", "wed", "thu", "fri", "sat", "sun"])},
    "weekdays": [0, 1, 2, 3, 4],
    "weekends": [5, 6],
}
_Day = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun", "weekdays", "weekends"]


def _from_clock(value: Any) -> Any:
    if isinstance(value, str) and (match := re.fullmatch(r"(\d\d?):([0-5]\d)", value.strip())):
        return f"{60 * int(match[1]) + int(match[2])} min"
    if isinstance(value, int | float) and not isinstance(value, Duration) and value:
        raise ValueError("write a time of day as 08:00 or as 8 h.")
    return value


def _within_a_day(time: Duration) -> Duration:
    if time > _DAY:
        raise ValueError("a time of day is at most 24:00. A night shift ends earlier than it starts.")
    return time


_TimeOfDay = Annotated[Duration, BeforeValidator(_from_clock), AfterValidator(_within_a_day)]


class Shift(Settings):
    """Hours in which a crew works. A run begins on a Monday at midnight."""

    days: Annotated[tuple[_Day, ...], one_or_more(_Day)] = ("weekdays", "weekends")
    """The days on which the shift starts. By default, all."""
    start: _TimeOfDay = Duration(0)
    """A time of day, such as 08:00."""
    end: _TimeOfDay = Duration(_DAY)
    """A time of day. One before `start` lies in the next day."""

    def problems(self) -> Iterable[Problem]:
        if self.start in (self.end, self.end + _DAY):
            yield Problem("the shift ends as it starts. For whole days, leave out both.", ("end",))

    def spans(self) -> list[tuple[int, int]]:
        """Its starts and ends, counted from the start of a week."""
        end = self.end if self.end > self.start else self.end + _DAY
        return [(day * _DAY + self.start, day * _DAY + end) for name in self.days for day in _DAYS[name]]


class Roster:
    """A week of shifts that repeats. Shifts that touch or overlap count as one; None is round the clock."""

    def __init__(self, shifts: Iterable[Shift] | None) -> None:
        spans = [span for shift in ([Shift()] if shifts is None else shifts) for span in shift.spans()]
        self._edges: list[int] = []
        """Starts and ends by turns, from the week before the first to the week after it."""
        for start, end in sorted((a + week, b + week) for a, b in spans for week in (-_WEEK, 0, _WEEK)):
            if self._edges and start <= self._edges[-1]:
                self._edges[-1] = max(self._edges[-1], end)
            else:
                self._edges += start, end

    def is_on(self, time: int) -> bool:
        return bisect_right(self._edges, time % _WEEK) % 2 == 1

    def next_change(self, time: int) -> int:
        """When the present shift ends, or the next one starts."""
        if len(self._edges) <= 2:
            return 2 * LONGEST
        return time - time % _WEEK + self._edges[bisect_right(self._edges, time % _WEEK)]

    def time_on(self, until: int) -> int:
        """The working time from 0 to `until`."""
        weeks, rest = divmod(until, _WEEK)
        return weeks * self._within_first_week(_WEEK) + self._within_first_week(rest)

    def _within_first_week(self, until: int) -> int:
        spans = zip(self._edges[::2], self._edges[1::2], strict=True)
        return sum(max(0, min(end, until) - max(start, 0)) for start, end in spans)
