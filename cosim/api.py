"""The two functions that most programs need."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from cosim.results.folder import STUDY_MANIFEST
from cosim.results.result import Result, load_run
from cosim.scenario.loading import ScenarioSource, load_scenario


def run(
    scenario: ScenarioSource,
    *,
    seed: int | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: str | PathLike[str] | None = None,
    force: bool = False,
) -> Result:
    """Run a scenario, a scenario file or a bundled name. With `out`, store it in that folder too.

    `overrides` are as for `--set`. Bad input raises `InputError`. A failure midway raises `RunError`, whose
    `result` holds what was simulated.
    """
    changes = {**(overrides or {}), **({} if seed is None else {"seed": seed})}
    return load_scenario(scenario, changes).run(out=out, force=force)


def load(folder: str | PathLike[str]) -> Any:
    """Open a stored run as a `Result`, or a study as a `StudyResult`.

    One that is incomplete opens as far as it got, with a warning.
    """
    if (Path(folder) / STUDY_MANIFEST).exists():
        from cosim.study import load_study

        return load_study(folder)
    return load_run(folder)
