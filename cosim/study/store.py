"""A study's folder.

Each finished run is a line appended to a journal, so a kill loses none. When the study stops, the journal
becomes part of `results.parquet`. The runs in a folder are always those of the two together.
"""

import glob
import io
import json
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from cosim.base.drafts import DRAFT, drafting, write_json
from cosim.base.errors import InputError, Problem, RunError
from cosim.base.text import shown
from cosim.results import folder as folders
from cosim.results.csvfile import write_csv
from cosim.results.folder import STUDY_MANIFEST
from cosim.results.store import read_stored
from cosim.study.jobs import Outcome
from cosim.study.ledger import Ledger

FORMAT = 1
SCENARIOS = "scenarios.json"
JOURNAL = "runs.journal"
_PART_DRAFT = "part.parquet" + DRAFT
"""Outside the datasets, whose readers would take it for data."""
_FINISHED = ("results.parquet", "summary.parquet", SCENARIOS, STUDY_MANIFEST)
_CSV = ("results.csv", "summary.csv")
_DRAFTS = (_PART_DRAFT, *(name + DRAFT for name in (*_FINISHED, *_CSV)))
_KEYS = (
    "name description source started seed given_seed replicates stages cases baseline varied kpis csv "
    "overrides sample objective constraints until keep hashes fingerprint"
)


def read_info(folder: Path) -> dict[str, Any]:
    info = folders.read_manifest(folder / STUDY_MANIFEST, FORMAT)
    if lacking := [key for key in _KEYS.split() if key not in info]:
        raise InputError(
            Problem(f"the file is damaged: it lacks '{lacking[0]}'.", file=shown(folder / STUDY_MANIFEST))
        )
    return info


def read_runs(folder: Path, info: Mapping[str, Any]) -> Ledger:
    """Every finished run in a folder."""
    ledger = Ledger(info)
    ledger.resize(info["stages"][-1])
    # The journal is read first: a study that ends meanwhile moves its lines into the table.
    lines = _journal(folder)
    try:
        if (table := read_stored(folder, "results")) is not None:
            ledger.enter_table(table)
        for line in io.BytesIO(lines):
            ledger.enter(Outcome(*json.loads(line)))
    except (KeyError, IndexError, TypeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        message = "the stored runs are damaged. Restore them, or start afresh with --force."
        raise InputError(Problem(message, file=shown(folder))) from error
    ledger.resize(max(info["replicates"], ledger.reach))
    return ledger


def _journal(folder: Path) -> bytes:
    """The journal's whole lines. A kill or a full disk can cut the last one short."""
    try:
        data = (folder / JOURNAL).read_bytes()
    except FileNotFoundError:
        return b""
    return data[: data.partition(b"\0")[0].rfind(b"\n") + 1]


def _names(info: Mapping[str, Any]) -> set[str]:
    """The files and folders that a study writes."""
    return {*_FINISHED, JOURNAL, *info["keep"], *(_CSV if info["csv"] else ())}


def read_kept(folder: Path, name: str, runs: Iterable[tuple[int, int]]) -> pa.Table:
    """A kept table of these runs, by (case, replicate). A column that a run lacks is empty there."""
    parts = []
    for case, replicate in runs:
        if (part := read_stored(_part_path(folder, name, case, replicate).parent, "part")) is not None:
            parts.append(part.add_column(1, "replicate", pa.repeat(int(replicate), part.num_rows)))
    return pa.concat_tables(parts, promote_options="default") if parts else pa.table({})


def _part_path(folder: Path, table: str, case: int, replicate: int) -> Path:
    return folder / table / f"case_number={case}" / f"replicate={replicate}" / "part.parquet"


class StudyFolder:
    """A folder, locked until `close`. `earlier` is the manifest of the same study, if it is there already."""

    def __init__(self, path: Path, info: Mapping[str, Any], force: bool) -> None:
        self.path = path
        with ExitStack() as stack:
            stack.enter_context(folders.locked(path))
            try:
                self.earlier = self._claim(info, force)
            except OSError as error:
                raise folders.unusable(path, error) from None
            self._open = stack.pop_all()

    def _claim(self, info: Mapping[str, Any], force: bool) -> dict[str, Any] | None:
        present = folders.contents(self.path) - {STUDY_MANIFEST + DRAFT}
        earlier = read_info(self.path) if STUDY_MANIFEST in present else None
        ours = _names(earlier) if earlier else set()
        if clash := sorted((present - ours) & {*_names(info), folders.MANIFEST}):
            message = (
                f"the folder holds {clash[0]}, which is not from a cosim study. Choose another with --out."
            )
        elif force or not present:
            if earlier:
                self._clear(earlier)
            return None
        elif not earlier:
            message = "the folder holds other files. Choose another with --out, or add --force to join them."
        elif changed := changes(earlier, info):
            message = (
                f"the folder holds the runs of a different study. What has changed: {', '.join(changed)}. "
                "Choose another folder with --out, or add --force to replace them."
            )
        else:
            self._remove_views(earlier)
            return earlier
        raise InputError(Problem(message, file=shown(self.path)))

    def _clear(self, earlier: Mapping[str, Any]) -> None:
        """Remove the runs. The manifest stays until it is replaced, so the folder is always known as ours."""
        write_json(self.path / STUDY_MANIFEST, {**earlier, "status": "running"})
        self._remove_views(earlier)
        for name in (JOURNAL, *_FINISHED[:-1]):
            (self.path / name).unlink(missing_ok=True)
        for table in earlier["keep"]:
            for part in list(
                self.path.glob(f"{glob.escape(Path(table).name)}/case_number=*/replicate=*/part.parquet")
            ):
                part.unlink()
                with suppress(OSError):  # each goes once it is empty
                    for parent in part.parents[:3]:
                        parent.rmdir()

    def _remove_views(self, earlier: Mapping[str, Any]) -> None:
        """Remove drafts, and what shows the runs as they were and is about to be out of date."""
        report = [folders.REPORT] * folders.is_our_report(self.path / folders.REPORT)
        for name in (*_DRAFTS, *report, *_names(earlier).intersection(_CSV)):
            (self.path / name).unlink(missing_ok=True)

    def begin(self, info: dict[str, Any], scenarios: list[Any]) -> None:
        with self._writing():
            self.note(info)
            with drafting(self.path / SCENARIOS) as draft:
                draft.write_text(json.dumps({"format": FORMAT, "scenarios": scenarios}), "utf-8")
            self._journal = self._open.enter_context((self.path / JOURNAL).open("ab", buffering=0))
            self._journal.truncate(len(_journal(self.path)))

    def note(self, info: dict[str, Any]) -> None:
        with self._writing():
            write_json(self.path / STUDY_MANIFEST, info)

    def append(self, outcome: Outcome) -> None:
        with self._writing():
            for name, data in outcome.tables.items():
                self._write_part(name, data, outcome)
            line = json.dumps([outcome.case, outcome.replicate, outcome.reason, outcome.kpis]) + "\n"
            rest = memoryview(line.encode())
            while rest:
                rest = rest[self._journal.write(rest) :]

    def _write_part(self, name: str, data: bytes, outcome: Outcome) -> None:
        path = _part_path(self.path, name, outcome.case, outcome.replicate)
        with drafting(path, self.path / _PART_DRAFT) as draft:
            draft.write_bytes(data)
            path.parent.mkdir(parents=True, exist_ok=True)

    def finish(self, info: dict[str, Any], tables: Mapping[str, pa.Table]) -> None:
        with self._writing():
            for name, table in tables.items():
                with drafting(self.path / f"{name}.parquet") as draft, draft.open("wb") as file:
                    pq.write_table(table, file)
                    file.flush()
                    os.fsync(file.fileno())  # before the journal goes
                if info["csv"]:
                    with drafting(self.path / f"{name}.csv") as draft:
                        write_csv(table, draft)
            self._journal.close()
            (self.path / JOURNAL).unlink()
            self.note(info)

    def close(self) -> None:
        self._open.close()

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RunError(
                f"cannot write to {shown(self.path)}: {error.strerror or error}. The finished runs are kept. "
                "Make room, and the same command resumes."
            ) from error


def changes(earlier: Mapping[str, Any], info: Mapping[str, Any]) -> list[str]:
    """The parts in which two manifests describe different runs."""
    old, new = earlier["fingerprint"], info["fingerprint"]
    changed = [part for part in old | new if old.get(part) != new.get(part)]
    # Other cases make other scenarios and seeds, which is no news.
    implied = ("the scenario", "the seed") if "the cases" in changed else ()
    return [part for part in changed if part not in implied]


def default_folder(info: Mapping[str, Any], force: bool, parent: Path = Path("runs")) -> Path:
    """The folder in `parent` where this study was last left unfinished, or else a new one."""
    found = []
    for path in () if force else parent.glob(f"{glob.escape(info['name'])}-[0-9]*/{STUDY_MANIFEST}"):
        with suppress(InputError):
            earlier = read_info(path.parent)
            fits = earlier["replicates"] <= info["replicates"] or info["until"]
            if earlier["status"] != "done" and fits and not changes(earlier, info):
                with folders.locked(path.parent):  # which passes over a study that is still running
                    found.append((earlier["started"], path.parent))
    return max(found)[1] if found else folders.new_folder(info["name"], parent)
