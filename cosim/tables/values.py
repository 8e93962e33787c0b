"""Columns as numbers or labels, with an account of the cells that are neither."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from cosim.base.distributions import Floats
from cosim.base.wording import counted, listed, quoted
from cosim.tables.cells import BLANKS, FAILURES, MINUS, NUMBER, unit_suffix
from cosim.tables.decimals import OTHER_MARK, any_numbers, decimal_marks, plain_numbers
from cosim.tables.grid import Grid, Integers, Mask, among, as_mask, is_text, matches, sample, trimmed
from cosim.tables.options import TableOptions

_SENTINEL = re.compile(
    r"-9{3,}(\.9+|\.25)?|9{4,}(\.9+)?|999\.9+|-32768|-?32767|65535|-2147483648|-?[\d.]+e\+(3\d|30\d)"
)
_MAX_NOTES = 8


@dataclass
class _Tally:
    """The cells that hold one word or number."""

    first: str = ""
    columns: Counter[str] = field(default_factory=Counter)

    def __str__(self) -> str:
        return (
            f"{counted(self.columns.total(), 'cell')} of {listed(list(self.columns))}, first on {self.first}"
        )


class Values:
    """Interprets a grid's columns, and tallies what it leaves out or finds suspicious."""

    def __init__(self, grid: Grid, options: TableOptions) -> None:
        self._grid = grid
        _move_units_out_of_cells(grid)
        self._marks = decimal_marks(grid, options.decimal)
        given = [str(item).strip() for item in options.missing]
        self._words = set(given)
        self._numbers = [
            float(item) for item in given if re.fullmatch(r"[-+]?\d+\.?\d*([eE][-+]?\d+)?", item)
        ]
        self._missing: dict[str, _Tally] = defaultdict(_Tally)
        self._suspicious: dict[str, _Tally] = defaultdict(_Tally)
        self._negated: dict[str, _Tally] = defaultdict(_Tally)
        self.words: dict[str, pd.Series[Any]] = {}
        """For each column of numbers that has any, the words that were read as missing, by the grid's row."""

    def read(self, name: str, rows: NDArray[Any] | None = None, tag: str | None = None) -> NDArray[Any]:
        """A column as float64, or as objects if it holds labels; or only the `rows` of one `tag` in it."""
        column = self._grid.columns[name]
        cells = _Cells(tag or name, column if rows is None else column.take(rows), rows)
        if pa.types.is_floating(column.type):
            numbers: Floats = cells.column.to_numpy().copy()
        elif (parsed := self._parse(cells, self._marks.get(name, ".")) if is_text(column) else None) is None:
            return self._labels(cells)
        else:
            numbers = parsed
        for number in [np.inf, -np.inf, *self._numbers]:
            # A float32 source holds only the nearest value to, say, -999.9.
            found = np.flatnonzero((numbers == number) | (numbers == _as_float32(number)))
            self._tally(self._missing, f"{number:.15g}", cells, found)
            numbers[found] = np.nan
        self._point_out_sentinels(cells, numbers)
        return numbers

    def peek(self, name: str) -> Floats:
        """A column's numbers, with NaN for any other cell, and nothing tallied."""
        column = self._grid.columns[name]
        if not is_text(column):
            return np.array(column) if pa.types.is_floating(column.type) else np.full(len(column), np.nan)
        numbers = plain_numbers(column, self._marks[name])
        rows = np.flatnonzero(np.isnan(numbers))
        numbers[rows] = any_numbers(trimmed(column.take(rows)).combine_chunks(), self._marks[name])
        return numbers

    def notes(self) -> list[str]:
        missing = sorted(self._missing.items(), key=lambda item: -item[1].columns.total())
        notes = [f"Read {word} as missing: {tally}." for word, tally in missing[:_MAX_NOTES]]
        if rest := sum(tally.columns.total() for _, tally in missing[_MAX_NOTES:]):
            notes.append(f"Read other text as missing: {counted(rest, 'cell')}.")
        notes += [f"Read numbers {way} as negative: {tally}." for way, tally in self._negated.items()]
        return notes + [
            f"{number} is kept as a number in {tally}. If it marks a missing value, set the option missing"
            f" to {number}."
            for number, tally in list(self._suspicious.items())[:_MAX_NOTES]
        ]

    def _parse(self, cells: "_Cells", mark: str) -> Floats | None:
        """The numbers in a column of text, or None if it is rather one of labels."""
        numbers = plain_numbers(cells.column, mark)
        is_open = ~np.isfinite(numbers)
        rows = np.flatnonzero(is_open)
        rest = trimmed(cells.column.filter(is_open)).combine_chunks()
        rows, encoded = rows[as_mask(rest.is_valid())], rest.drop_null().dictionary_encode()
        if not len(rows):
            return numbers
        words, codes = encoded.dictionary, np.asarray(encoded.indices)
        parsed = any_numbers(words, mark)
        parsed[among(words, ["true", "wahr"])], parsed[among(words, ["false", "falsch"])] = 1, 0
        is_bracketed = matches(words, r"\(.*") & ~np.isnan(parsed)
        if is_bracketed.any() and matches(trimmed(cells.column), f"[-{MINUS}][0-9.,]+").any():
            parsed[is_bracketed] = np.nan  # beside minus signs, brackets mean something else
        numbers[rows] = parsed[codes]
        is_unknown = np.isnan(parsed) & ~among(words, BLANKS | FAILURES | self._words)
        is_foreign = is_unknown & ~is_bracketed & matches(words, NUMBER[OTHER_MARK[mark]])
        is_word = is_unknown & ~is_foreign
        found = numbers[~np.isnan(numbers)] if is_word.any() else numbers
        if is_word[codes].sum() > len(found) + is_foreign[codes].sum() and is_word.sum() >= len(
            np.unique(found)
        ):
            return None
        if is_foreign.any():
            first = is_foreign[codes].argmax()
            self._grid.refuse(
                f"{quoted(words[codes[first]])} in the column '{cells.name}' is not a number with the"
                f" decimal mark '{mark}'. Write the column's numbers in one way, and set the option decimal"
                " if that is the other.",
                self._grid.lines[cells.row(rows[first])],
            )
        self._tally(self._negated, "in brackets", cells, rows[(is_bracketed & ~np.isnan(parsed))[codes]])
        is_kept = (np.isnan(parsed) & ~among(words, BLANKS | self._words))[codes]
        if is_kept.any():
            kept = pd.Categorical.from_codes(codes[is_kept], pd.Index(words.to_pylist()))
            self.words[cells.name] = pd.Series(kept, cells.row(rows[is_kept]))
        self._tally_words(cells, rows, encoded, np.isnan(parsed))
        return numbers

    def _tally_words(self, cells: "_Cells", rows: Integers, encoded: pa.Array, is_missing: Mask) -> None:
        words, codes = encoded.dictionary, np.asarray(encoded.indices)
        counts = np.bincount(codes) * is_missing
        commonest = np.argsort(-counts, kind="stable")[: 4 * _MAX_NOTES]
        for code in commonest[counts[commonest] > 0]:
            self._tally(self._missing, quoted(words[code]), cells, rows[codes == code])
        self._tally(self._missing, "rarer text", cells, rows[is_missing[codes] & ~np.isin(codes, commonest)])

    def _labels(self, cells: "_Cells") -> NDArray[Any]:
        text = trimmed(cells.column)
        is_missing = among(text, (BLANKS - {"none"}) | self._words)
        for word in text.filter(is_missing).unique().to_pylist():
            self._tally(self._missing, quoted(word), cells, np.flatnonzero(as_mask(pc.equal(text, word))))
        return np.array(pc.if_else(is_missing, None, text), dtype=object)

    def _point_out_sentinels(self, cells: "_Cells", numbers: Floats) -> None:
        """Note an extreme value such as -9999 that lies far from the others."""
        for extreme in {np.fmin.reduce(numbers, initial=np.nan), np.fmax.reduce(numbers, initial=np.nan)}:
            if _SENTINEL.fullmatch(text := f"{extreme:.15g}"):
                others = numbers[numbers != extreme] / extreme
                if not ((others > 0.9) & (others < 1)).any():
                    self._tally(self._suspicious, text, cells, np.flatnonzero(numbers == extreme))

    def _tally(self, tallies: dict[str, _Tally], word: str, cells: "_Cells", rows: NDArray[Any]) -> None:
        if len(rows):
            tally = tallies[word]
            tally.first = tally.first or self._grid.place(cells.row(rows[0]))
            tally.columns[cells.name] += len(rows)


@dataclass
class _Cells:
    """One signal's cells, and the grid's rows that they came from if those are not all."""

    name: str
    column: pa.ChunkedArray
    rows: NDArray[Any] | None

    def row(self, index: Any) -> Any:
        return index if self.rows is None else self.rows[index]


def _as_float32(number: float) -> float:
    with np.errstate(over="ignore"):
        return float(np.float32(number))


def _move_units_out_of_cells(grid: Grid) -> None:
    """Where all of a column's numbers carry the same unit, as in `12 %`, make it the column's."""
    for name, column in grid.columns.items():
        cells = sample(column) if is_text(column) else []
        if cells and (suffix := unit_suffix(cells[0])) and all(unit_suffix(cell) == suffix for cell in cells):
            text = trimmed(column)
            grid.columns[name] = pc.if_else(
                pc.ends_with(text, suffix), pc.utf8_slice_codeunits(text, 0, -len(suffix)), text
            )
            grid.units[name] = suffix.strip()
