"""A table's cells before they are interpreted, whichever kind of file they came from."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cosim.base.errors import InputError, Problem
from cosim.tables.cells import BLANKS, FAILURES
from cosim.tables.names import find

MAX_BYTES = 2 * 2**30
MAX_COLUMNS = 10_000
MAX_CELLS = 500_000_000
SAMPLE = 200
_NO_VALUE = BLANKS | FAILURES | {""}

Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


@dataclass
class Grid:
    """Named columns of cells, the line that each row came from, and the notes made so far."""

    file: str | None
    columns: dict[str, pa.ChunkedArray] = field(default_factory=dict)
    lines: Integers = field(default_factory=lambda: np.zeros(0, np.int64))
    has_lines: bool = True
    """False for Parquet and DataFrames, where `lines` counts rows from 1."""
    separator: str | None = None
    units: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _namesakes: Counter[str] = field(default_factory=Counter)

    def place(self, row: int | np.integer[Any]) -> str:
        return f"{'line' if self.has_lines else 'row'} {self.lines[row]}"

    def refuse(self, message: str, line: int | np.integer[Any] | None = None) -> NoReturn:
        if line is not None and not self.has_lines:
            raise InputError(Problem(f"row {line}: {message}", file=self.file))
        raise InputError(Problem(message, file=self.file, line=None if line is None else int(line)))

    def check_size(self, rows: int, columns: int) -> None:
        if columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
            self.refuse(
                f"{rows:,} rows of {columns:,} columns pass the limit of {MAX_COLUMNS:,} columns and"
                f" {MAX_CELLS:,} cells. Export fewer tags or a shorter period."
            )

    def add(self, name: str, column: pa.ChunkedArray, unit: str | None) -> None:
        """Append a column, under a name of its own."""
        unique = name
        while unique in self.columns:
            self._namesakes[name] += 1
            unique = f"{name}_{self._namesakes[name] + 1}"
        if unique == f"{name}_2":
            self.notes.append(
                f"Several columns are named '{name}'; the second is called '{unique}', and so on."
            )
        self.columns[unique] = column
        if unit:
            self.units[unique] = unit

    def find(self, wanted: str | int) -> str:
        """The column that an option gives by its name, or by its position from 1."""
        names, text = list(self.columns), str(wanted).strip()
        if not (text.isdecimal() and len(text) < 10) or {text, f"column{text}"} & set(names):
            return find(wanted, names, self.file)
        if not 1 <= int(text) <= len(names):
            self.refuse(f"no column {text}. Positions count from 1 to {len(names)}.")
        return names[int(text) - 1]

    def keep(self, rows: Mask) -> None:
        if not rows.all():
            mask = pa.array(rows)
            self.columns = {name: column.filter(mask) for name, column in self.columns.items()}
            self.lines = self.lines[rows]


def is_text(column: pa.ChunkedArray) -> bool:
    return bool(pa.types.is_string(column.type))


def trimmed(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """A column as text without spaces around it, and null where that leaves nothing."""
    text = pc.utf8_trim_whitespace(column.cast(pa.string()))
    return pc.if_else(pc.equal(text, ""), None, text)


def as_mask(flags: pa.Array | pa.ChunkedArray) -> Mask:
    return np.array(flags.fill_null(False), dtype=bool)


def matches(text: pa.Array | pa.ChunkedArray, pattern: str) -> Mask:
    return as_mask(pc.match_substring_regex(text, f"^(?:{pattern})$"))


def among(text: pa.Array | pa.ChunkedArray, words: Iterable[str]) -> Mask:
    """Which cells are one of `words`, in any case."""
    return as_mask(pc.is_in(pc.utf8_lower(text), pa.array([word.lower() for word in words], pa.string())))


def sample(column: pa.ChunkedArray, size: int = SAMPLE) -> list[str]:
    """The first few cells that are not missing."""
    head = column[:SAMPLE] if column[:SAMPLE].null_count < SAMPLE / 2 else column.drop_null()[:SAMPLE]
    cells = (cell.strip() for cell in head.cast(pa.string()).to_numpy() if cell)
    return list(islice((cell for cell in cells if cell.lower() not in _NO_VALUE), size))


def empty_rows(columns: Iterable[pa.ChunkedArray], rows: Integers) -> Integers:
    """Those of `rows` that are empty in every column."""
    for column in columns:
        if not len(rows):
            break
        rows = rows[as_mask(trimmed(column.take(rows)).is_null())]
    return rows


def arrow_copy(data: bytes) -> pa.Buffer:
    """Bytes in Arrow's own memory. A reader's thread that holds Python's can abort the process's exit."""
    buffer = pa.allocate_buffer(len(data))
    memoryview(buffer).cast("B")[:] = data
    return buffer
