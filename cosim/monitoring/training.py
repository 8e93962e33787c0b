"""The healthy data from which a detector learns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator

from cosim.base.distributions import Floats
from cosim.base.durations import Duration, Period, ends_before_start
from cosim.base.errors import InputError, Problem
from cosim.base.fields import FilePath
from cosim.tables import TableOptions, read_table
from cosim.tables.table import number_names

_ROUNDING = 1e-12
_JITTER = 0.1


@dataclass(frozen=True)
class Sample:
    """The rows that have a value in every column, and their times in seconds if the table has any."""

    names: tuple[str, ...]
    rows: Floats
    times: Floats | None
    notes: tuple[str, ...]

    def steps(self, every: Period) -> tuple[Floats, Floats]:
        """The rows that have another `every` later, to a tenth of that, and those later rows."""
        if self.times is None:
            return self.rows[:-1], self.rows[1:]
        wanted = self.times + every.seconds
        later = np.searchsorted((self.times[:-1] + self.times[1:]) / 2, wanted)
        found = abs(self.times[later] - wanted) <= _JITTER * every.seconds
        return self.rows[found], self.rows[later[found]]


class Training(TableOptions):
    """A table of healthy operation, with a column for each signal. A path alone stands for `{file: path}`.

    Rows that lack a value are left out.
    """

    file: FilePath
    """A table, or a run's folder."""
    start: Duration | None = None
    """Leave out the rows before this time. Date-times count from the file's first one."""
    end: Duration | None = None
    """Leave out the rows after this time."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        yield from ends_before_start(self.start, self.end)

    def read(self, names: Sequence[str]) -> Sample:
        """These columns, each of which must vary. Without any, all the columns of numbers."""
        table = read_table(self.file, **self.table_options())
        names = names or list(table.data.select_dtypes(float).columns)
        data = table.data[number_names(table, names)]
        if self.start is not None or self.end is not None:
            table.require_time()
            first, last = (None if time is None else time.seconds for time in (self.start, self.end))
            data = data.loc[first:last]
        whole = data.dropna()
        if len(whole) <= len(names):
            message = f"{len(names)} columns need more rows than that, and {len(whole)} have every value."
            gaps = data.isna().sum()
            fix = f" Most are lacking in '{gaps.idxmax()}'." if gaps.any() else " Give a longer record."
            raise InputError(Problem(message + fix, file=table.file))
        rows = whole.to_numpy(float)
        if constant := list(_constants(names, rows, table.file)):
            raise InputError(*constant)
        left_out = [f"{len(data) - len(whole)} of {len(data)} training rows lack a value, and are left out."]
        notes = (*table.notes, *left_out[: len(data) - len(whole)])
        return Sample(tuple(names), rows, whole.index.to_numpy(float) if table.timed else None, notes)


def _constants(names: Sequence[str], rows: Floats, file: str | None) -> Iterable[Problem]:
    for name, column in zip(names, rows.T, strict=True):
        if np.ptp(column) <= _ROUNDING * abs(column).max():
            message = f"the column '{name}' is constant at {column[0]:g}, so it has no scale to be judged by."
            yield Problem(f"{message} Leave it out of the inputs, or give data in which it moves.", file=file)


def _spelled_out(value: object) -> object:
    if hasattr(value, "columns"):
        raise ValueError("expected a file or a run's folder. Store this table first, as with `to_parquet`.")
    return {"file": value} if isinstance(value, str | PathLike) else value


TrainingData = Annotated[Training, BeforeValidator(_spelled_out, json_schema_input_type=FilePath | Training)]
