"""A table once it is read."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Self

from cosim.base.errors import InputError, Problem
from cosim.tables.names import find

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Table:
    """Signals over time, with an account of how they were read."""

    data: pd.DataFrame
    """A column for each signal, indexed by `time` in seconds, in order. Numbers are float64 and either finite
    or NaN; labels are text."""
    start: pd.Timestamp | None = None
    """The date-time at time 0, which is the earliest in the file, if the file has date-times."""
    units: dict[str, str] = field(default_factory=dict)
    """The unit of each column for which the file gives one."""
    notes: tuple[str, ...] = ()
    """What was counted, dropped or assumed, and what looks suspicious, as sentences."""
    timed: bool = True
    """False if the table has no times. Its index is then named `row`, and counts rows from 0."""
    file: str | None = None
    """The file, as messages show it."""
    _sampled: dict[str, NDArray[Any]] = field(default_factory=dict, repr=False)
    _words: dict[str, pd.Series[Any]] = field(default_factory=dict, repr=False)

    def name(self, name: str | int) -> str:
        """The exact name of a column that is given in any case, with stray spaces, or without its unit."""
        return find(name, list(self.data.columns), self.file)

    def column(self, name: str | int) -> pd.Series[Any]:
        """One column, found as by `name`.

        The tags of a long table may be sampled at different times. This gives a tag's own samples, whereas
        `data` also has NaN at the times of the others.
        """
        exact = self.name(name)
        return self.data[exact].iloc[self._sampled[exact]] if exact in self._sampled else self.data[exact]

    def numbers(self, name: str | int) -> pd.Series[float]:
        """As `column`, for one that must hold numbers."""
        column = self.column(name)
        if column.dtype != float:
            example = "".join(f", such as {label[:40]!r}" for label in column.dropna().iloc[:1])
            message = f"the column '{column.name}' holds text{example}. Choose a column of numbers."
            raise InputError(Problem(message, file=self.file))
        return column

    def labels(self, name: str | int) -> pd.Series[Any]:
        """As `column`, but with the words, such as `Bad`, that stood where it has no number."""
        column = self.column(name)
        if (words := self._words.get(str(column.name))) is None:
            return column
        words = words[~words.index.duplicated(keep="last")].astype(object).reindex(column.index)
        return column.astype(object).where(column.notna(), words.to_numpy())

    def require_time(self) -> Self:
        """This table, if its index is time rather than a count of rows."""
        if not self.timed:
            message = (
                "no time column was found. Set the option time to its name or position (and time_unit,"
                " unless it counts seconds), or the option every to the time between rows."
            )
            raise InputError(Problem(message, file=self.file))
        return self


def number_names(table: Table, wanted: Iterable[str]) -> list[str]:
    """The exact names of these columns. The error tells of all that are absent or hold no numbers."""
    names: list[str] = []
    problems: list[Problem] = []
    for name in wanted:
        try:
            names.append(str(table.numbers(name).name))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return names
