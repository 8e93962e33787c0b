"""A scenario or study as plain data that knows where each part was written: `extends` and overrides."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from cosim.base.distributions import is_distribution
from cosim.base.errors import InputError, Key, Problem, suggest
from cosim.base.fields import existing_path
from cosim.base.settings import plain
from cosim.base.text import read_text, shown
from cosim.base.validation import Marker
from cosim.scenario.bundled import bundled_path
from cosim.scenario.catalogue import as_data
from cosim.scenario.yamlfile import parse_yaml

MAX_EXTENDS = 20
_NAMED_PARTS = ("components", "kpis")
_SECTIONS = (*_NAMED_PARTS, "record")
_DOTTED_NAMES = ("parameters", "inputs")
"""Mappings whose keys are a model's variables, and so may hold dots themselves."""

Place = tuple[str, int | None]


@dataclass(frozen=True)
class Origin:
    """Where a document came from."""

    path: Path | None = None
    places: Mapping[Key, Place] = field(default_factory=dict)

    def locate(self, problems: Iterable[Problem]) -> list[Problem]:
        """The problems, each with the place of its key or else of the nearest enclosing one, in order."""
        located = dict.fromkeys(map(self._located, problems))
        return sorted(located, key=lambda problem: (problem.file or "", problem.line or 0))

    def _located(self, problem: Problem) -> Problem:
        keys = (problem.key[:length] for length in range(len(problem.key), -1, -1))
        place = next((self.places[key] for key in keys if key in self.places), None)
        return problem if problem.file or not place else replace(problem, file=place[0], line=place[1])


@dataclass(frozen=True)
class Document:
    data: dict[str, Any]
    origin: Origin = field(default_factory=Origin)
    problems: tuple[Problem, ...] = ()
    """What was wrong on the way here, to be reported along with what validation finds."""

    @classmethod
    def read(cls, path: Path) -> Self:
        """One YAML file."""
        data, lines, problems = parse_yaml(read_text(path), shown(path), path.parent)
        if not isinstance(data, dict):
            message = (
                "expected keys with values, such as 'duration: 1 d'. `cosim new` writes a starting file."
            )
            raise InputError(Problem(message, file=shown(path), line=1))
        return cls(
            data, Origin(path, {key: (shown(path), line) for key, line in lines.items()}), tuple(problems)
        )

    def on_top_of(self, base: "Document") -> Self:
        """This document, with all that it does not say taken from `base`."""
        origin = Origin(self.origin.path, {**base.origin.places, **self.origin.places})
        return type(self)(_merged(base.data, self.data), origin, base.problems + self.problems)

    def override(self, values: Mapping[str, Any], place: Place | None = None) -> Self:
        """A copy with each dotted path set to its value, or removed by None. `place` is who asks for it."""
        data, places, problems = plain(self.data), dict(self.origin.places), list(self.problems)
        for path, value in values.items():
            try:
                key = _assign(data, path, as_data(value), values)
            except InputError as error:
                file, line = place or (None, None)
                problems.append(Problem(str(error), (path,), file, line))
                continue
            places = {other: at for other, at in places.items() if other[: len(key)] != key}
            places[key] = place or ("override", None)
        return type(self)(data, Origin(self.origin.path, places), tuple(problems))


def read_extended(path: Path, within: tuple[Path, ...] = ()) -> Document:
    """A scenario file, merged over the one that it `extends`."""
    document = Document.read(path)
    if (name := document.data.pop("extends", None)) is None:
        return document
    try:
        beside = isinstance(name, str) and Path(name).suffix
        base = (None if beside else bundled_path(str(name), "scenario")) or existing_path(name)
        if base.suffix == ".py":
            raise ValueError("only a YAML file can be extended. In Python, use Scenario.override.")
        if base in (*within, path) or len(within) >= MAX_EXTENDS:
            raise ValueError(f"the files extend each other in a circle, or more than {MAX_EXTENDS} deep.")
    except ValueError as error:
        raise InputError(*document.origin.locate([Problem(str(error), ("extends",))])) from None
    return document.on_top_of(read_extended(base, (*within, path)))


def _merged(base: Any, top: Any) -> Any:
    """Mappings merge, and null removes a key. The rest is replaced, as is a distribution or a new `type`."""
    if (
        not isinstance(base, dict)
        or not isinstance(top, dict)
        or is_distribution(base)
        or is_distribution(top)
    ):
        return top
    if isinstance(top.get("type"), str) and top["type"] != base.get("type"):
        return top
    merged = dict(base)
    for key, value in top.items():
        _put(merged, key, _merged(base.get(key), value))
    return merged


def _put(container: Any, key: str | int, value: Any) -> None:
    if value is not None:
        container[key] = value
    elif isinstance(container, list) or container.get(key, Marker.REMOVED) is not Marker.REMOVED:
        del container[key]
    else:
        container[key] = Marker.REMOVED  # validation tells an option that was not set from a misspelt one


def _assign(data: dict[str, Any], path: str, value: Any, together: Mapping[str, Any]) -> Key:
    parts = path.strip().split(".")
    if not all(parts):
        raise InputError("expected a dotted path, such as components.uplink.loss.")
    for section in _NAMED_PARTS if len(parts) > 1 and parts[0] not in (*data, *_SECTIONS) else ():
        if isinstance(data.get(section), dict) and parts[0] in data[section]:
            raise InputError(f"a path begins at the top of the scenario. Did you mean '{section}.{path}'?")
    named = data.get(parts[0], {}) if len(parts) > 2 and parts[0] in _NAMED_PARTS else None
    if isinstance(named, dict) and parts[1] not in named and f"{parts[0]}.{parts[1]}.type" not in together:
        raise InputError(f"there is no '{parts[1]}' among the {parts[0]}.{suggest(parts[1], named)}")
    key: Key = ()
    container: Any = data
    while True:
        step, parts = _step(container, parts, key)
        key = (*key, step)
        if not parts:
            break
        inner = container[step] if isinstance(container, list) else container.get(step)
        if not isinstance(inner, dict | list):
            if value is None and inner is not None and inner is not Marker.REMOVED:
                raise InputError(f"{'.'.join(map(str, key))} is one value, with nothing in it to remove.")
            container[step] = {}
        container = container[step]
        if is_distribution(container) and parts[0] not in container and value is not None:
            container.clear()
    _put(container, step, value)
    return key


def _step(container: dict[str, Any] | list[Any], parts: list[str], key: Key) -> tuple[Any, list[str]]:
    """The next key or index that `parts` name within `container`, and the parts that are left."""
    if isinstance(container, list):
        if not (parts[0].isdecimal() and int(parts[0]) < len(container)):
            where = ".".join(map(str, key))
            raise InputError(f"{where} is a list of {len(container)}. Name an item by its number, from 0.")
        return int(parts[0]), parts[1:]
    for length in range(len(parts), 0, -1):
        if (name := ".".join(parts[:length])) in container:
            return name, parts[length:]
    return (".".join(parts), []) if len(key) == 3 and key[-1] in _DOTTED_NAMES else (parts[0], parts[1:])
