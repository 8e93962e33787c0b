"""Text tables: the first lines are studied in Python, and Arrow splits the bulk."""

import csv
import io
import itertools
import re
import statistics
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from cosim.base.wording import counted
from cosim.tables.cells import Kind, kind
from cosim.tables.dialect import as_utf8, find_separator, records, tokens
from cosim.tables.grid import SAMPLE, Grid, Integers, arrow_copy
from cosim.tables.layout import Layout, Row, fill, fill_from_rows, find_layout, refuse_extra_cells
from cosim.tables.options import TableOptions

_SAMPLE_BYTES = 2**20
_LINES_IN_A_CELL = 50
_OPEN_QUOTE = 'a quote (") opens a cell and does not close. Close it or remove it.'


def read_delimited(grid: Grid, data: bytes, options: TableOptions) -> None:
    data = as_utf8(grid, data, options.encoding)
    try:
        head = list(_head(data, SAMPLE + (options.header or 0)))
        grid.separator = separator = options.separator or find_separator(
            head[max((options.header or 0) - 1, 0) :]
        )
        if options.transpose:
            fill_from_rows(grid, [cells for _, cells in records(_lines(data), separator)], options)
            return
        rows = [Row(line, cells) for line, cells in records(head, separator)]
        if separator == " ":
            rows = _rejoined(rows, head)
        grid.check_size(0, max((len(row.cells) for row in rows), default=0))
        layout = find_layout(grid, [row for row in rows if row.cells[:1] != ["sep="]], options)
        offset = sum(len(line.encode()) for line in head[: layout.body[0].line - 1])
        fill(grid, layout, *_read_body(grid, layout, data, offset))
    except (csv.Error, pa.ArrowInvalid):
        grid.refuse(
            'a cell or a line is too long to be part of a table. Look for a quote (") that does not close,'
            " or set the option separator."
        )


def _rejoined(rows: list[Row], lines: list[str]) -> list[Row]:
    """Undo what blanks split too finely: names such as `Tank level` that wider gaps set off, and titles."""
    width = statistics.mode([len(row.cells) for row in rows if Kind.VALUE in row.kinds] or [0])
    for index, row in enumerate(rows):
        names = re.split(r"\s{2,}|\t", lines[row.line - 1].strip())
        if row.is_words and len(row.cells) > len(names) == width > 1:
            row = Row(row.line, names)
        if len(row.cells) == width and row.is_words and not row.is_units:
            titles = [Row(r.line, [" ".join(r.cells)]) if len(r.cells) > width else r for r in rows[:index]]
            return [*titles, row, *rows[index + 1 :]]
        if len(row.cells) == width and Kind.WORD not in row.kinds:
            break
    return rows


def _lines(data: bytes, offset: int = 0) -> Iterator[str]:
    stream = io.BytesIO(data)
    stream.seek(offset)
    return map(bytes.decode, stream)


def _head(data: bytes, count: int) -> Iterator[str]:
    """The first lines, until `count` of them are not empty, or fewer if they are long."""
    size = filled = 0
    for line in _lines(data):
        yield line
        size += len(line)
        filled += bool(line.strip())
        if filled >= count or (size > _SAMPLE_BYTES and filled > count - SAMPLE + 10):
            return


def _read_body(
    grid: Grid, layout: Layout, data: bytes, offset: int
) -> tuple[list[pa.ChunkedArray], Integers]:
    """The columns of text from `offset` on, and the line of each row."""
    separator = grid.separator
    if separator == " ":
        data = b"\n".join("\t".join(tokens(line)).encode() for line in _lines(data, offset))
        offset, separator = 0, "\t"
    elif f'{separator} "'.encode() in data[offset : offset + _SAMPLE_BYTES]:
        data, offset = _without_padding(data, offset, str(separator)), 0
    needed = layout.header.extent if layout.header else max(row.extent for row in layout.body)
    width = max(needed, statistics.mode(len(row.cells) for row in layout.body))
    line_count = _line_ends(data, offset) + (not data.endswith(b"\n"))
    grid.check_size(line_count, width)
    table, ragged = _split(arrow_copy(data)[offset:], str(separator), width)
    first = layout.body[0].line
    if ragged:
        rows = [Row(first + index, cells) for index, cells in ragged.items()]
        table = _merged(table, list(ragged), _mended(grid, layout, rows, width, needed))
    lines = np.arange(first, first + len(table))
    if len(table) < line_count:
        lines = _past_line_breaks(grid, table, lines, data.count(b'"', offset))
    return table.columns, lines


def _line_ends(data: bytes, offset: int) -> int:
    """As `data.count`, but several times quicker."""
    codes = np.frombuffer(data, np.uint8)
    pieces = (codes[start : start + 2**18] for start in range(offset, len(codes), 2**18))
    return sum(int(np.count_nonzero(piece == ord("\n"))) for piece in pieces)


def _without_padding(data: bytes, offset: int, separator: str) -> bytes:
    """The text without spaces before opening quotes, which would hide them from Arrow."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerows(cells for _, cells in records(_lines(data, offset), separator))
    return text.getvalue().encode()


def _split(body: pa.Buffer, separator: str, width: int) -> tuple[pa.Table, dict[int, list[str]]]:
    """The rows that have `width` cells, and the others by their position."""
    ragged: dict[int, str] = {}

    def set_aside(row: pa.csv.InvalidRow) -> str:
        ragged[row.number - 1] = row.text
        return "skip"

    block = max(2**20, width * 2**14)  # small enough for the processor's cache, which halves the time
    names = [str(index) for index in range(width)]
    table = pa.csv.read_csv(
        body,
        # Arrow numbers the rows only when it works in one thread.
        pa.csv.ReadOptions(column_names=names, use_threads=False, block_size=block),
        pa.csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=True,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        pa.csv.ConvertOptions(
            column_types=dict.fromkeys(names, pa.string()),
            null_values=[""],
            strings_can_be_null=True,
            check_utf8=False,
        ),
    )
    return table, {index: next(csv.reader([text], delimiter=separator), []) for index, text in ragged.items()}


def _mended(grid: Grid, layout: Layout, rows: list[Row], width: int, needed: int) -> list[list[str]]:
    """Rows of the wrong length, padded or trimmed to `width` if that loses nothing."""
    remarks = {row.line for row in rows if _is_remark(row)}
    for row in rows:
        if row.line not in remarks and any(map(str.strip, row.cells[width:])):
            refuse_extra_cells(grid, layout, row.line)
    short = [row for row in rows if len(row.cells) < needed and row.line not in remarks and row.filled]
    if remarks:
        grid.notes.append(
            f"Skipped {counted(len(remarks), 'remark')} among the data, from line {min(remarks)}."
        )
    if short and grid.separator == " ":
        grid.notes.append(
            f"Found {counted(len(short), 'line')} with fewer than {needed} cells, from line {short[0].line}."
            " Blanks do not show which cells are absent, so all but the first are read as missing."
        )
        for row in short:
            del row.cells[1:]
    elif short:
        grid.notes.append(
            f"Found {counted(len(short), 'line')} with fewer than {needed} cells, from line {short[0].line}."
            " The absent cells are read as missing."
        )
    return [[] if row.line in remarks else row.cells[:width] for row in rows]


def _is_remark(row: Row) -> bool:
    return kind(row.cells[0]) is Kind.WORD and (len(row.cells) == 1 or row.cells[0].startswith("#"))


def _merged(table: pa.Table, positions: list[int], rows: list[list[str]]) -> pa.Table:
    """The table with `rows` put back at their `positions`."""
    columns = list(itertools.zip_longest(table.column_names, *rows))
    extra = pa.table(
        {name: pa.array([cell or None for cell in cells], pa.string()) for name, *cells in columns}
    )
    is_extra = np.zeros(len(table) + len(rows), bool)
    is_extra[positions] = True
    order = np.where(is_extra, len(table) + is_extra.cumsum(), (~is_extra).cumsum()) - 1
    return pa.concat_tables([table, extra]).take(order)


def _past_line_breaks(grid: Grid, table: pa.Table, lines: Integers, quotes: int) -> Integers:
    """Each row's line where quoted cells span lines. A stray quote would swallow rows in the same way."""
    breaks = np.sum(
        [pc.count_substring(column, "\n").fill_null(0).to_numpy() for column in table.columns], axis=0
    )
    if not breaks.any():
        return lines
    lines = np.asarray(lines + breaks.cumsum() - breaks)
    if quotes % 2 or breaks.max() >= _LINES_IN_A_CELL:
        grid.refuse(_OPEN_QUOTE, lines[breaks.argmax()])
    grid.notes.append(
        f"Found {counted(np.count_nonzero(breaks), 'row')} with a line break inside quotes,"
        f" from line {lines[breaks > 0][0]}."
    )
    return lines
