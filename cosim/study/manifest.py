"""What `study.json` and `scenarios.json` say of a study, to understand, resume and replay it."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cosim.base.settings import plain
from cosim.base.versions import versions
from cosim.scenario.manifest import as_json
from cosim.study.plan import Plan
from cosim.study.store import FORMAT


def describe(plan: Plan) -> dict[str, Any]:
    """The manifest of a study that is about to begin."""
    study = plan.study
    return {
        "format": FORMAT,
        "status": "running",
        "name": study.name,
        "description": study.description,
        "source": study.origin.path and str(study.origin.path),
        "started": datetime.now(UTC).isoformat(),
        "seed": plan.seed,
        "given_seed": study.seed,
        "replicates": study.replicates,
        "stages": [study.replicates],
        "cases": [case.name for case in plan.cases],
        "baseline": study.baseline or plan.cases[0].name,
        "varied": as_json(plan.columns),
        "kpis": plan.units,
        "lacking": _lacking(plan),
        "csv": False,
        **{
            key: as_json(plain(getattr(study, key)))
            for key in ("overrides", "sample", "objective", "constraints", "until", "timeout", "keep")
        },
        "versions": dict(versions()),
        "hashes": {str(path): content for path, content in plan.fingerprint.files.items()},
        "fingerprint": plan.fingerprint.parts() | {"cosim's version": versions()["plant-cosim"]},
    }


def _lacking(plan: Plan) -> dict[str, list[str]]:
    """For each KPI that only some cases define, the others."""
    cases = list(zip(plan.cases, plan.scenarios, strict=True))
    found = {kpi: [case.name for case, scenario in cases if kpi not in scenario.kpis] for kpi in plan.units}
    return {kpi: names for kpi, names in found.items() if names}


def stored_scenarios(plan: Plan) -> list[Any]:
    """Each case's scenario as data, or None where only the study's own Python code can make it."""
    if any(map(plan.variants.is_argument, plan.study.sample)):
        return [None] * len(plan.cases)
    documents = (scenario.document() for scenario in plan.scenarios)
    return [as_json(document) if _is_data(document) else None for document in documents]


def _is_data(value: object) -> bool:
    if isinstance(value, dict | list):
        return all(map(_is_data, value.values() if isinstance(value, dict) else value))
    return value is None or isinstance(value, str | int | float | Path)
