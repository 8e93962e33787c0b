"""The single files that commands write beside their answer. None replaces the data that it came from."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from cosim.base.drafts import drafting
from cosim.base.errors import InputError, Problem
from cosim.cli.tables import tell
from cosim.results.csvfile import write_csv
from cosim.tables.names import split_unit

TABLE, PAGE, MODEL = (".csv", ".parquet"), (".html",), (".json",)


def check_target(out: Path | None, suffixes: tuple[str, ...], source: str, force: bool) -> None:
    if out is None:
        return
    if out.suffix.lower() not in suffixes:
        message = f"the file to write must end in {' or '.join(suffixes)}. Rename it."
    elif out.exists() and Path(source).exists() and (out.samefile(source) or out.parent.samefile(source)):
        message = "this is the data that is being read. Choose another file."
    elif out.exists() and not force:
        message = "the file exists. Choose another, or add --force to replace it."
    else:
        return
    raise InputError(Problem(message, file=str(out)))


@contextmanager
def writing(out: Path) -> Iterator[Path]:
    """A draft that takes the place of `out` whole, or not at all."""
    try:
        with drafting(out) as draft:
            yield draft
    except OSError as error:
        message = f"cannot write the file: {error.strerror or error}. Choose another."
        raise InputError(Problem(message, file=str(out))) from None
    tell([f"Wrote {out}"])


def write_table(frame: pd.DataFrame, out: Path) -> None:
    """Store a frame so that it reads back with its times and units. A mere count of rows is not stored."""
    units = frame.attrs.get("units", {})
    if frame.index.name in frame.columns:
        raise InputError(f"the name '{frame.index.name}' is taken by the first column. Rename the other.")
    table = pa.Table.from_pandas(frame.reset_index(drop=frame.index.name == "row"), preserve_index=False)
    with writing(out) as draft:
        if out.suffix.lower() == ".parquet":
            fields = [field.with_metadata({"unit": units.get(field.name, "")}) for field in table.schema]
            pa.parquet.write_table(table.cast(pa.schema(fields)), draft)
        else:
            names = [_with_unit(name, units.get(name)) for name in table.column_names]
            write_csv(table.rename_columns(names), draft)


def _with_unit(name: str, unit: str | None) -> str:
    return f"{name} [{unit}]" if unit and not split_unit(name)[1] and split_unit(f"x [{unit}]")[1] else name
