"""Rows on their way from a run to a stored table."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Column(NamedTuple):
    name: str
    unit: str = ""
    is_text: bool = False


class Rows:
    """A table's newest rows, flat and row after row: a writer calls `values.extend(row)`."""

    def __init__(self, columns: Sequence[Column]) -> None:
        self.columns = tuple(columns)
        self.values: list[Any] = []

    def take(self) -> list[Any]:
        """Remove and return the whole rows. The last may be half written, also by another thread."""
        whole = len(self.values) // len(self.columns) * len(self.columns)
        taken = self.values[:whole]
        del self.values[:whole]
        return taken
