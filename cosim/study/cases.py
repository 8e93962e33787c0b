"""A study's cases: their names, and what each changes in the scenario."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from cosim.base.errors import Key, Problem
from cosim.scenario.catalogue import as_data
from cosim.scenario.manifest import as_json, from_json
from cosim.study.study import Study

_LONGEST_LABEL = 60


@dataclass(frozen=True)
class Change:
    """A path of the scenario, or an argument of its function, with its value. `key` is where it stands."""

    path: str
    value: Any
    key: Key


@dataclass(frozen=True)
class Case:
    name: str
    changes: tuple[Change, ...]

    @property
    def values(self) -> dict[str, Any]:
        return {change.path: change.value for change in self.changes}


def cases_of(study: Study) -> list[Case]:
    """Every case in the order written: named ones outermost, and the last key of `vary` innermost."""
    named = [
        Case(name, tuple(Change(path, value, ("cases", name, path)) for path, value in values.items()))
        for name, values in study.cases.items()
    ]
    axes = [named] * bool(named) + [_axis(path, values) for path, values in study.vary.items()]
    return [
        Case(
            ", ".join(part.name for part in parts) or "base",
            tuple(change for part in parts for change in part.changes),
        )
        for parts in product(*axes)
    ]


def _axis(path: str, values: Sequence[Any]) -> list[Case]:
    labels = [written(value) for value in values]
    if max(map(len, labels)) > _LONGEST_LABEL or len(set(labels)) < len(labels):
        labels = [f"#{index + 1}" for index in range(len(values))]
    return [
        Case(f"{path.removeprefix('components.')}={label}", (Change(path, value, ("vary", path, index)),))
        for index, (label, value) in enumerate(zip(labels, values, strict=True))
    ]


def common_changes(study: Study) -> list[Change]:
    """What every case changes."""
    changes = [Change(path, value, ("overrides", path)) for path, value in study.overrides.items()]
    return changes + [Change("seed", study.seed, ("seed",))] * (study.seed is not None)


def conflicts(study: Study) -> Iterator[Problem]:
    """Values that would count twice, or have no effect."""
    for path, values in study.vary.items():
        seen: set[str] = set()
        for index, value in enumerate(values):
            if repr(value) in seen:
                yield Problem(f"{written(value)} is in the list twice. Remove one.", ("vary", path, index))
            seen.add(repr(value))
    varied: dict[str, Key] = {}
    keys: list[Key] = [("vary", path) for path in study.vary]
    keys += [("sample", path) for path in study.sample]
    keys += [("cases", name, path) for name, values in study.cases.items() for path in values]
    for key in [*keys, *(change.key for change in common_changes(study))]:
        path = str(key[-1])
        if path == "replicate":
            yield Problem("the study numbers its replicates itself. Use `replicates`.", key)
        elif path in varied:
            yield Problem(f"'{path}' is also under `{varied[path][0]}`. Remove one of the two.", key)
        elif key[0] in ("vary", "sample"):
            varied[path] = key


def written(value: Any) -> str:
    """A value on one line, much as YAML has it."""
    data = as_json(as_data(value))
    if isinstance(data, dict):
        return "{" + ", ".join(f"{key}: {written(item)}" for key, item in data.items()) + "}"
    if isinstance(data, list):
        return f"[{', '.join(map(written, data))}]"
    if callable(value):
        return str(getattr(value, "__name__", type(value).__name__))
    return re.sub(r" at 0x[0-9a-fA-F]+", "", data) if isinstance(data, str) else json.dumps(data)


def varied_columns(study: Study, cases: Sequence[Case]) -> dict[str, list[Any]]:
    """Each varied key's value in each case: all numbers, all true or false, or else all text as written.

    None stands where a case does not set the key, or removes it.
    """
    values = [case.values for case in cases]
    paths = dict.fromkeys([*study.vary, *(path for named in study.cases.values() for path in named)])
    return {path: _column([each.get(path) for each in values]) for path in paths}


def stored_columns(stored: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """The varied columns from a manifest, which spells infinities as text."""
    read = {path: from_json(values) for path, values in stored.items()}
    return {path: stored[path] if str in map(type, values) else values for path, values in read.items()}


def _column(values: list[Any]) -> list[Any]:
    cells = [value.item() if isinstance(value, np.generic) else value for value in values]
    kinds = {type(cell) for cell in cells if cell is not None}
    if kinds == {bool}:
        return cells
    if kinds <= {int, float} and all(abs(cell or 0) < 2**63 for cell in cells if isinstance(cell, int)):
        return cells if kinds == {int} else [None if cell is None else float(cell) for cell in cells]
    return [None if value is None else written(value) for value in values]
