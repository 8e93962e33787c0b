"""Where the names, the units and the data lie among the first rows of a text file or a sheet."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from cosim.base.wording import counted, quoted
from cosim.tables.cells import Kind, is_number, kind
from cosim.tables.grid import SAMPLE, Grid, Integers, empty_rows
from cosim.tables.names import is_unit, split_unit, tidy
from cosim.tables.options import TableOptions
from cosim.tables.roles import is_time_name

_JUDGED_COLUMNS = 100


@dataclass
class Row:
    line: int
    cells: list[str]

    @cached_property
    def kinds(self) -> list[Kind]:
        return [kind(cell) for cell in self.cells[:_JUDGED_COLUMNS]]

    @cached_property
    def filled(self) -> list[str]:
        return [cell.strip() for cell in self.cells if cell.strip()]

    @cached_property
    def extent(self) -> int:
        """The position of the last cell that is not empty."""
        return max((position for position, cell in enumerate(self.cells, 1) if cell.strip()), default=0)

    @property
    def is_words(self) -> bool:
        return Kind.WORD in self.kinds and Kind.VALUE not in self.kinds

    @property
    def is_units(self) -> bool:
        """Whether half the cells are units. `1` and `(2.5)` count only beside a unit that is no number."""
        units = [cell for cell in self.filled if is_unit(cell)]
        return 2 * len(units) >= len(self.filled) and not all(is_number(cell.strip("()")) for cell in units)


@dataclass
class Layout:
    header: Row | None
    units: Row | None
    body: list[Row]
    """The first rows of data."""


def find_layout(grid: Grid, rows: list[Row], options: TableOptions) -> Layout:
    """Tell the header, a row of units and the data from titles and remarks."""
    rows = [row for row in rows if row.filled]
    header = next((row for row in rows if row.line == options.header), None)
    if options.header and not header:
        grid.refuse(f"the option header names line {options.header}, which is empty or past the end.")
    rest = [row for row in rows if row.line > (options.header or 0)]
    first = _first_data(rest, options)
    above, body = rest[:first], rest[first:]
    if not body:
        grid.refuse("the table has no rows of data." if rows else "the table is empty.")
    if options.header is None:
        header = _header(above, body)
    below = [row for row in above if header and row.line > header.line]
    # A row of mere dashes may as well be missing samples, so it gets the note below.
    with_units = [row for row in below if row.is_units or (row.is_words and any(map(is_unit, row.filled)))]
    units = max(
        (row for row in with_units if set(row.filled) != {"-"}), key=lambda row: row.is_units, default=None
    )
    if skipped := [row for row in above if row is not header and row is not units]:
        grid.notes.append(
            f"Skipped {counted(len(skipped), 'line')} above the data, from line {skipped[0].line}:"
            f" {quoted(' '.join(skipped[0].filled))}."
        )
    return Layout(header, units, body)


def _first_data(rows: list[Row], options: TableOptions) -> int:
    """The first row that has values where the later rows have them."""
    late = [row.kinds for row in rows if Kind.VALUE in row.kinds]
    columns = enumerate(itertools.zip_longest(*late[len(late) // 2 :]))
    valued = [index for index, kinds in columns if kinds.count(Kind.VALUE) > kinds.count(Kind.WORD)]
    if not valued:
        return int(options.header is None)
    start = 0 if options.header is not None else _past_metadata(rows) or int(_is_title(rows))
    for index, row in enumerate(rows[start:], start):
        kinds = [row.kinds[column] for column in valued if column < len(row.kinds)]
        is_below_header = options.header is not None or any(_may_head(above, row) for above in rows[:index])
        if kinds[:1] == [Kind.VALUE] or (Kind.VALUE in kinds and Kind.WORD not in kinds):
            return index
        if is_below_header and _is_damaged_data(row, kinds, rows[index + 1 : index + 10]):
            return index
    return len(rows)


def _may_head(above: Row, row: Row) -> bool:
    return above.is_words and above.extent >= row.extent


def _is_damaged_data(row: Row, kinds: list[Kind], following: list[Row]) -> bool:
    """Whether a row just below a header is data, though it does not start with a value."""
    if Kind.WORD not in kinds:
        return Kind.MISSING in kinds and not row.is_units
    is_metadata = any(_may_head(later, row) for later in following) or any(map(is_time_name, row.filled))
    return kinds.count(Kind.VALUE) >= kinds.count(Kind.WORD) and not is_metadata and not row.is_units


def _is_title(rows: list[Row]) -> bool:
    """Whether the first row, though it may start with a value such as a date, stands above a header."""
    if len(rows) <= 2 or rows[1].extent <= 1:
        return False
    return _may_head(rows[1], rows[0]) or (rows[1].is_words and is_time_name(rows[1].filled[0]))


def _past_metadata(rows: list[Row]) -> int:
    """The first row of words that is wider than all above it, so that `Exported,2024-01-01` is not data."""
    words = [
        index for index, row in enumerate(rows[:-1]) if row.is_words and not row.filled[0].startswith("#")
    ]
    widest = max(words, key=lambda index: len(rows[index].filled), default=0)
    width = len(rows[widest].filled)
    is_header = all(len(row.filled) < width for row in rows[:widest]) and any(
        Kind.VALUE in row.kinds and len(row.filled) >= width - 1 for row in rows[widest:]
    )
    return widest if is_header else 0


def _header(above: list[Row], body: list[Row]) -> Row | None:
    """Of the rows above the data, the one that names the columns."""
    width = np.median([row.extent for row in body])
    wide = [row for row in above if 2 * row.extent > width]
    if any(row.extent == width and row.is_words and is_time_name(row.filled[0]) for row in wide):
        wide = [row for row in wide if row.extent <= width]  # loggers describe themselves in a longer line
    most = max((len(row.filled) for row in wide), default=0)
    full = [row for row in wide if len(row.filled) >= most - 1 and (row.extent > 1 or most == 1)]
    timed = [row for row in full if row.is_words and any(map(is_time_name, row.filled))]
    if timed:
        return max(timed, key=lambda row: row.extent == width)
    if width > 2 and (complete := [row for row in full if row.is_words and len(row.filled) == width]):
        return complete[0]  # any others describe the columns
    while len(full) > 1 and full[-1].is_units and full[-2].extent >= full[-1].extent:
        full.pop()
    return ([row for row in full if row.is_words] or full)[-1] if full else None


def fill(grid: Grid, layout: Layout, columns: Sequence[pa.ChunkedArray], lines: Integers) -> None:
    """Put columns of text into the grid under their names, less empty rows and nameless empty columns."""
    names = [tidy(cell) for cell in layout.header.cells] if layout.header else []
    units = [tidy(cell) for cell in layout.units.cells] if layout.units else []
    if names and re.match(r"#\s*\w", names[0]):
        names[0] = names[0][1:].strip()
    rows = np.arange(len(lines))
    for index, column in enumerate(columns):
        name = names[index] if index < len(names) else ""
        if not name:
            is_empty = np.isin(rows, empty_rows([column], rows))
            if is_empty.all():
                continue
            if layout.header and index >= len(names):
                refuse_extra_cells(grid, layout, int(lines[is_empty.argmin()]))
        unit = re.sub(r"^\[(.*)\]$|^\((.*)\)$", r"\1\2", units[index]) if index < len(units) else ""
        grid.add(name or f"column{index + 1}", column, split_unit(name)[1] if unit in ("", "-") else unit)
    grid.lines = lines
    grid.keep(~np.isin(rows, empty_rows(grid.columns.values(), rows)))


def refuse_extra_cells(grid: Grid, layout: Layout, line: int) -> None:
    against = f"the header on line {layout.header.line}" if layout.header else "the first lines"
    grid.refuse(
        f"this line has more cells than {against}. Put quotes around any cell that holds the separator,"
        " or set the option separator or header.",
        line,
    )


def fill_from_rows(grid: Grid, cells: Sequence[Sequence[str]], options: TableOptions) -> None:
    """Fill the grid from rows that are already split into cells, the first of them being line 1."""
    if options.transpose:
        width = max((sum(map(bool, row)) for row in cells), default=0)
        variables = [row for row in cells if sum(map(bool, row)) > (width > 2)]  # not titles or empty lines
        grid.check_size(width, len(variables))
        cells = list(itertools.zip_longest(*variables, fillvalue=""))
        grid.has_lines = False
    rows = (Row(line, list(row)) for line, row in enumerate(cells, 1) if any(row))
    layout = find_layout(grid, list(itertools.islice(rows, SAMPLE + (options.header or 0))), options)
    first = layout.body[0].line
    grid.check_size(len(cells), max(map(len, cells)))
    columns = itertools.zip_longest(*cells[first - 1 :], fillvalue="")
    arrays = [pa.chunked_array([[cell or None for cell in column]], pa.string()) for column in columns]
    fill(grid, layout, arrays, np.arange(first, len(cells) + 1))
