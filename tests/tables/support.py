import numpy as np
import pytest

from cosim.base.errors import InputError
from cosim.tables import read_table


def read(folder, content, **options):
    """Read a file with this text or these bytes."""
    path = folder / "export.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, **options)


def refusal(folder, content, **options):
    with pytest.raises(InputError) as caught:
        read(folder, content, **options)
    return str(caught.value)


def assert_holds(table, time, **columns):
    """The table has exactly these times and columns."""
    assert list(table.data.columns) == list(columns)
    np.testing.assert_array_equal(table.data.index, time)
    for name, values in columns.items():
        np.testing.assert_array_equal(table.data[name], values)


def noted(table, *words):
    """Whether one note has all these words."""
    return any(all(word in note for word in words) for note in table.notes)


def with_times(stamps, header="time"):
    """A file with these times, and a column `x` that counts its rows."""
    return f"{header};x\n" + "".join(f"{stamp};{row}\n" for row, stamp in enumerate(stamps))
