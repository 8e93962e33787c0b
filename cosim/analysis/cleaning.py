"""Cleaning a table. Nothing but interpolation moves a value back in time."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field

from cosim.analysis.data import (
    Data,
    Names,
    Sampling,
    as_list,
    as_table,
    left_out,
    like_table,
    number_columns,
    rounded_time,
    span_along,
)
from cosim.base.distributions import Floats
from cosim.base.errors import InputError, Problem
from cosim.base.fields import Limits
from cosim.base.formula import Formula
from cosim.base.settings import Settings
from cosim.base.wording import counted
from cosim.tables import Table

MAX_CELLS = 100_000_000
_SLACK = 1e-6


class _Rules(Settings):
    bounds: dict[str, Limits] = Field(default_factory=dict)
    derive: dict[str, Formula] = Field(default_factory=dict)


def clean(
    table: Data,
    columns: Names = None,
    *,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    resample: object = None,
    interpolate: object = None,
    derive: Mapping[str, str] | None = None,
    low_pass: object = None,
    average: object = None,
    drop_constants: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """A cleaned copy of a table's `columns`. The steps that are asked for are taken in this order:

    - `bounds`: values outside a column's [low, high] become missing.
    - `resample`: each period's mean, or its last label, stands at the period's end.
    - `interpolate`: gaps up to this long are filled with a straight line.
    - `derive`: new columns from formulas.
    - `low_pass`: a first-order filter with this time constant.
    - `average`: the mean over this long, up to each row.
    - `drop_constants`: columns with no two different values go.

    Spans are durations, or counts such as `8 rows`. Filters skip missing values, which stay missing.
    """
    table, rules = as_table(table, options), _Rules.parse({"bounds": bounds or {}, "derive": derive or {}})
    kept = [table.name(name) for name in as_list(columns)] or list(table.data.columns)
    notes: list[str] = []
    frame = _bounded(table, rules.bounds, notes)
    if resample is not None:
        frame = _resampled(frame, table, span_along(table, resample, "resample"))
    along = Table(frame, timed=table.timed)
    if interpolate is not None:
        missing = frame.isna().sum().sum()
        longest = _span(along, interpolate, "interpolate") + _step(along)
        frame = _each(frame, partial(_interpolated, longest=longest))
        notes.append(f"Interpolated {counted(missing - frame.isna().sum().sum(), 'value')}.")
    for name, formula in rules.derive.items():
        frame[name] = _derived(Table(frame, timed=table.timed), name, formula)
    frame = frame[list(dict.fromkeys([*kept, *rules.derive]))]
    if low_pass is not None:
        frame = _each(frame, partial(_low_passed, constant=_span(along, low_pass, "low_pass", 0.01)))
    if average is not None:
        frame = _each(frame, partial(_averaged, length=_span(along, average, "average")))
    if drop_constants:
        constants = frame.columns[frame.nunique() < 2]
        frame, notes = frame.drop(columns=constants), notes + left_out(constants, "constant")
    return like_table(frame, table, notes)


def _step(table: Table) -> float:
    spans = np.diff(table.data.index)
    return Sampling.of(table.data.index).step or (float(np.median(spans)) if len(spans) else 0.0)


def _span(table: Table, value: object, key: str, fewest_rows: float = 1) -> float:
    """A span that is long enough to have an effect. One that is not most likely lacks its unit."""
    length, step = span_along(table, value, key), _step(table)
    if length < fewest_rows * step * (1 - _SLACK):
        message = f"this is too short for rows that are {rounded_time(step)} apart. Check its unit."
        raise InputError(Problem(message, (key,)))
    return length


def _bounded(table: Table, bounds: Mapping[str, tuple[float, float]], notes: list[str]) -> pd.DataFrame:
    frame = table.data.copy()
    for column, (low, high) in bounds.items():
        name = number_columns(table, column)[0]
        outside = (frame[name] < low) | (frame[name] > high)
        frame[name] = frame[name].mask(outside)
        notes.append(f"Removed {counted(outside.sum(), 'value')} of '{name}' outside {low:g} to {high:g}.")
    return frame


def _resampled(frame: pd.DataFrame, table: Table, period: float) -> pd.DataFrame:
    """Periods count from the first day's midnight, or else from 0."""
    offset = (table.start - table.start.normalize()).total_seconds() if table.start else 0.0
    offset += not table.timed  # a period of rows ends with its last one
    ends = np.ceil((frame.index.to_numpy() + offset) / period - _SLACK)
    if (ends[-1] - ends[0] + 1) * max(frame.shape[1], 1) > MAX_CELLS:
        raise InputError(Problem(f"this makes over {MAX_CELLS} cells. Lengthen it.", ("resample",)))
    how = {name: "mean" if frame[name].dtype == float else "last" for name in frame.columns}
    grid = np.arange(ends[0], ends[-1] + 1)
    index = pd.Index(grid * period - offset + 0.0 if table.timed else grid - grid[0], name=frame.index.name)
    return frame.groupby(ends).agg(how).reindex(grid).set_axis(index)


def _each(frame: pd.DataFrame, change: Callable[[Floats, Floats], Floats]) -> pd.DataFrame:
    """Apply a function of times and values to each column of numbers that has any."""
    times, frame = frame.index.to_numpy(), frame.copy()
    for name in frame.columns[(frame.dtypes == "float64") & frame.notna().any()]:
        frame[name] = change(times, frame[name].to_numpy())
    return frame


def _interpolated(times: Floats, values: Floats, longest: float) -> Floats:
    """Fill between valid samples that are at most `longest` apart."""
    valid = np.isfinite(values)
    known = times[valid]
    apart = np.diff(known, prepend=-np.inf, append=np.inf)[known.searchsorted(times)]
    return np.where(
        ~valid & (apart <= longest * (1 + _SLACK)), np.interp(times, known, values[valid]), values
    )


def _low_passed(times: Floats, values: Floats, constant: float) -> Floats:
    """y = keep * (the last y) + (1 - keep) * x, solved by doubling the reach of every row in each pass."""
    valid, filtered = np.isfinite(values), values.copy()
    keep = np.exp(-np.diff(times[valid], prepend=-np.inf) / constant)
    total, reach = (1 - keep) * values[valid], 1
    while reach < len(total) and keep.any():
        total[reach:] += keep[reach:] * total[:-reach]
        keep[reach:] = keep[reach:] * keep[:-reach]
        reach *= 2
    filtered[valid] = total
    return filtered if np.ptp(values[valid]) else values


def trailing(times: Floats, length: float) -> Any:
    """The windows that end at each row and are `length` long, for pandas' `rolling`."""
    starts = times.searchsorted(times - length * (1 - _SLACK))

    class Trailing(pd.api.indexers.BaseIndexer):
        def get_window_bounds(
            self,
            num_values: int = 0,
            min_periods: int | None = None,
            center: bool | None = None,
            closed: str | None = None,
            step: int | None = None,
        ) -> Any:
            return starts.astype(np.int64), np.arange(1, num_values + 1, dtype=np.int64)

    return Trailing()


def _averaged(times: Floats, values: Floats, length: float) -> Floats:
    means = pd.Series(values).rolling(trailing(times, length), min_periods=1).mean()
    return np.where(np.isfinite(values), means, np.nan)


def _derived(table: Table, name: str, formula: Formula) -> Floats:
    """The formula at each row. As in a scenario, `time` is in seconds."""
    row, results = 0, np.empty(len(table.data))

    def reader(column: str) -> Callable[[], Any]:
        values = (table.data.index if column == "time" else table.column(column)).tolist()
        return lambda: values[row]

    try:
        if name in (*table.data.columns, table.data.index.name):
            raise InputError("the table has this column already. Choose another name.")
        evaluate = formula.bind({column: reader(column) for column in formula.names})
        for row in range(len(results)):
            results[row] = evaluate()
    except InputError as error:
        raise InputError(*(problem.under("derive", name) for problem in error.problems)) from None
    except (TypeError, ValueError):
        message = "text can only be compared with text, as in state == 'ok'."
        raise InputError(Problem(message, ("derive", name))) from None
    return np.where(np.isfinite(results), results, np.nan)
