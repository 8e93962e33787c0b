"""Which columns hold the time."""

import re

import numpy as np
import pyarrow as pa

from cosim.base.wording import listed
from cosim.tables import roles
from cosim.tables.cells import is_clock, is_number, is_stamp
from cosim.tables.epochs import EXCEL_RANGE
from cosim.tables.grid import Grid, sample
from cosim.tables.options import TableOptions
from cosim.tables.values import Values

DAY_ZERO = r"^(?:1899-12-3[01]|1900-01-0[01]|30[./]12[./]1899|12/30/1899)[ T]"
"""The date that spreadsheets and databases put before a mere time of day."""


def time_columns(grid: Grid, options: TableOptions, values: Values) -> list[str]:
    """The time column; or the date and the time-of-day column; or none."""
    named = [name for name in grid.columns if roles.is_time_name(name) and sample(grid.columns[name])]
    if options.time:
        return _completed(grid, [grid.find(name) for name in options.time], named, values)
    notations = {name: notation_of(column) for name, column in grid.columns.items()}
    preferred = sorted(grid.columns, key=lambda name: name not in named)
    dated = [name for name in preferred if notations[name] == "date"]
    clocks = [name for name in preferred if notations[name] == "clock"]
    if options.every:
        if unused := (named or dated):
            grid.notes.append(
                f"Rows are timed by the option every, and not by the column {listed(unused[:1])}."
            )
        return []
    days = [name for name in dict.fromkeys(dated + named) if _holds_days(grid, name, name in dated, values)]
    if days and (within := clocks or _within_days(grid, days[0], dated, values)):
        return [days[0], within[0]]
    # Among several, 'time' itself is the one, and else date-times go before numbers.
    found = sorted(dict.fromkeys(named + dated), key=lambda name: _rank(name, named, dated))
    found = found or clocks or [name for name in grid.columns if _counts_time(grid, name, values)]
    if len(found) > 1:
        grid.notes.append(
            f"Times come from the column '{found[0]}'. For {listed(found[1:])}, set the option time."
        )
    return found[:1] or (list(grid.columns)[:1] if options.time_unit else [])


def _completed(grid: Grid, given: list[str], named: list[str], values: Values) -> list[str]:
    """A date column that is given alone takes the time of day from a column that is named as that."""
    clocks = [name for name in named if notation_of(grid.columns[name]) == "clock"]
    is_dated = notation_of(grid.columns[given[0]]) == "date"
    if len(given) == 2 or not clocks or not _holds_days(grid, given[0], is_dated, values):
        return given
    grid.notes.append(f"The time of day comes from the column '{clocks[0]}'.")
    return [given[0], clocks[0]]


def _rank(name: str, named: list[str], dated: list[str]) -> tuple[bool, ...]:
    return (
        name not in named,
        name.strip().lower() != "time" and name not in dated,
        roles.plain(name) != "time",
    )


def dated_columns(grid: Grid) -> list[str]:
    return [name for name, column in grid.columns.items() if notation_of(column) == "date" and sample(column)]


def notation_of(column: pa.ChunkedArray) -> str:
    """How most of a column's first cells are written: as a `date`, a `clock` time, a `number` or `other`."""
    if pa.types.is_timestamp(column.type):
        return "date"
    if pa.types.is_floating(column.type):
        return "number"
    cells = sample(column, 30)
    tests = {"number": is_number, "date": is_stamp, "clock": is_clock}
    return next((name for name, test in tests.items() if 2 * sum(map(test, cells)) >= len(cells)), "other")


def _holds_days(grid: Grid, name: str, is_dated: bool, values: Values) -> bool:
    """Whether a column has dates with no time of day: as text, as Excel's serial numbers, or as 20240131."""
    if is_dated:
        cells = (re.sub("12:00(:00)? AM$", "", cell) for cell in sample(grid.columns[name]))
        return not any(re.search(r"[1-9]\d*:|:\d*[1-9]", cell) for cell in cells)
    if not roles.is_date_name(name):
        return False
    days = values.peek(name)
    days = days[np.isfinite(days)]
    is_serial, is_digits = (days > EXCEL_RANGE[0]) & (days < EXCEL_RANGE[1]), (days > 19e6) & (days < 21e6)
    return bool(len(days) and (is_serial.all() or is_digits.all()) and not (days % 1).any())


def _within_days(grid: Grid, day: str, dated: list[str], values: Values) -> list[str]:
    """The columns that give the time of day other than as 08:30. Beside elapsed time, a date is a label."""

    def is_within(name: str) -> bool:
        cells = sample(grid.columns[name])
        if name in dated:
            return bool(cells and re.match(DAY_ZERO, cells[0]))
        if not cells or not (roles.is_time_name(name) or roles.plain(name) == "hour"):
            return False
        numbers = values.peek(name)
        numbers = numbers[np.isfinite(numbers)]
        if not len(numbers) or numbers.min() < 0:
            return False
        is_padded = any(re.fullmatch(r"0\d{3}(\d\d)?", cell) for cell in cells)
        starts_over = (np.diff(numbers) < 0).any() and len(grid.columns[day].drop_null().unique()) > 1
        is_fraction = numbers.max() <= 1 and (day not in dated or max(map(len, cells)) > 6)
        return bool(is_padded or starts_over or is_fraction or roles.plain(name) == "hour")

    return [name for name in grid.columns if name != day and is_within(name)]


def _counts_time(grid: Grid, name: str, values: Values) -> bool:
    """Whether a column named like `t` or `hours` is time, by its unit, or by its place and its order."""
    if not roles.may_be_time_name(name):
        return False
    if name in grid.units:
        return roles.is_time_unit(grid.units[name])
    numbers = values.peek(name)
    steps = np.diff(numbers[~np.isnan(numbers)])
    is_sure = name == "t" or roles.plain(name) in ("sec", "secs", "seconds", "elapsed")
    if name != next(iter(grid.columns)):
        return bool(is_sure and len(steps) and (steps > 0).all())
    is_mixed_up = is_sure and (
        (steps > 0).sum() > 3 * (steps < 0).sum() or len(np.unique(numbers)) == len(numbers)
    )
    return bool(steps.any() and ((steps >= 0).all() or is_mixed_up))
