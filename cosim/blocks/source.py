"""Given values: a constant, points in time, or columns of a table."""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, pairwise
from pathlib import Path
from typing import Literal, NamedTuple

from pydantic import Field

from cosim.base.durations import SECOND, Duration, Period
from cosim.base.errors import InputError, Problem
from cosim.base.fields import AnyNumber, FilePath
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal
from cosim.tables import TableOptions, read_table


class Source(TableOptions, Component):
    """A constant `value`, `points` in time, or columns of a `file`.

    It is NaN before its first point, and holds its last. Date-times count from the file's first one, and a
    missing cell gives NaN. What the reader noticed in the file is logged as `note` events.
    """

    value: AnyNumber | None = None
    """A constant. A program that runs step by step can set it."""
    points: tuple[tuple[Duration, AnyNumber], ...] | None = None
    """[time, value] pairs in order of time. Two at the same time make a jump."""
    file: FilePath | None = None
    """A table, or a run's folder."""
    column: str | int | None = None
    """The file's column for the main output: its name, or where there is no header, its position from 1. Not
    needed if there is only one."""
    columns: dict[str, str | int] = Field(default_factory=dict)
    """Ports, each with the column of the file that it gives."""
    interpolate: Literal["hold", "linear"] = "hold"
    """`linear` is evaluated at each instant that it is read. Before a missing value, it holds."""
    cycle: Period | None = None
    """Start over at this period. Points from that time on are not reached."""
    unit: str | None = None
    """The main output's unit. By default, the one that the file gives."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if [self.value, self.points or None, self.file].count(None) != 2:
            yield Problem("give exactly one of `value`, `points` and `file`.")
        for key in ("column", "columns", *self.table_options()) if not self.file else ():
            if getattr(self, key):
                yield Problem("this says how to read a `file`, and there is none. Remove it.", (key,))
        for index, (earlier, later) in enumerate(pairwise(self.points or ()), start=1):
            if later[0] < earlier[0]:
                yield Problem(f"{later[0]} follows {earlier[0]}. Put the points in order.", ("points", index))

    def build(self, ctx: Context) -> None:
        if self.file:
            self._build_from_file(ctx, self.file)
        else:
            times, values = zip(*(self.points or [(0, self.value)]), strict=True)
            self._play(ctx, times, ctx.output(unit=self.unit), values)

    def _build_from_file(self, ctx: Context, file: Path) -> None:
        with ctx.blame("file"):
            table = read_table(file, **self.table_options()).require_time()
        for note in table.notes:
            ctx.log("note", note)
        columns, names = dict(self.columns), list(table.data.columns)
        if self.column is not None or not columns:
            if self.column is None and len(names) != 1:
                raise InputError(f"say which `column` of the file to give. It has: {', '.join(names[:40])}.")
            columns[""] = names[0] if self.column is None else self.column
        for port, name in columns.items():
            with ctx.blame(*(("columns", port) if port else ("column",))):
                column = table.numbers(name)
            seconds = column.index.to_numpy()
            if len(seconds) and seconds[0] > ctx.duration / SECOND:
                message = f"its first time, {seconds[0]:g} s, lies after the run's end. Check `time_unit`."
                ctx.problem(message, "file")
            unit = table.units.get(str(column.name)) if port or self.unit is None else self.unit
            output = ctx.output(port, unit=unit, recorded=True)
            self._play(ctx, [round(time * SECOND) for time in seconds.tolist()], output, column.tolist())

    def _play(self, ctx: Context, times: Sequence[int], output: Signal, values: Sequence[float]) -> None:
        linear, knots, clock = self.interpolate == "linear", _knots(times, self.cycle), ctx.clock
        knot = next(knots, None)

        def update() -> None:
            nonlocal knot
            while knot and knot.time <= clock.now:
                value = values[knot.row]
                if linear:
                    slope = (values[knot.next_row] - value) / (knot.span / SECOND) if knot.span else 0.0
                    value += slope * (clock.now - knot.time) / SECOND if knot.time < clock.now else 0.0
                    output.ramp(value, slope if math.isfinite(slope) else 0.0)
                else:
                    output.set(value)
                knot = next(knots, None)
            if knot:
                ctx.after_ns(knot.time - clock.now, update)

        if linear:
            output.ramp(math.nan, 0.0)
        update()  # so that plants start from the values at time 0
        if times and times[0] <= 0:
            ctx.after_ns(0, output.notify)


class _Knot(NamedTuple):
    """At `time`, take `row`, and head for `next_row`, which lies `span` later."""

    time: int
    row: int
    next_row: int
    span: int


def _knots(times: Sequence[int], cycle: int | None) -> Iterator[_Knot]:
    rows = bisect_left(times, cycle) if cycle else len(times)
    for start in count(0, cycle) if cycle and rows else [0]:
        for row in range(rows):
            if row + 1 < len(times):
                yield _Knot(start + times[row], row, row + 1, times[row + 1] - times[row])
            else:
                yield _Knot(start + times[row], row, 0, cycle + times[0] - times[row] if cycle else 0)
