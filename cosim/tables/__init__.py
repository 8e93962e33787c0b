"""Reading tables as historians and spreadsheets export them. Importing this package loads no pandas."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cosim.tables.options import TableOptions
from cosim.tables.table import Table

if TYPE_CHECKING:
    from os import PathLike

    import pandas as pd

__all__ = ["Table", "TableOptions", "read_table"]


def read_table(source: str | PathLike[str] | pd.DataFrame, **options: Any) -> Table:
    """Read a table of signals over time.

    `source` is a text, spreadsheet or Parquet file, a run's folder, or a DataFrame with time as a column or
    as its index. `options` are those of `TableOptions`, and are needed only where the table is ambiguous:
    the `InputError` then says which one to give.
    """
    from cosim.tables.assemble import assemble
    from cosim.tables.sources import load

    settings = TableOptions(**options)
    return assemble(load(source, settings), settings)
