"""From a file, a run's folder or a DataFrame to a grid. A file's content tells its kind, not its name."""

import contextlib
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from cosim.base.errors import InputError, suggest
from cosim.base.text import shown
from cosim.tables.delimited import read_delimited
from cosim.tables.grid import MAX_BYTES, Grid, arrow_copy
from cosim.tables.names import split_unit
from cosim.tables.options import TableOptions
from cosim.tables.roles import is_time_name
from cosim.tables.workbook import read_workbook

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def load(source: str | os.PathLike[str] | pd.DataFrame, options: TableOptions) -> Grid:
    if isinstance(source, pd.DataFrame):
        return _from_frame(source.T if options.transpose else source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a table is read from a path or a DataFrame, not from a {type(source).__name__}.")
    path = Path(source)
    if "\0" in str(path):
        raise InputError("cannot read a path that holds a zero byte. Check the file's name.")
    path = path / "signals.parquet" if os.path.isdir(path) else path  # noqa: PTH112 (this one never raises)
    grid = Grid(shown(path))
    data = _content(grid, path)
    if data.startswith(b"PAR1") and b"\0" in data[:1000]:
        _read_parquet(grid, data, options)
    elif data.startswith(_WORKBOOK_MARKS):
        read_workbook(grid, data, options)
    else:
        read_delimited(grid, data, options)
    return grid


def _content(grid: Grid, path: Path) -> bytes:
    try:
        size = path.stat().st_size
        if path.is_char_device():
            grid.refuse("this is a device. Give a file.")
        if size > MAX_BYTES:
            grid.refuse(
                f"the file is larger than {MAX_BYTES // 2**30} GiB. Export fewer tags or a shorter period."
            )
        return path.read_bytes()
    except FileNotFoundError:
        if path.name == "signals.parquet":
            grid.refuse("no such file. Give a table's file, or the folder of a run that recorded signals.")
        tables = [item.name for item in path.parent.glob("*") if item.suffix.lower() == path.suffix.lower()]
        grid.refuse(f"no such file.{suggest(path.name, tables)}")
    except OSError as error:
        grid.refuse(f"cannot read the file: {error.strerror}.")


def _read_parquet(grid: Grid, data: bytes, options: TableOptions) -> None:
    if options.transpose:
        grid.refuse("the option transpose is for text files and workbooks. Drop it.")
    try:
        file = pa.parquet.ParquetFile(arrow_copy(data))
        grid.check_size(file.metadata.num_rows, file.metadata.num_columns)
        table = file.read()
        table.validate(full=True)
        fields = [(field.name, (field.metadata or {}).get(b"unit", b"").decode()) for field in table.schema]
    except (pa.ArrowException, OSError, UnicodeError) as error:
        grid.refuse(f"the Parquet file is damaged or unfinished ({str(error).strip()}). Write it again.")
    if "__index_level_0__" in table.column_names or b"pandas" in (table.schema.metadata or {}):
        with contextlib.suppress(json.JSONDecodeError, LookupError, TypeError, ValueError):
            frame = table.to_pandas()  # restores the index, which may be stored as a mere range
            frame.attrs["units"] = {name: unit for name, unit in fields if unit}
            _fill_from_frame(grid, frame)
            return
    grid.has_lines, grid.lines = False, np.arange(1, len(table) + 1)
    for (name, unit), column in zip(fields, table.columns, strict=True):
        _add(grid, name, column, unit)


def _from_frame(frame: pd.DataFrame) -> Grid:
    grid = Grid(None)
    _fill_from_frame(grid, frame)
    return grid


def _fill_from_frame(grid: Grid, frame: pd.DataFrame) -> None:
    """The frame's columns, after its index unless that only counts rows. `attrs["units"]` may give units."""
    grid.check_size(*frame.shape)
    grid.has_lines, grid.lines = False, np.arange(1, len(frame) + 1)
    units = frame.attrs.get("units")
    units = units if isinstance(units, dict) else {}
    has_time = any(is_time_name(str(name)) for name in frame.columns)
    for level in range(frame.index.nlevels):
        index = frame.index.get_level_values(level)
        is_count = index.name == "row" or (index.name is None and (index.dtype.kind in "iu" or has_time))
        if not is_count and index.name not in frame.columns:
            name = str(index.name or ("time" if index.dtype.kind in "fmM" else "index"))
            _add(grid, name, _as_arrow(index.to_series()), units.get(name, "s" if name == "time" else None))
    for label, column in frame.items():
        _add(grid, str(label), _as_arrow(column), units.get(label))


def _as_arrow(column: "pd.Series[float]") -> pa.ChunkedArray:
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):  # a mixture, such as numbers and 'Bad'
        array = None
    if array is None or isinstance(array.type, pa.BaseExtensionType):
        array = pa.array([str(cell) for cell in column], pa.string(), mask=column.isna().to_numpy())
    return array if isinstance(array, pa.ChunkedArray) else pa.chunked_array([array])


def _add(grid: Grid, name: str, column: pa.ChunkedArray, unit: str | None) -> None:
    """Add a typed column as numbers, date-times, spans of time or text."""
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    is_number = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_boolean)
    if any(is_kind(kind) for is_kind in is_number):
        column = column.cast(kind).cast(pa.float64(), safe=False)
    elif pa.types.is_duration(kind):
        per_second = {"s": 1, "ms": 1e3, "us": 1e6, "ns": 1e9}[kind.unit]
        column, unit = pa.chunked_array([column.cast(pa.int64()).to_numpy() / per_second]), "s"
    elif not pa.types.is_timestamp(column.type):
        try:
            column = column.cast(pa.string())
        except pa.ArrowException:
            grid.notes.append(f"Skipped the column '{name}', which holds neither numbers, times nor text.")
            return
    grid.add(name, column, unit or split_unit(name)[1])
