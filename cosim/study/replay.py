"""The scenario of any one run of a study, to run again in full."""

import json
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cosim.base.cache import digest
from cosim.base.errors import InputError, Problem, suggest
from cosim.base.settings import plain
from cosim.base.text import shown
from cosim.scenario.document import Document, Origin
from cosim.scenario.manifest import as_json, from_json
from cosim.scenario.scenario import Scenario
from cosim.study.loading import read_study
from cosim.study.manifest import describe
from cosim.study.plan import Plan
from cosim.study.sampling import as_given, draws
from cosim.study.store import SCENARIOS, changes
from cosim.study.study import parse_uncertain

if TYPE_CHECKING:
    from cosim.study.result import StudyResult


def scenario_of(result: "StudyResult", plan: Plan | None, case: str, replicate: int) -> Scenario:
    """From the stored scenario where there is one, or else from the study's `plan` or its file."""
    info = result.info
    if case not in info["cases"]:
        raise InputError(f"the study has no case '{case}'.{suggest(case, info['cases'])}")
    if not 0 <= replicate < info["replicates"]:
        raise InputError(
            f"the study has no replicate {replicate}. They run from 0 to {info['replicates'] - 1}."
        )
    number = info["cases"].index(case)
    sample = {path: parse_uncertain(each) for path, each in info["sample"].items()}
    drawn = {path: values[replicate] for path, values in draws(sample, info["seed"], info["stages"]).items()}
    values: dict[str, Any] = {"replicate": replicate}
    if plan is None and result.folder and (data := _stored(result.folder, number)):
        _warn([f"the file {Path(path).name}" for path, was in info["hashes"].items() if _digest(path) != was])
        values |= {path: as_given(sample[path], value) for path, value in drawn.items()}
    else:
        data = (plan or _planned_again(info)).scenario(number, drawn).document()
    return Scenario.from_document(
        Document(data, Origin(Path(f"{info['name']}-replay.yaml"))).override(values)
    )


def _stored(folder: Path, number: int) -> Any:
    try:
        return from_json(json.loads((folder / SCENARIOS).read_text("utf-8"))["scenarios"][number])
    except (OSError, ValueError, LookupError, TypeError) as error:
        message = f"cannot read the file: {error}. Run the study again, which writes it."
        raise InputError(Problem(message, file=shown(folder / SCENARIOS))) from None


def _digest(path: str) -> str | None:
    return digest(Path(path)) if Path(path).exists() else None


def _planned_again(info: Mapping[str, Any]) -> Plan:
    if not info["source"]:
        raise InputError(
            "this study's scenarios are made by Python code that lies in no study file. Run the study there "
            "with the same `out`, which repeats no run, and take the run from the result's `scenario`."
        )
    study = read_study(info["source"])
    own = as_json(plain(study.overrides))
    given = {
        path: from_json(value) for path, value in info["overrides"].items() if own.get(path, ...) != value
    }
    plan = Plan(
        read_study(study, given | ({} if info["given_seed"] is None else {"seed": info["given_seed"]}))
    )
    changed = changes(info, describe(plan))
    if {"the cases", "`sample`"} & set(changed):
        raise InputError(
            Problem("the study's cases have changed since it ran. Restore them.", file=info["source"])
        )
    _warn(changed)
    return plan


def _warn(changed: list[str]) -> None:
    if changed:
        warnings.warn(
            f"this run may differ from the study's. What has changed: {', '.join(changed)}.", stacklevel=4
        )
