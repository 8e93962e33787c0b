"""Turning the time column into seconds."""

import contextlib
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cosim.base import durations
from cosim.base.distributions import Floats
from cosim.base.wording import counted, quoted
from cosim.tables import roles, summer
from cosim.tables.dates import DAY, SECOND, Stamps, from_timestamps, parse_clocks, parse_stamps
from cosim.tables.epochs import as_dates
from cosim.tables.grid import Grid, Integers, Mask, empty_rows, matches, sample, trimmed
from cosim.tables.options import TableOptions
from cosim.tables.time_columns import notation_of
from cosim.tables.time_of_day import joined
from cosim.tables.values import Values

_YEAR_1, _YEAR_9999 = (
    int(np.datetime64(date, "us").astype(np.int64)) for date in ("0001-01-03", "9999-12-29")
)


@dataclass
class Timeline:
    """The time of each of the grid's rows."""

    seconds: Floats
    start: pd.Timestamp | None = None


def read_times(
    grid: Grid, names: list[str], options: TableOptions, values: Values, tag: str | None
) -> Timeline:
    """The times in the named columns. Rows that have none, such as a footer, leave the grid."""
    column = grid.columns[names[0]] if len(names) == 1 else joined(grid, names, options, values)
    notation = notation_of(column) if len(names) == 1 else "date"
    times: Stamps | Floats
    if pa.types.is_timestamp(column.type):
        times = from_timestamps(column)
    elif notation == "date":
        times = parse_stamps(grid, trimmed(column), options.date_order)
    elif notation == "clock":
        is_minutes = grid.units.get(names[0], "").lower() == "mm:ss"
        times = _from_clocks(grid, pc.binary_join_element_wise("0:" * is_minutes, trimmed(column), ""))
    elif notation == "number" and not any(map(_is_duration, sample(column))):
        times = _from_numbers(grid, names[0], values.peek(names[0]), options)
    else:
        times = _from_durations(trimmed(column))
    if not isinstance(times, Stamps):
        _drop_timeless(grid, names, column, np.isfinite(times))
        return Timeline(times[np.isfinite(times)])
    valid = times.valid & (times.micros > _YEAR_1) & (times.micros < _YEAR_9999)
    _drop_timeless(grid, names, column, valid)
    return _from_start(grid, times.micros[valid], times.is_utc, options.timezone, tag)


def _is_duration(cell: str) -> bool:
    return cell[0].isdigit() and roles.is_time_unit(cell.lstrip("0123456789."))


def _from_numbers(grid: Grid, name: str, numbers: Floats, options: TableOptions) -> Stamps | Floats:
    unit = options.time_unit or grid.units.get(name) or roles.time_unit_in(name)
    if options.time_unit in (None, "excel", "unix") and (stamps := as_dates(grid, name, numbers, unit)):
        return stamps
    if unit and not roles.is_time_unit(unit):
        grid.refuse(
            f"the time column '{name}' is in {quoted(unit)}, which is no unit of time. Set the option"
            " time_unit."
        )
    length = roles.time_unit_length(unit or "s")
    with np.errstate(over="ignore"):
        return (
            numbers * (length // durations.SECOND)
            if length >= durations.SECOND
            else numbers / (durations.SECOND // length)
        )


def _from_clocks(grid: Grid, text: pa.ChunkedArray) -> Floats:
    """Times with no date count from the earliest. A fall of more than half a day is midnight."""
    micros = parse_clocks(text)
    rows = np.flatnonzero(~np.isnan(micros))
    midnights = np.diff(micros[rows], prepend=np.nan) < -DAY / 2
    if midnights.any() and micros[rows].max() <= DAY:
        grid.notes.append(
            f"Times have no date; a new day is taken to start on {grid.place(rows[midnights][0])}."
        )
        micros[rows] += DAY * midnights.cumsum()
    return np.asarray((micros - np.fmin.reduce(micros)) / SECOND)


def _from_durations(text: pa.ChunkedArray) -> Floats:
    """Such as `10 min`."""
    seconds = np.full(len(text), np.nan)
    for row, cell in enumerate(text.to_pylist()):
        with contextlib.suppress(ValueError):
            seconds[row] = durations.nanoseconds(cell) / durations.SECOND
    return seconds


def _drop_timeless(grid: Grid, names: list[str], column: pa.ChunkedArray, valid: Mask) -> None:
    """Drop rows such as footers and repeated headers, but refuse data whose time is mistyped."""
    if valid.all():
        return
    rows = np.flatnonzero(~valid)
    text = trimmed(column.take(rows))
    others = [cells for name, cells in grid.columns.items() if name not in names]
    is_mistyped = matches(text, "[-+]?[0-9].*") & ~np.isin(rows, empty_rows(others, rows) if others else [])
    if is_mistyped.any() or not valid.any():
        first = is_mistyped.argmax()
        grid.refuse(
            f"cannot read {quoted(text[first].as_py() or '')} in the column '{names[0]}' as a time. Write it"
            " like 2024-01-31 08:30:00 or as seconds; or set the option date_order, or the option time to"
            " another column.",
            grid.lines[rows[first]],
        )
    example = f": {quoted(text[0])}" if text[0].is_valid else ""
    grid.notes.append(
        f"Dropped {counted(len(rows), 'row')} with no time, from {grid.place(rows[0])}{example}."
    )
    grid.keep(valid)


def _from_start(grid: Grid, micros: Integers, is_utc: bool, zone: str | None, tag: str | None) -> Timeline:
    if not is_utc:
        series = np.zeros(len(micros), np.int64)
        if tag:
            series += np.asarray(
                grid.columns[tag].combine_chunks().dictionary_encode(null_encoding="encode").indices
            )
        micros = summer.to_utc(grid, micros, zone, series) if zone else summer.steady(grid, micros, series)
    start = pd.Timestamp(np.datetime64(int(micros.min()), "us"))
    if is_utc or zone:
        start = start.tz_localize("UTC").tz_convert(zone or "UTC")
    return Timeline((micros - micros.min()) / SECOND, start)
