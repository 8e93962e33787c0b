"""Finding the time column, and turning it into seconds."""

import contextlib
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from cosim.base import durations
from cosim.tables import roles, summer
from cosim.tables.cells import is_clock, is_number, is_stamp
from cosim.tables.dates import DAY, SECOND, Stamps, from_timestamps, parse_clocks, parse_stamps
from cosim.tables.epochs import EXCEL_RANGE, as_dates
from cosim.tables.grid import (
    Floats,
    Grid,
    Integers,
    Mask,
    counted,
    empty_rows,
    listed,
    matches,
    quoted,
    sample,
    trimmed,
)
from cosim.tables.options import TableOptions
from cosim.tables.values import Values

_YEAR_1, _YEAR_9999 = (
    int(np.datetime64(date, "us").astype(np.int64)) for date in ("0001-01-03", "9999-12-29")
)


@dataclass
class Timeline:
    """The time of each of the grid's rows."""

    seconds: Floats
    start: pd.Timestamp | None = None


def time_columns(grid: Grid, options: TableOptions, values: Values) -> list[str]:
    """The time column; or the date and the time-of-day column; or none."""
    if options.time:
        return [grid.find(name) for name in options.time]
    named = [name for name in grid.columns if roles.is_time_name(name) and sample(grid.columns[name])]
    notations = {name: _notation(column) for name, column in grid.columns.items()}
    preferred = sorted(grid.columns, key=lambda name: name not in named)
    dated = [name for name in preferred if notations[name] == "date"]
    clocks = [name for name in preferred if notations[name] == "clock"]
    if options.every:
        if unused := (named or dated):
            grid.notes.append(
                f"Rows are timed by the option every, and not by the column {listed(unused[:1])}."
            )
        return []
    if dated and clocks and _has_dates_only(grid.columns[dated[0]]):
        return [dated[0], clocks[0]]
    if len(named) == 2 and _is_split_serial(*map(values.peek, named)):
        return named
    # Among several, 'time' itself is the one; a date with no time of day beside it is a mere label.
    found = sorted(dict.fromkeys(named + dated), key=lambda name: roles.plain(name) != "time")
    found = found or clocks or [name for name in grid.columns if _counts_time(grid, name, values)]
    if len(found) > 1:
        grid.notes.append(
            f"Times come from the column '{found[0]}'. For {listed(found[1:])}, set the option time."
        )
    return found[:1] or (list(grid.columns)[:1] if options.time_unit else [])


def lists_intervals(grid: Grid) -> bool:
    """Whether each row has two date-times, such as a start and an end, and so is a record of its own."""
    return sum(_notation(column) == "date" and bool(sample(column)) for column in grid.columns.values()) > 1


def _notation(column: pa.ChunkedArray) -> str:
    """How most of a column's first cells are written: as a `date`, a `clock` time, a `number` or `other`."""
    if pa.types.is_timestamp(column.type):
        return "date"
    if pa.types.is_floating(column.type):
        return "number"
    cells = sample(column)[:30]
    tests = {"number": is_number, "date": is_stamp, "clock": is_clock}
    return next((name for name, test in tests.items() if 2 * sum(map(test, cells)) >= len(cells)), "other")


def _is_split_serial(days: Floats, fractions: Floats) -> bool:
    """Whether two columns are Excel's serial date, and the time of day as a fraction of it."""
    return bool(
        np.fmin.reduce(days) > EXCEL_RANGE[0]
        and 0 <= np.fmin.reduce(fractions) <= np.fmax.reduce(fractions) <= 1
    )


def _has_dates_only(column: pa.ChunkedArray) -> bool:
    return not any(re.search(r"[1-9]\d*:|:\d*[1-9]", cell) for cell in sample(column))


def _counts_time(grid: Grid, name: str, values: Values) -> bool:
    """Whether a column named like `t` or `hours` is time: it comes first and rises, or has a time unit."""
    if not roles.may_be_time_name(name):
        return False
    if name in grid.units:
        return roles.is_time_unit(grid.units[name])
    if name != next(iter(grid.columns)):
        return False
    numbers = values.peek(name)
    steps = np.diff(numbers[~np.isnan(numbers)])
    return bool((steps >= 0).all() and steps.any()) or (
        name == "t" and len(np.unique(numbers)) == len(numbers)
    )


def read_times(
    grid: Grid, names: list[str], options: TableOptions, values: Values, tag: str | None
) -> Timeline:
    """The times in the named columns. Rows that have none, such as a footer, leave the grid."""
    column = grid.columns[names[0]]
    notation = _notation(column)
    if len(names) == 2 and notation == "number" and _is_split_serial(*map(values.peek, names)):
        column = pa.chunked_array([values.peek(names[0]) + values.peek(names[1])])
        grid.columns[names[0]] = column
    elif len(names) == 2:
        date, clock = (
            trimmed(grid.columns[name]) for name in (names[::-1] if notation == "clock" else names)
        )
        date = pc.replace_substring_regex(date, r"[ T]00:00(:00(\.0+)?)?$", "")
        column, notation = pc.binary_join_element_wise(date, clock, " "), "date"
    times: Stamps | Floats
    if pa.types.is_timestamp(column.type):
        times = from_timestamps(column)
    elif notation == "date":
        times = parse_stamps(grid, trimmed(column), options.date_order)
    elif notation == "clock":
        times = _from_clocks(grid, trimmed(column))
    elif notation == "number" and not any(map(_is_duration, sample(column))):
        times = _from_numbers(grid, names[0], values.peek(names[0]), options)
    else:
        times = _from_other_text(grid, trimmed(column))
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
    length = durations.unit_length(unit or "s")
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


def _from_other_text(grid: Grid, text: pa.ChunkedArray) -> Stamps | Floats:
    """Compact date-times such as 20240131T0830, or durations such as `10 min`."""
    compact = r"^(\d{4})(\d\d)(\d\d)[T_ ](\d\d):?(\d\d):?(\d\d)?"
    if any(re.match(compact, cell) for cell in sample(text)):
        spaced = pc.replace_substring_regex(text, compact, r"\1-\2-\3 \4:\5:\6")
        return parse_stamps(grid, pc.replace_substring_regex(spaced, r":($|[^0-9])", r"\1"), None)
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
