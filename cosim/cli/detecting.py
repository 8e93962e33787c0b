"""What `cosim detect` reads, shows and writes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from cosim.base.errors import InputError, Problem, suggest
from cosim.base.fields import paths_relative_to
from cosim.cli.display import print_table
from cosim.cli.options import SET_PLACE
from cosim.kernel.component import Component
from cosim.monitoring.detector import Detector
from cosim.results.folder import drafting
from cosim.scenario.bundled import locate
from cosim.scenario.catalogue import parse_component
from cosim.scenario.document import Document
from cosim.scenario.loading import load_scenario
from cosim.study.csvfile import write_csv
from cosim.tables import Table

MOST_ALARMS_SHOWN = 40


def load_detector(source: str, name: str | None, changes: Mapping[str, Any]) -> Component:
    """The detector that a file describes, alone or within a scenario. `changes` are paths into that file."""
    path = locate(source, "scenario")
    if path.suffix.lower() not in (".yaml", ".yml") or "type" not in (document := Document.read(path)).data:
        return _chosen(load_scenario(source, changes, SET_PLACE).components, name, source)
    document = document.override(changes, SET_PLACE)
    problems = list(document.problems)
    try:
        with paths_relative_to(path.parent):
            component = parse_component(document.data)
    except InputError as error:
        problems += error.problems
    if problems:
        raise InputError(*document.origin.locate(problems))
    return component


def _chosen(components: Mapping[str, Component], name: str | None, source: str) -> Component:
    detectors = [other for other, component in components.items() if isinstance(component, Detector)]
    if name in components or (name is None and len(detectors) == 1):
        return components[name or detectors[0]]
    fact = f"there is no component '{name}'." if name else "say which detector to run, with --name."
    hint = suggest(name or "", detectors) if detectors else " The scenario has no built-in detector."
    raise InputError(Problem(fact + hint, file=source))


def show_alarms(found: pd.DataFrame, table: Table) -> None:
    if "alarm" not in found:
        raise InputError("this component has no port `alarm`. Choose a detector.")
    on, moments = found["alarm"].to_numpy() > 0, _moments(table)
    changes = (on != [False, *on[:-1]]).nonzero()[0]
    rises, clears = changes[::2], [*moments[changes[1::2]], None]
    suspects = found["suspect"].iloc[rises] if "suspect" in found else [""] * len(rises)
    alarms = list(zip(moments[rises], clears, suspects, strict=False))
    unit = "" if table.start else ", s" if table.timed else ", row"
    print_table(
        [f"alarm{unit}", f"clear{unit}", "suspect"],
        [
            [f"{cell:.12g}" if isinstance(cell, float) else cell for cell in row]
            for row in alarms[:MOST_ALARMS_SHOWN]
        ],
    )
    more = f" The first {MOST_ALARMS_SHOWN} are shown." if len(alarms) > MOST_ALARMS_SHOWN else ""
    print(f"Alarms: {len(alarms)}, in {on.sum()} of {len(on)} rows.{more}")
    if "statistic" in found and found["statistic"].isna().all():
        print("No row was judged: the table has fewer valid samples than the chart needs for its limits.")


def _moments(table: Table) -> "pd.Index[Any]":
    """Each row's date-time, if the table has those, or else its time or its number."""
    if table.start is None:
        return table.data.index
    return pd.DatetimeIndex(table.start + pd.to_timedelta(table.data.index.to_numpy(), unit="s"), name="time")


def check_target(out: Path, source: Path, force: bool) -> None:
    if out.suffix.lower() not in (".csv", ".parquet"):
        message = "the file to write must end in .csv or .parquet. Rename it."
    elif out.exists() and source.exists() and (out.samefile(source) or out.parent.samefile(source)):
        message = "this is the data that is being read. Choose another file."
    elif out.exists() and not force:
        message = "the file exists. Choose another, or add --force to replace it."
    else:
        return
    raise InputError(Problem(message, file=str(out)))


def store(found: pd.DataFrame, table: Table, out: Path) -> None:
    frame = found.set_axis(_moments(table)).reset_index()
    try:
        with drafting(out) as draft:
            if out.suffix.lower() == ".parquet":
                frame.to_parquet(draft, index=False)
            else:
                write_csv(pa.Table.from_pandas(frame, preserve_index=False), draft)
    except OSError as error:
        message = f"cannot write the file: {error.strerror or error}. Choose another."
        raise InputError(Problem(message, file=str(out))) from None
