"""The way from a run's newest rows to its store."""

import threading
from collections.abc import Mapping
from time import monotonic

import pyarrow as pa

from cosim.base.errors import RunError
from cosim.kernel.rows import Rows
from cosim.results.arrow import BadValue, batch_of
from cosim.results.store import FolderStore, MemoryStore


class Outlet:
    """Hands rows over. Any thread may flush, so that rows reach the disk while a component hangs."""

    def __init__(
        self, tables: Mapping[str, Rows], schemas: Mapping[str, pa.Schema], store: FolderStore | MemoryStore
    ) -> None:
        self.failure: RunError | None = None
        """The first thing that went wrong. Nothing more is stored in a table that has a gap or a torn end."""
        self._tables, self._schemas, self._store = dict(tables), schemas, store
        self._lock = threading.Lock()
        self._flushed_at = monotonic()

    @property
    def waited(self) -> float:
        """The seconds of wall time since the last flush."""
        return monotonic() - self._flushed_at

    def flush(self) -> None:
        with self._lock:
            for name, rows in list(self._tables.items()):
                try:
                    self._hand_over(name, rows)
                except RunError as error:
                    self.failure = self.failure or error
                    del self._tables[name]
            self._flushed_at = monotonic()

    def _hand_over(self, name: str, rows: Rows) -> None:
        values, failure = rows.take(), None
        while values:
            try:
                self._store.append(name, batch_of(values, self._schemas[name]))
                break
            except BadValue as bad:
                values, failure = bad.before, bad.error
        if failure:
            raise failure
