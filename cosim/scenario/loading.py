"""Scenarios from files and bundled names."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from cosim.base.errors import InputError, Problem
from cosim.base.text import shown
from cosim.base.usercode import load_module
from cosim.results.folder import FORMAT, MANIFEST, read_manifest
from cosim.scenario.bundled import bundled_path, defines, locate
from cosim.scenario.document import Document, Origin, Place, read_extended
from cosim.scenario.manifest import from_json
from cosim.scenario.scenario import Scenario

ScenarioSource = Scenario | str | PathLike[str]


def load_scenario(
    source: ScenarioSource, overrides: Mapping[str, Any] | None = None, place: Place | None = None
) -> Scenario:
    """The scenario, with `overrides` applied before it is validated."""
    if isinstance(source, Scenario):
        if not overrides:
            return source
        return Scenario.from_document(Document(source.document(), source.origin).override(overrides, place))
    path = locate(source if isinstance(source, str) else Path(source), "scenario")
    read = _from_run if path.name == MANIFEST else _from_python if path.suffix == ".py" else read_extended
    document = read(path)
    if "components" not in document.data and is_study(path):
        raise InputError(Problem(f"this is a study. Use `cosim study {source}`.", file=shown(path)))
    return Scenario.from_document(document.override(overrides or {}, place))


def is_study(source: str | PathLike[str]) -> bool:
    """Whether a file or bundled name is a study, and not also a scenario."""
    try:
        if not (path := Path(source)).is_file():
            return bool(bundled_path(str(source), "study") and not bundled_path(str(source), "scenario"))
        if path.suffix == ".py" or path.name == MANIFEST:
            return defines(path, "study")
        keys = Document.read(path).data.keys()
    except (OSError, ValueError):
        return False
    return "components" not in keys and bool({"scenario", "vary", "cases", "replicates"} & keys)


def _from_python(path: Path) -> Document:
    scenario = getattr(load_module(path), "scenario", None)
    if not isinstance(scenario, Scenario):
        raise InputError(Problem("the file must define `scenario = cosim.Scenario(...)`.", file=shown(path)))
    return Document(scenario.document(), Origin(path, {(): (shown(path), None)}))


def _from_run(path: Path) -> Document:
    """The resolved scenario of a stored run, to repeat it."""
    stored = read_manifest(path, FORMAT).get("scenario", {})
    return Document(from_json(stored), Origin(path, {(): (shown(path), None)}))
