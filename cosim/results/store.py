"""Where a run's tables go: into memory, or into a folder as the run goes.

A Parquet file cannot be read before its footer is written. So while a run goes, each table grows as a journal
(an Arrow stream, readable up to its last whole chunk), which becomes Parquet when the run ends.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from cosim.base.drafts import DRAFT, drafting, write_json
from cosim.base.errors import InputError, Problem, RunError
from cosim.base.text import shown
from cosim.results import folder as folders
from cosim.results.folder import FORMAT, MANIFEST

JOURNAL = ".journal"
_ROW_GROUP_BYTES = 16 * 2**20


class MemoryStore:
    def __init__(self, schemas: Mapping[str, pa.Schema]) -> None:
        self._schemas = schemas
        self._batches: dict[str, list[pa.RecordBatch]] = {name: [] for name in schemas}

    def append(self, name: str, batch: pa.RecordBatch) -> None:
        self._batches[name].append(batch)

    def close(self, manifest: dict[str, Any]) -> None:
        pass

    def read(self, name: str) -> pa.Table:
        return pa.Table.from_batches(self._batches[name], self._schemas[name])


class FolderStore:
    def __init__(
        self, folder: Path, schemas: Mapping[str, pa.Schema], manifest: dict[str, Any], force: bool
    ) -> None:
        self.folder, self._schemas = folder, schemas
        self._journals: dict[str, BinaryIO] = {}
        with ExitStack() as stack:
            stack.enter_context(folders.locked(folder))
            try:
                _clear(folder, schemas, force)
                write_json(folder / MANIFEST, manifest)
                for name, schema in schemas.items():
                    self._journals[name] = stack.enter_context(
                        (folder / (name + JOURNAL)).open("wb", buffering=0)
                    )
                    self._write(name, schema)
            except OSError as error:
                raise folders.unusable(folder, error) from None
            self._open = stack.pop_all()

    def append(self, name: str, batch: pa.RecordBatch) -> None:
        with self._writing():
            self._write(name, batch)

    def _write(self, name: str, message: pa.Schema | pa.RecordBatch) -> None:
        data = memoryview(message.serialize())
        while data:
            data = data[self._journals[name].write(data) :]

    def close(self, manifest: dict[str, Any]) -> None:
        with self._open, self._writing():
            try:
                for name, schema in self._schemas.items():
                    self._journals[name].close()
                    journal = self.folder / (name + JOURNAL)
                    with drafting(self.folder / f"{name}.parquet") as draft:
                        _write_parquet(draft, schema, _batches(journal))
                    journal.unlink()
            except OSError as error:
                with suppress(OSError):
                    failed = {"status": "failed", "error": f"cannot write the results: {error}"}
                    write_json(self.folder / MANIFEST, manifest | failed)
                raise
            write_json(self.folder / MANIFEST, manifest)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RunError(
                f"cannot write to {shown(self.folder)}: {error.strerror or error}. cosim.load opens what was "
                "written. Make room, or choose another folder with --out."
            ) from error


def read_stored(folder: Path, name: str) -> pa.Table | None:
    """A stored table: finished, or as far as its journal goes. None if nothing of it was written."""
    path = folder / f"{name}.parquet"
    if not path.exists():
        # A run that is still going can finish between these lines.
        with suppress(FileNotFoundError, pa.ArrowInvalid), (folder / (name + JOURNAL)).open("rb") as file:
            reader = pa.ipc.open_stream(file)
            return pa.Table.from_batches(_whole(reader), reader.schema)
        if not path.exists():
            return None
    try:
        # Arrow's threads may outlive the call. If they hold a Python file, they can abort the process's exit.
        with pa.OSFile(os.fsencode(path)) as file:
            return pq.ParquetFile(file).read()
    except (OSError, pa.ArrowException) as error:
        raise InputError(Problem(f"cannot read the file: {error}", file=shown(path))) from None


def _whole(reader: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
    with suppress(OSError, pa.ArrowInvalid):  # the last chunk may have been cut short
        yield from reader


def _batches(journal: Path) -> Iterator[pa.RecordBatch]:
    with journal.open("rb") as file:
        yield from _whole(pa.ipc.open_stream(file))


def _write_parquet(path: Path, schema: pa.Schema, batches: Iterable[pa.RecordBatch]) -> None:
    texts = [field.name for field in schema if field.type == pa.string()]
    with path.open("wb") as file, pq.ParquetWriter(file, schema, use_dictionary=texts) as writer:
        group: list[pa.RecordBatch] = []
        size = 0
        for batch in batches:
            group.append(batch)
            size += batch.get_total_buffer_size() if texts else 8 * batch.num_rows * batch.num_columns
            if size > _ROW_GROUP_BYTES:
                writer.write_table(pa.Table.from_batches(group, schema))
                group, size = [], 0
        if group:
            writer.write_table(pa.Table.from_batches(group, schema))


def _files_of(tables: Iterable[str]) -> set[str]:
    finished = [MANIFEST, *(f"{name}.parquet" for name in tables)]
    return {*finished, *(name + DRAFT for name in finished), *(name + JOURNAL for name in tables)}


def _clear(folder: Path, tables: Iterable[str], force: bool) -> None:
    """Make room for a run, or refuse the folder."""
    present, ours = folders.contents(folder), set()
    with suppress(InputError, KeyError, TypeError):
        ours = _files_of(folders.read_manifest(folder / MANIFEST, FORMAT)["tables"])
        ours |= {folders.REPORT} if folders.is_our_report(folder / folders.REPORT) else set()
    if clash := sorted((present - ours) & {*_files_of(tables), folders.STUDY_MANIFEST}):
        message = f"the folder holds {clash[0]}, which is not from a cosim run. Choose another with --out."
    elif present and not force:
        held, effect = ("a run", "replace it") if ours else ("other files", "write beside them")
        message = f"the folder already holds {held}. Choose another with --out, or add --force to {effect}."
    else:
        for name in sorted(present & ours, key=MANIFEST.__eq__):
            (folder / name).unlink()
        return
    raise InputError(Problem(message, file=shown(folder)))
