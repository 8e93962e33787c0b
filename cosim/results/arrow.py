"""A run's rows as Arrow data."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from cosim.base.errors import RunError
from cosim.kernel.rows import Column


def schema_of(columns: Sequence[Column]) -> pa.Schema:
    return pa.schema(
        pa.field(name, pa.string() if is_text else pa.float64(), metadata={"unit": unit} if unit else None)
        for name, unit, is_text in columns
    )


def batch_of(values: list[Any], schema: pa.Schema) -> pa.RecordBatch:
    """Flat rows as a batch. A value of the wrong kind raises `BadValue`."""
    width = len(schema)
    arrays = []
    for index, field in enumerate(schema):
        column = values[index::width]
        try:
            if field.type == pa.string():
                arrays.append(_texts(column))
            else:
                numbers = pa.py_buffer(np.fromiter(column, np.float64, len(column)))
                arrays.append(pa.Array.from_buffers(pa.float64(), len(column), [None, numbers]))
        except (TypeError, ValueError, OverflowError):
            kind = str if field.type == pa.string() else int | float | np.number | np.bool_
            row = next((row for row, value in enumerate(column) if not isinstance(value, kind)), 0)
            raise BadValue(field.name, column[row], values[row * width], values[: row * width]) from None
    return pa.RecordBatch.from_arrays(arrays, schema=schema)


def _texts(column: list[Any]) -> pa.Array:
    """As `pa.array` makes it, but that imports pandas, which takes longer than a short run."""
    try:
        joined = "".join(column)
    except TypeError:
        return pa.array(column, pa.string())
    sizes = map(len, column if joined.isascii() else map(str.encode, column))
    offsets = np.zeros(len(column) + 1, np.int32)
    np.cumsum(np.fromiter(sizes, np.int32, len(column)), out=offsets[1:])
    return pa.Array.from_buffers(
        pa.string(), len(column), [None, pa.py_buffer(offsets), pa.py_buffer(joined.encode())]
    )


class BadValue(Exception):
    """A component gave a value that its column cannot hold. `before` are the rows up to that one."""

    def __init__(self, column: str, value: object, time: object, before: list[Any]) -> None:
        super().__init__(column, value, time, before)
        message = f"'{column}' was set to {value!r}. A signal is a number, or text if it starts as text."
        self.error = RunError(message, column.partition(".")[0], time if isinstance(time, float) else None)
        self.before = before


def units_of(schema: pa.Schema) -> dict[str, str]:
    return {field.name: (field.metadata or {}).get(b"unit", b"").decode() for field in schema}
