"""What a table holds, in figures."""

from typing import Any

import numpy as np
import pandas as pd

from cosim.analysis.cleaning import trailing
from cosim.analysis.data import Data, Names, as_table, like_table, number_columns, span_along
from cosim.base.errors import InputError, Problem

_QUANTILES = {"min": 0, "p05": 0.05, "median": 0.5, "p95": 0.95, "max": 1}
_FEWEST_PAIRS = 4


def describe(table: Data, columns: Names = None, **options: Any) -> pd.DataFrame:
    """For each column of numbers: its unit, how many values it has and misses, and how they spread.

    `longest_flat` is the most equal values in a row, which shows a sensor that was stuck.
    """
    table, rows = as_table(table, options), {}
    for name in number_columns(table, columns):
        column = table.column(name)
        values = column.dropna()
        changes = np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan) != 0)
        rows[name] = {
            "unit": table.units.get(name, ""),
            "n": len(values),
            "missing": len(column) - len(values),
            "mean": values.mean(),
            "sd": values.std(),
            **dict(zip(_QUANTILES, values.quantile(list(_QUANTILES.values())), strict=True)),
            "longest_flat": int(np.diff(changes).max(initial=0)),
        }
    return pd.DataFrame.from_dict(rows, "index").rename_axis("column")


def moving_correlation(
    table: Data, reference: str, columns: Names = None, *, window: object = None, **options: Any
) -> pd.DataFrame:
    """Each column's correlation with the reference over the `window` up to each row.

    The window is a duration or a count such as `100 rows`, and by default a tenth of the table.
    """
    table = as_table(table, options)
    reference, times = number_columns(table, reference)[0], table.data.index.to_numpy()
    length = np.ptp(times) / 10 if window is None else span_along(table, window, "window")
    windows = trailing(times, length)
    starts, ends = windows.get_window_bounds(len(times))
    if (ends - starts).max() < _FEWEST_PAIRS:
        raise InputError(Problem(f"this holds under {_FEWEST_PAIRS} rows. Lengthen it.", ("window",)))
    data = table.data[list(dict.fromkeys([reference, *number_columns(table, columns)]))]
    data = data - data.mean()  # the running sums lose their digits far from zero
    rolling = data.drop(columns=reference).rolling(windows, min_periods=_FEWEST_PAIRS)
    found = rolling.corr(data[reference])
    found = found.where(np.isfinite(found)).clip(-1, 1)
    found.loc[times < times[0] + length * (1 - 1e-9) - np.median(np.diff(times))] = np.nan
    found = like_table(found, table)
    found.attrs["units"] = {}
    return found
