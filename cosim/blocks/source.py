"""Given values: a constant, points in time, or columns of a table."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, pairwise
from typing import Literal, NamedTuple

from cosim.base.durations import SECOND, Duration, Period
from cosim.base.errors import Problem
from cosim.base.fields import AnyNumber
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal


class Source(Component):
    """A constant `value`, `points` in time, or a `file`. It is NaN before the first and holds the last."""

    value: AnyNumber | None = None
    """A constant. A program that runs step by step can set it."""
    points: tuple[tuple[Duration, AnyNumber], ...] | None = None
    """[time, value] pairs in order of time. Two at the same time make a jump."""
    interpolate: Literal["hold", "linear"] = "hold"
    """`linear` is evaluated at each instant that it is read. Before a missing value, it holds."""
    repeat: Period | None = None
    """Start over at this period. Points from that time on are not reached."""
    unit: str | None = None
    """The output's unit. By default, the one that the file gives."""

    def problems(self) -> Iterable[Problem]:
        if (self.value is None) == (not self.points):
            yield Problem("give exactly one of `value`, `points` and `file`.")
        for index, (earlier, later) in enumerate(pairwise(self.points or ()), start=1):
            if later[0] < earlier[0]:
                yield Problem(
                    f"{later[0]} comes after {earlier[0]}. Put the points in order.", ("points", index)
                )

    def build(self, ctx: Context) -> None:
        times, values = zip(*(self.points or [(0, self.value)]), strict=True)
        self._play(ctx, times, {ctx.output(unit=self.unit): values})

    def _play(self, ctx: Context, times: Sequence[int], outputs: dict[Signal, Sequence[float]]) -> None:
        """Update the outputs at their common `times`."""
        linear = self.interpolate == "linear"
        knots = _knots(times, self.repeat)

        def plan() -> None:
            if knot := next(knots, None):
                ctx.after(knot.time - ctx.clock.now, lambda: update(knot))

        def update(knot: _Knot) -> None:
            for output, values in outputs.items():
                value = values[knot.row]
                if linear:
                    slope = (values[knot.next_row] - value) / (knot.span / SECOND) if knot.span else 0.0
                    output.ramp(value, slope if math.isfinite(slope) else 0.0)
                else:
                    output.set(value)
            plan()

        for output in outputs if linear else ():
            output.ramp(math.nan, 0.0)
        plan()


class _Knot(NamedTuple):
    """At `time`, take `row`, and head for `next_row`, which lies `span` later."""

    time: int
    row: int
    next_row: int
    span: int


def _knots(times: Sequence[int], repeat: int | None) -> Iterator[_Knot]:
    rows = bisect_left(times, repeat) if repeat else len(times)
    for start in count(0, repeat) if repeat and rows else [0]:
        for row in range(rows):
            if row + 1 < len(times):
                yield _Knot(start + times[row], row, row + 1, times[row + 1] - times[row])
            else:
                yield _Knot(start + times[row], row, 0, repeat + times[0] - times[row] if repeat else 0)
