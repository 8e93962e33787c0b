"""The built-in types, found by where they lie, so that a new type is one new file.

The component `soft_sensor` is the class `SoftSensor` in a family's `soft_sensor.py`. A KPI is a class in a
module whose name ends in `kpis`; one named `...Kpi` is only a base. Modules are imported as they are needed.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from cosim.base.errors import InputError, Problem, suggest
from cosim.base.settings import Settings, plain
from cosim.base.validation import Marker
from cosim.kernel.component import Component, Kpi, type_name

FAMILIES = ("fmi", "blocks", "instruments", "maintenance", "scada", "control", "monitoring")

S = TypeVar("S", bound=Settings)


def _modules(packages: tuple[str, ...], pattern: str) -> Iterator[str]:
    root = Path(__file__).parents[1]
    for package in packages:
        yield from (f"cosim.{package}.{path.stem}" for path in sorted((root / package).glob(f"{pattern}.py")))


def _defined_in(module: str, base: type[S]) -> dict[str, type[S]]:
    classes = [item for item in vars(import_module(module)).values() if isinstance(item, type)]
    return {type_name(kind): kind for kind in classes if issubclass(kind, base) and kind.__module__ == module}


def _components(pattern: str) -> Iterator[tuple[str, type[Component]]]:
    for module in _modules(FAMILIES, pattern):
        name = module.rpartition(".")[2]
        kind = _defined_in(module, Component).get(name)
        if kind and kind.build is not Component.build:  # or it is only a base
            yield name, kind


def _kpis() -> Iterator[tuple[str, type[Kpi]]]:
    for module in _modules(("results", *FAMILIES), "*kpis"):
        found = _defined_in(module, Kpi).items()
        yield from (
            (name, kind) for name, kind in found if not name.startswith("_") and not name.endswith("_kpi")
        )


def component_types() -> dict[str, type[Component]]:
    return dict(_components("[a-z]*"))


def kpi_types() -> dict[str, type[Kpi]]:
    return dict(_kpis())


@cache
def component_type(name: str) -> type[Component] | None:
    return dict(_components(name)).get(name) if name.isidentifier() and len(name) < 100 else None


@cache
def kpi_type(name: str) -> type[Kpi] | None:
    return next((kind for other, kind in _kpis() if other == name), None)


def parse_component(data: object) -> Component:
    return data if isinstance(data, Component) else _parse(data, component_type, component_types)


def parse_kpi(data: object) -> Kpi:
    return data if isinstance(data, Kpi) else _parse(data, kpi_type, kpi_types)


def _parse(
    data: object, find: Callable[[str], type[S] | None], every: Callable[[], Mapping[str, object]]
) -> S:
    if not isinstance(data, Mapping):
        raise InputError("expected a mapping with a `type` and its options, such as {type: ..., ...}.")
    if any(str(key).startswith("type:") for key in data):
        raise InputError("the key 'type' runs into its value. Put a space after each colon.")
    if data.get("type", Marker.REMOVED) is Marker.REMOVED:
        raise InputError(f"the key 'type' is missing. Choose from: {', '.join(sorted(every()))}.")
    name = str(data["type"])
    if (kind := find(name)) is None:
        raise InputError(Problem(f"unknown type '{name}'.{suggest(name, every())}", ("type",)))
    return kind.parse({key: value for key, value in data.items() if key != "type"})


def _typed_document(part: Component | Kpi) -> dict[str, Any]:
    """A component or KPI as a file has it. The user's own class becomes a `python` component."""
    kind = type(part)
    if isinstance(part, Kpi) or component_type(type_name(kind)) is kind:
        return {"type": type_name(kind), **part.document()}
    return {"type": "python", "object": kind, **part.document()}


def as_data(value: Any) -> Any:
    """A value as a scenario's document holds it: plain data, with the `type` of any component or KPI."""
    if isinstance(value, Mapping):
        return {key: as_data(item) for key, item in value.items()}
    return _typed_document(value) if isinstance(value, Component | Kpi) else plain(value)
