"""Replay of recorded delays and losses, such as a log of pings."""

import math
from bisect import bisect_right
from collections.abc import Callable
from itertools import cycle
from typing import Literal

from pydantic import field_validator

from cosim.base.durations import LONGEST, SECOND, unit_length
from cosim.base.errors import InputError, Problem
from cosim.base.fields import FilePath
from cosim.kernel.context import Context
from cosim.tables import Table, TableOptions, read_table


class Trace(TableOptions):
    """A table of delays, in which a missing delay is a loss. After its last row, it starts over."""

    file: FilePath
    """The table."""
    column: str | None = None
    """The column of delays. It is needed where there are several."""
    unit: str | None = None
    """What the delays count, such as `ms`. By default the unit in the header, or else seconds."""
    lost: str | None = None
    """A column that is 1 where the message was lost, and otherwise 0."""
    by: Literal["time", "message"] | None = None
    """With `time`, a message meets the row in force when it is sent, the first row being at time 0. With
    `message`, each takes the next row. By default `time`, if the table has times."""

    @field_validator("unit")
    @classmethod
    def _known_unit(cls, name: str | None) -> str | None:
        if name is not None:
            unit_length(name)
        return name

    def replay(self, ctx: Context) -> Callable[[], int | None]:
        """A function that gives the next message's delay in nanoseconds, or None if it is lost."""
        table = read_table(self.file, **{"repeats": "keep", **self.table_options()})
        for note in table.notes:
            ctx.log("note", note)
        times, delays = self._rows(table)
        if self.by == "time":
            table.require_time()
        if self.by == "message" or not table.timed:
            return cycle(delays).__next__
        starts = [round((time - times[0]) * SECOND) for time in times]
        last_span = starts[-1] - max((start for start in starts if start < starts[-1]), default=-1)
        period = starts[-1] + last_span
        return lambda: delays[bisect_right(starts, ctx.clock.now % period) - 1]

    def _rows(self, table: Table) -> tuple[list[float], list[int | None]]:
        name = self._column(table)
        column, length = table.numbers(name), self._length(table, name)
        if column.empty:
            raise InputError(Problem(f"the column '{name}' is empty. Choose another.", file=table.file))
        lost = table.numbers(self.lost).fillna(0).tolist() if self.lost else [0] * len(column)
        if len(lost) != len(column):
            raise InputError(Problem("this needs a value for each delay. Choose another column.", ("lost",)))
        values = [math.nan if gone else value for value, gone in zip(column.tolist(), lost, strict=True)]
        for value in values:
            if value < 0 or value * length > LONGEST:
                message = f"'{name}' holds the delay {value:g}. If that marks a loss, add missing: {value:g}."
                raise InputError(Problem(message, file=table.file))
        return column.index.tolist(), [None if math.isnan(v) else round(v * length) for v in values]

    def _column(self, table: Table) -> str:
        if self.column is not None:
            return table.name(self.column)
        numeric = table.data.select_dtypes("number").columns
        names = [name for name in numeric if not self.lost or name != table.name(self.lost)]
        if not names:
            raise InputError(Problem("the table has no column of delays. Add one.", file=table.file))
        if len(names) > 1:
            raise InputError(f"add `column`, to say which holds the delays: {', '.join(names[:20])}.")
        return str(names[0])

    def _length(self, table: Table, name: str) -> int:
        try:
            return unit_length(self.unit or table.units.get(name) or "s")
        except ValueError as error:
            raise InputError(f"in the header of '{name}': {error} Or add `unit`.") from None
