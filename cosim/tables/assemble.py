"""From a grid of cells to a table: time as the index, in order, and a column for each signal."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from cosim.base.distributions import Floats
from cosim.base.durations import SECOND
from cosim.base.wording import counted
from cosim.tables.grid import Grid, Integers
from cosim.tables.long import Long, apply_side_columns, find_long, rows_by_tag, stack_pairs
from cosim.tables.options import TableOptions
from cosim.tables.table import Table
from cosim.tables.time_columns import dated_columns, time_columns
from cosim.tables.timeline import Timeline, read_times
from cosim.tables.values import Values


def assemble(grid: Grid, options: TableOptions) -> Table:
    if not grid.columns or not len(grid.lines):
        grid.refuse("the table has no rows of data.")
    if not (options.time or options.every):
        stack_pairs(grid, dated_columns(grid))
    values = Values(grid, options)
    times = time_columns(grid, options, values)
    long = find_long(grid, times, options)
    if long and not times:
        grid.refuse("a long table needs a time column. Set the option time to its name or position.")
    timeline = (
        read_times(grid, times, options, values, long.tag if long else None)
        if times
        else _counted_rows(grid, options)
    )
    # With a start and an end, each row is a record of its own.
    lists_intervals = len({*dated_columns(grid)} - {*times[1:]}) > 1
    order = _Order(grid, timeline.seconds, options.repeats or ("keep" if lists_intervals else "last"))
    sampled: dict[str, NDArray[Any]] = {}
    if long:
        data, units, sampled = _widened(grid, long, times, values, order)
    else:
        columns = {}
        for name in [name for name in grid.columns if name not in times]:
            columns[name] = values.read(name)
            del grid.columns[name]  # so that text and numbers are not both held in full
        data = order.arranged(columns, np.arange(len(grid.lines)))
        units = {name: unit for name, unit in grid.units.items() if name in columns}
    timed = bool(times or options.every)
    data.index.name = "time" if timed else "row"
    notes = (*grid.notes, *order.notes(), *values.notes())
    words = {
        name: cells.set_axis(timeline.seconds[cells.index.to_numpy()]) for name, cells in values.words.items()
    }
    return Table(data, timeline.start, units, notes, timed, grid.file, sampled, words)


def _counted_rows(grid: Grid, options: TableOptions) -> Timeline:
    rows = len(grid.lines)
    if len(grid.columns) > max(rows, 20) and not options.transpose:
        grid.notes.append(
            "There are more columns than rows. If each line is a variable, set the option transpose."
        )
    if len(gaps := np.flatnonzero(np.diff(grid.lines) > 1)):
        grid.notes.append(
            f"Lines with no data do not count as rows; the first follows {grid.place(gaps[0])}. If they are"
            " missing samples, write NaN in them."
        )
    return Timeline(np.arange(rows) * float(options.every or SECOND) / SECOND)


class _Order:
    """Sorts rows by time, and settles those that share one."""

    def __init__(self, grid: Grid, seconds: Floats, repeats: str) -> None:
        self._grid, self._seconds, self.repeats = grid, seconds, repeats
        self._early: list[Integers] = []
        self._repeated: list[Integers] = []

    def arranged(self, columns: dict[str, NDArray[Any]], rows: Integers) -> pd.DataFrame:
        """A frame of `columns`, which hold the grid's `rows`."""
        frame = pd.DataFrame(columns, pd.Index(self._seconds[rows]), copy=False)
        steps = np.diff(self._seconds[rows])
        if (steps < 0).any():
            self._early.append(rows[1:][steps < 0])
            # In a file that runs from newest to oldest, the first of two rows is the later one.
            order = np.arange(len(rows))[:: -1 if (steps <= 0).all() else 1]
            order = order[np.argsort(self._seconds[rows[order]], kind="stable")]
            frame, rows = frame.iloc[order], rows[order]
        is_repeat = np.diff(self._seconds[rows], prepend=np.nan) == 0
        if not is_repeat.any():
            return frame
        self._repeated.append(rows[is_repeat])
        if self.repeats == "refuse":
            self._grid.refuse(
                f"this row has the same time as {self._grid.place(rows[is_repeat.argmax() - 1])}. Remove"
                " one, or set the option repeats to last, first, mean or keep.",
                self._grid.lines[rows[is_repeat][0]],
            )
        return frame if self.repeats == "keep" else self._merged(frame)

    def _merged(self, frame: pd.DataFrame) -> pd.DataFrame:
        merged = frame[~frame.index.duplicated()].copy()
        groups = frame[frame.index.duplicated(keep=False)].groupby(level=0)
        settled = groups.first() if self.repeats == "first" else groups.last()
        if self.repeats == "mean":
            settled.update(groups.mean(numeric_only=True))
        merged.loc[settled.index] = settled
        return merged

    def notes(self) -> list[str]:
        notes = []
        if self._early:
            rows = np.concatenate(self._early)
            notes.append(
                f"Sorted the rows by time, which goes back on {counted(len(rows), 'row')}, from"
                f" {self._grid.place(rows.min())}."
            )
        if self._repeated:
            rows = np.concatenate(self._repeated)
            outcome = (
                "All are kept" if self.repeats == "keep" else f"The {self.repeats} value of each time is kept"
            )
            notes.append(
                f"Found {counted(len(rows), 'row')} with a repeated time, from"
                f" {self._grid.place(rows.min())}. {outcome}; the option repeats changes that."
            )
        return notes


def _widened(
    grid: Grid, long: Long, times: list[str], values: Values, order: _Order
) -> tuple[pd.DataFrame, dict[str, str], dict[str, NDArray[Any]]]:
    """A long table with a column for each tag, the tags' units, and the rows at which each was sampled."""
    tags = rows_by_tag(grid, long)
    units = apply_side_columns(grid, long, times, tags)
    grid.columns[long.value] = pa.chunked_array(
        [grid.columns[long.value].combine_chunks()]
    )  # quick to pick from
    series = {
        tag: order.arranged({tag: values.read(long.value, rows, tag)}, rows)[tag]
        for tag, rows in tags.items()
    }
    # Where repeats are kept, a time has as many rows as any one tag needs.
    repeats = pd.concat([column.index.value_counts() for column in series.values()]).groupby(level=0).max()
    index = np.repeat(repeats.index.to_numpy(), repeats.to_numpy())
    grid.check_size(len(index), len(series))
    columns, sampled = {}, {}
    for tag, column in series.items():
        own = column.index.to_numpy()
        sampled[tag] = index.searchsorted(own) + np.arange(len(own)) - own.searchsorted(own)
        columns[tag] = np.full(len(index), np.nan, float if column.dtype == float else object)
        columns[tag][sampled[tag]] = column
    sampled = {tag: rows for tag, rows in sampled.items() if len(rows) < len(index)}
    return pd.DataFrame(columns, pd.Index(index), copy=False), units, sampled
