"""What a run gave, as pandas objects."""

import warnings
from collections.abc import Callable, Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from cosim.base.errors import InputError, Problem, suggest
from cosim.base.text import shown
from cosim.kernel.rows import Column
from cosim.kernel.system import EVENT_COLUMNS
from cosim.results.arrow import schema_of, units_of
from cosim.results.folder import FORMAT, MANIFEST, read_manifest
from cosim.results.store import read_stored

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

KPI_COLUMNS = (Column("name", is_text=True), Column("value"), Column("unit", is_text=True))
_EMPTY = {"signals": [Column("time", "s")], "events": EVENT_COLUMNS, "kpis": KPI_COLUMNS}


class Result:
    """One run's tables. A stored run's are read when they are first asked for."""

    def __init__(self, info: dict[str, Any], read: Callable[[str], pa.Table | None], folder: Path | None):
        self.info = info
        """The content of `run.json`."""
        self.folder = folder
        """Where the run is stored, or None."""
        self._read = read
        self._tables: dict[str, pa.Table] = {}

    @property
    def status(self) -> str:
        """`done`, `failed`, `interrupted`, or `running`, which is also what a killed run is left as."""
        return str(self.info["status"])

    @property
    def complete(self) -> bool:
        return self.status == "done"

    @cached_property
    def signals(self) -> "pd.DataFrame":
        """A column per signal, indexed by `time` in seconds."""
        return self.table("signals").set_index("time")

    @cached_property
    def events(self) -> "pd.DataFrame":
        """The columns `time`, `component`, `event` and `detail`."""
        return self.table("events")

    @cached_property
    def kpis(self) -> "pd.Series[float]":
        """Each KPI's value, by name. Those of an incomplete run cover the time that it reached."""
        return self.table("kpis").set_index("name")["value"]

    @property
    def units(self) -> dict[str, str]:
        """Each recorded signal's unit, or an empty text."""
        return units_of(self.arrow("signals").schema)

    def table(self, name: str) -> "pd.DataFrame":
        """Any of the run's tables as it is stored. `info["tables"]` lists them."""
        frame: pd.DataFrame = self.arrow(name).to_pandas()
        return frame

    def arrow(self, name: str) -> pa.Table:
        """The same as an Arrow table, with the units in its fields' metadata."""
        if name not in self.info["tables"]:
            raise InputError(f"the run has no table '{name}'.{suggest(name, self.info['tables'])}")
        if name not in self._tables:
            table = self._read(name)
            if table is None and self.complete:
                message = f"{name}.parquet is missing. Restore it, or run the scenario again."
                raise InputError(Problem(message, file=shown(self.folder or Path())))
            self._tables[name] = schema_of(_EMPTY.get(name, [])).empty_table() if table is None else table
        return self._tables[name]

    def plot(self, signals: str | Sequence[str] | None = None) -> "Figure":
        """A plotly figure of the recorded signals, or of these, above a timeline of states and work."""
        from cosim.report.plots import plot_run

        return plot_run(self, signals)

    def report(self, path: str | PathLike[str] | None = None) -> Path:
        """Write the HTML report, and return its path: by default `report.html`, in any `folder`."""
        from cosim.report.files import write_report

        return write_report(self, path)

    def _repr_html_(self) -> str:
        from cosim.report.notebook import run_display

        return str(run_display(self))

    def __repr__(self) -> str:
        return f"<cosim run {self.info.get('name', '')!r}: {self.status}>"


class StoredTables:
    """Reads one run's tables, and notices if another run has taken its place."""

    def __init__(self, folder: Path, started: str) -> None:
        self._folder, self._started = folder.absolute(), started

    def __call__(self, name: str) -> pa.Table | None:
        if read_manifest(self._folder / MANIFEST, FORMAT).get("started") != self._started:
            raise InputError(
                Problem("another run has replaced this one. Load it again.", file=shown(self._folder))
            )
        return read_stored(self._folder, name)


def load_run(folder: str | PathLike[str]) -> Result:
    """Open a stored run. One that is incomplete opens as far as it got, with a warning."""
    folder = Path(folder)
    info = read_manifest(folder / MANIFEST, FORMAT)
    result = Result(info, StoredTables(folder, info.get("started", "")), folder)
    warn_if_incomplete(folder, result.status)
    return result


def warn_if_incomplete(folder: Path, status: str) -> None:
    """The warning points at the line that called `cosim.load`."""
    if status != "done":
        reason = {"running": "is still running or was killed", "interrupted": "was interrupted"}
        warnings.warn(f"{folder} is incomplete: it {reason.get(status, 'failed')}.", stacklevel=4)
