"""Studies from files and bundled names."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from cosim.base.errors import InputError, Problem
from cosim.base.text import shown
from cosim.base.usercode import load_module
from cosim.base.wording import counted
from cosim.scenario.bundled import defines, locate
from cosim.scenario.document import Document, Origin, Place
from cosim.scenario.loading import is_study
from cosim.study.plan import Plan
from cosim.study.result import StudyResult
from cosim.study.runner import Runner
from cosim.study.study import Study

StudySource = Study | str | PathLike[str]


def read_study(
    source: StudySource, overrides: Mapping[str, Any] | None = None, place: Place | None = None
) -> Study:
    """The study, with `overrides`: of its own keys, or else of the scenario in every case."""
    if not isinstance(source, Study):
        path = locate(source if isinstance(source, str) else Path(source), "study")
        if _is_scenario(path):
            raise InputError(Problem(f"this is a scenario. Use `cosim run {source}`.", file=shown(path)))
        document, folder = _from_python(path) if path.suffix == ".py" else Document.read(path), path.parent
    elif overrides:
        document, folder = Document(source.document(), source.origin), source.folder
    else:
        return source
    return Study.from_document(_overridden(document, overrides or {}, place or ("override", None)), folder)


def _is_scenario(path: Path) -> bool:
    if path.suffix == ".py":
        return defines(path, "scenario") and not is_study(path)
    keys = Document.read(path).data.keys()
    return "scenario" not in keys and bool({"components", "extends"} & keys)


def _from_python(path: Path) -> Document:
    study = getattr(load_module(path), "study", None)
    if not isinstance(study, Study):
        raise InputError(Problem("the file must define `study = cosim.Study(...)`.", file=shown(path)))
    return Document(study.document(), Origin(path, {(): (shown(path), None)}))


def _overridden(document: Document, values: Mapping[str, Any], place: Place) -> Document:
    own = {path: value for path, value in values.items() if path.partition(".")[0] in Study.keys_allowed()}
    rest = {path: value for path, value in values.items() if path not in own}
    touched = {path.partition(".")[0] for path in own}
    part = replace(document, data={key: value for key, value in document.data.items() if key in touched})
    part = part.override(own, place)
    data = {key: value for key, value in document.data.items() if key not in touched} | part.data
    if rest and isinstance(given := data.get("overrides", {}), dict):
        data["overrides"] = {path: value for path, value in given.items() if path not in rest} | rest
    places = dict(part.origin.places)
    places.update((("overrides", path), place) for path in rest)
    return Document(data, Origin(part.origin.path, places), part.problems)


def check_study(
    source: StudySource, overrides: Mapping[str, Any] | None = None, place: Place | None = None
) -> str:
    """Raise an `InputError` with every problem of a study, or else say in a few words what it holds."""
    plan = Plan(read_study(source, overrides, place))
    runs = f"{counted(len(plan.cases), 'case')} of {counted(plan.study.replicates, 'replicate')}"
    return f"{runs}, with {counted(len(plan.units), 'KPI')}"


def run_study(
    study: StudySource,
    *,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: str | PathLike[str] | None = None,
    replicates: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
    retry: bool = False,
) -> StudyResult:
    """Run a study, a study file or a bundled name, as `Study.run` does. `overrides` are as for `--set`.

    Bad input raises `InputError` before any run. Failed runs give a warning, or `RunError` if all fail.
    """
    given = {
        key: value for key, value in {"seed": seed, "replicates": replicates}.items() if value is not None
    }
    plan = Plan(read_study(study, {**(overrides or {}), **given}))
    runner = Runner(plan, workers=workers, scheduler=scheduler)
    result = runner.run(None if out is None else Path(out), force=force, retry=retry)
    if failed := result.info["runs"]["failed"]:
        warnings.warn(
            f"{counted(failed, 'run')} failed. The result's `failures` has the reasons.", stacklevel=2
        )
    return result
