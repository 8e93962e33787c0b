"""Spreadsheets. Their cells are written out as text, and then read like those of any other table."""

import datetime
import io
import re
import zipfile
from typing import Any

from cosim.base.errors import InputError, missing_extra, suggest
from cosim.base.wording import listed, quoted
from cosim.tables.grid import MAX_BYTES, Grid
from cosim.tables.layout import fill_from_rows
from cosim.tables.names import folded
from cosim.tables.options import TableOptions

MAX_SHEET_CELLS = 50_000_000


def read_workbook(grid: Grid, data: bytes, options: TableOptions) -> None:
    try:
        import python_calamine
    except ImportError:
        raise missing_extra("Reading a workbook", "analysis") from None
    try:
        _check_size(grid, data)
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        rows = book.get_sheet_by_name(_sheet(grid, book, options.sheet)).to_python(skip_empty_area=False)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        grid.refuse(
            f"cannot read this as a workbook ({error}). Save it again as xlsx without a password, or as CSV."
        )
    decimal = options.decimal or "."
    fill_from_rows(grid, [[_written(cell, decimal) for cell in row] for row in rows], options)


def _check_size(grid: Grid, data: bytes) -> None:
    """Refuse a sheet that would not fit in memory: one stray cell far from the others is enough."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            grid.refuse(
                f"the workbook unpacks to more than {MAX_BYTES // 2**30} GiB. Export the sheet as CSV."
            )
        for name in filter(re.compile(r"xl/worksheets/.*\.xml").fullmatch, archive.namelist()):
            with archive.open(name) as sheet:
                corner = re.search(
                    r'dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', sheet.read(4096).decode("latin-1")
                )
            if not corner:
                continue
            columns = sum(26**power * (ord(letter) - 64) for power, letter in enumerate(reversed(corner[1])))
            if columns * int(corner[2]) > MAX_SHEET_CELLS:
                grid.refuse(
                    f"a sheet reaches to the cell {corner[1]}{corner[2]}, past the limit of"
                    f" {MAX_SHEET_CELLS:,} cells. Delete its unused rows and columns, or export it as CSV."
                )


def _sheet(grid: Grid, book: Any, wanted: str | int | None) -> str:
    names: list[str] = book.sheet_names
    if wanted is not None:
        known = {str(position): name for position, name in enumerate(names, 1)} | {
            folded(name): name for name in names
        }
        if folded(str(wanted)) not in known:
            grid.refuse(f"no sheet '{wanted}'.{suggest(str(wanted), names)}")
        return known[folded(str(wanted))]
    visible = [sheet.name for sheet in book.sheets_metadata if sheet.visible == type(sheet.visible).Visible]
    chosen: str = next((name for name in visible if _holds_table(book.get_sheet_by_name(name))), names[0])
    if others := [name for name in names if name != chosen]:
        grid.notes.append(f"Read the sheet {quoted(chosen)}. For {listed(others)}, set the option sheet.")
    return chosen


def _holds_table(sheet: Any) -> bool:
    """Whether several rows have numbers, unlike those of a cover sheet."""
    rows = sheet.to_python(nrows=200) if sheet.height else []
    return sum(any(isinstance(cell, float | int) for cell in row) for row in rows) > 1


def _written(cell: object, decimal: str) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # A fourth decimal keeps 1.234 from looking like a number with a thousands mark.
        return (text + "0" if text[-4:-3] == "." and "e" not in text else text).replace(".", decimal)
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(cell)
