"""Setting the last rows aside, so that a model is judged on later data than it was fitted on."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from cosim.analysis.data import left_out, refuse
from cosim.base.fields import Number
from cosim.tables import Table

Holdout = Annotated[Number, Field(gt=0, lt=1)]
Seed = Annotated[int, Field(ge=0, lt=2**32)]
FITTED, LATER = "fitted", "later"
_FEWEST_ROWS = 3
_LARGEST = 1e30


def first_later_row(present: Any, holdout: float) -> int:
    """The row from which on lies the share `holdout` of those that are `present`."""
    rows = np.flatnonzero(present)
    return int(rows[min(round(len(rows) * (1 - holdout)), len(rows) - 1)]) if len(rows) else len(present)


def usable(fitted: pd.DataFrame, notes: list[str]) -> list[str]:
    """The columns that vary in the rows to be fitted, and have a value in most of them."""
    sparse = fitted.columns[~(fitted.notna().mean() > 0.5)]
    constant = fitted.columns[fitted.nunique() < 2].difference(sparse)
    notes += left_out(sparse, "mostly missing") + left_out(constant, "constant in the fitted rows")
    return [name for name in fitted.columns if name not in sparse and name not in constant]


def parts(table: Table, frame: pd.DataFrame, cut: int) -> Sequence[Any]:
    """Which rows have every value: of those before the cut, and of those from it on."""
    if len(huge := frame.columns[(frame.abs() > _LARGEST).any()]):
        refuse(table, f"'{huge[0]}' has values beyond {_LARGEST:g}. Name them in the option missing.")
    complete, later = frame.notna().all(axis=1).to_numpy(), np.arange(len(frame)) >= cut
    found = complete & ~later, complete & later
    if min(map(np.count_nonzero, found)) < _FEWEST_ROWS:
        refuse(
            table,
            f"only {found[0].sum()} rows to fit and {found[1].sum()} later ones have a value in every column."
            " Give more rows or fewer columns, or resample and interpolate the table.",
        )
    return found
