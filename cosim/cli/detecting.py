"""What `cosim detect` reads and shows."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cosim.analysis.data import moments
from cosim.base.errors import InputError, Problem, suggest
from cosim.base.fields import paths_relative_to
from cosim.cli.display import print_table
from cosim.cli.options import SET_PLACE
from cosim.kernel.component import Component
from cosim.monitoring.detector import Detector
from cosim.scenario.bundled import locate
from cosim.scenario.catalogue import parse_component
from cosim.scenario.document import Document
from cosim.scenario.loading import load_scenario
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
    on, times = found["alarm"].to_numpy() > 0, moments(table)
    changes = (on != [False, *on[:-1]]).nonzero()[0]
    rises, clears = changes[::2], [*times[changes[1::2]], None]
    suspects = found["suspect"].iloc[rises] if "suspect" in found else [""] * len(rises)
    alarms = list(zip(times[rises], clears, suspects, strict=False))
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
