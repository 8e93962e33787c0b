"""Tables as CSV that a spreadsheet opens safely."""

import csv
from pathlib import Path
from unicodedata import normalize

import pyarrow as pa

_FORMULA_STARTS = tuple("=+-@")


def write_csv(table: pa.Table, path: Path) -> None:
    """Text is quoted, and gets an apostrophe where a spreadsheet would see a formula. NaN is empty."""
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(map(_cell, table.column_names))
        for batch in table.to_batches(10_000):
            writer.writerows(zip(*(map(_cell, column.to_pylist()) for column in batch.columns), strict=True))


def _cell(value: object) -> object:
    if isinstance(value, str) and normalize("NFKC", value).lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value if value == value else None
