"""What the tools share: taking a table, choosing its columns, and measuring spans along it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any, NoReturn, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cosim.base.distributions import Floats
from cosim.base.durations import SECOND, UNITS, Period
from cosim.base.errors import InputError, Problem
from cosim.base.wording import listed
from cosim.tables import Table, read_table
from cosim.tables.table import number_names

Data: TypeAlias = "str | PathLike[str] | pd.DataFrame | pd.Series[Any] | Table"
Names = str | Iterable[str] | None

_ROWS = re.compile(r"\s*(\d{1,12}(?:\.\d+)?)\s*(rows?|steps?|samples?)?\s*", re.IGNORECASE)
_JITTER = 0.1
_MOSTLY = 0.9


def as_table(data: Data, options: Mapping[str, Any]) -> Table:
    if isinstance(data, Table) and options:
        raise InputError(f"the table is already read, so '{next(iter(options))}' comes too late. Drop it.")
    if isinstance(data, pd.Series):
        data = data.to_frame(data.name or "value")
    return data if isinstance(data, Table) else read_table(data, **options)


def refuse(table: Table, message: str) -> NoReturn:
    raise InputError(Problem(message, file=table.file))


def as_list(names: Names) -> list[str]:
    return [] if names is None else [names] if isinstance(names, str | int) else list(names)


def number_columns(table: Table, wanted: Names = None) -> list[str]:
    """The exact names of the `wanted` columns, which must hold numbers. By default, all that do."""
    if not (wanted := as_list(wanted)):
        names = [name for name in table.data.columns if table.data[name].dtype == float]
        return names or refuse(table, "no column holds numbers. Check how the table is read.")
    return list(dict.fromkeys(number_names(table, wanted)))


def left_out(names: Iterable[str], reason: str) -> list[str]:
    """The note about columns that a tool does not use, if there are any."""
    return [f"Left out {listed(unused)}: {reason}."] if (unused := list(names)) else []


def moments(table: Table, index: "pd.Index[Any] | None" = None) -> "pd.Index[Any]":
    """Each row's date-time, if the table has those, or else its time or its number."""
    index = table.data.index if index is None else index
    if table.start is None:
        return index
    spans = pd.to_timedelta(index.to_numpy(), unit="s").round("us")
    return pd.DatetimeIndex(table.start + spans, name="time")


def like_table(frame: pd.DataFrame, table: Table, notes: Iterable[str] = ()) -> pd.DataFrame:
    """A frame over the table's times as users get it: with its date-times and units, ready for any tool."""
    frame = frame.set_axis(moments(table, frame.index))
    frame.attrs = {"units": {name: unit for name, unit in table.units.items() if name in frame}}
    frame.attrs["notes"] = list(notes)
    return frame


@dataclass(frozen=True, eq=False)
class Sampling:
    """Where rows lie. If they are evenly spaced, `places` count steps, so that absent rows count too."""

    places: NDArray[np.int64]
    step: float | None
    """The seconds between rows, or None if they are uneven or have no times."""

    @classmethod
    def of(cls, index: "pd.Index[Any]") -> Self:
        spans = np.diff(index.to_numpy(dtype=float))
        if index.name == "time" and (spans > 0).any():
            usual = np.quantile(spans[spans > 0], 0.5, method="lower")
            steps = np.rint(np.minimum(spans / usual, 1e9))
            if np.mean((abs(spans / usual - steps) <= _JITTER) & (steps > 0)) >= _MOSTLY:
                near = spans[abs(spans / usual - 1) <= _JITTER]
                digits = 9 if np.ptp(near) < 1e-6 * usual else 3
                return cls(np.cumsum([0, *steps], dtype=np.int64), float(f"{near.mean():.{digits}g}"))
        return cls(np.arange(len(index)), None)

    def shifted(self, values: Floats, by: int) -> Floats:
        """For each row, the value `by` steps later, or NaN."""
        if not by:
            return values
        rows = np.minimum(self.places.searchsorted(self.places + by), len(values) - 1)
        return np.where(self.places[rows] == self.places + by, values[rows], np.nan)


def span(value: object, key: str, step: float | None, bare: str) -> float:
    """A duration such as `2 h`, or a count such as `8 rows` of `step`, in the unit of `step`.

    `bare` is the unit of a number that has none.
    """
    match = _ROWS.fullmatch(str(value))
    try:
        if match and not match[2]:
            if not bare:
                raise ValueError(f"{value} has no unit. Write {value} steps, or a time such as {value} h.")
            return span(f"{value} {bare}", key, step, bare)
        if not match:
            return Period.parse(value).seconds
        if not step:
            raise ValueError(f"there is no even step by which to count {match[2]}. Give a time such as 2 h.")
        if not float(match[1]):
            raise ValueError("must be longer than 0. Raise it.")
    except InputError:
        raise
    except ValueError as error:
        raise InputError(Problem(str(error), (key,))) from None
    return float(match[1]) * step


def span_along(table: Table, value: object, key: str, bare: str = "s") -> float:
    """A span in the unit of the table's index, which is seconds, or rows if it has no times."""
    if table.timed:
        return span(value, key, Sampling.of(table.data.index).step, bare)
    if not _ROWS.fullmatch(str(value)):
        message = "the table has no times. Write a count such as '8 rows', or set the option every."
        raise InputError(Problem(message, (key,)))
    return span(value, key, 1.0, "rows")


def rounded_time(seconds: float) -> str:
    """A duration to four digits, in a unit that suits it."""
    if not np.isfinite(seconds):
        return "-"
    unit = next((unit for unit in ("d", "h", "min") if abs(seconds) * SECOND >= 2 * UNITS[unit]), "s")
    return f"{float(f'{seconds * SECOND / UNITS[unit]:.4g}'):g} {unit}"
