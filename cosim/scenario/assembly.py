"""From a scenario's parts to a wired system, even where some of the parts could not be read."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, TypeVar

from cosim.base.durations import UNITS, Period
from cosim.base.errors import Key, Problem
from cosim.kernel.component import Component, Kpi
from cosim.kernel.system import System
from cosim.kernel.wiring import Reading
from cosim.results.record import Record
from cosim.scenario.catalogue import parse_component, parse_kpi

T = TypeVar("T")


def assemble(
    duration: int,
    seed: int,
    replicate: int,
    components: Mapping[str, Component],
    kpis: Mapping[str, Kpi],
    record: Record,
    broken: Collection[Key] = (),
    mentions: Mapping[Key, str] | None = None,
) -> System:
    """A system with its `problems`. `mentions` are the signals that the `broken` parts seem to read."""
    system = System(int(duration), seed, replicate)
    parts: dict[Key, Component | Kpi] = {("components", name): part for name, part in components.items()}
    system.build(parts | {("kpis", name): part for name, part in kpis.items()}, broken)
    record.attach(system)
    for key, name in (mentions or {}).items():
        system.readings.append(Reading(str(key[1]), system.signal(name), None, key))
    system.wire()
    return system


def wiring_problems(data: Mapping[str, Any]) -> list[Problem]:
    """What else is wrong in a scenario that failed validation."""
    if not isinstance(data.get("components"), Mapping):
        return []
    broken: list[Key] = []
    components = _sound(data, "components", parse_component, broken)
    kpis = _sound(data, "kpis", parse_kpi, broken)
    duration = _attempt(Period.parse, data.get("duration")) or UNITS["y"]
    given = data["record"] if isinstance(data.get("record"), Mapping) else {}
    record = _attempt(Record.parse, {"signals": given.get("signals")}) or Record()
    mentions = {(*key, *at): name for key in broken for at, name in _mentions(data[str(key[0])][key[1]])}
    return assemble(duration, 0, 0, components, kpis, record, broken, mentions).problems


def _attempt(parse: Callable[[object], T], data: object) -> T | None:
    try:
        return parse(data)
    except ValueError:
        return None


def _sound(
    data: Mapping[str, Any], key: str, parse: Callable[[object], T], broken: list[Key]
) -> dict[str, T]:
    named = data[key] if isinstance(data.get(key), Mapping) else {}
    parts = {name: _attempt(parse, part) for name, part in named.items() if isinstance(name, str)}
    broken += [(key, name) for name, part in parts.items() if part is None]
    return {name: part for name, part in parts.items() if part is not None}


def _mentions(part: object) -> Iterator[tuple[Key, str]]:
    """The signals named under the keys that mean a signal in every built-in type."""
    if isinstance(part, Mapping) and part.get("type") != "python":
        inputs = part["inputs"] if isinstance(part.get("inputs"), Mapping) else {}
        given: dict[Key, object] = {(key,): part.get(key) for key in ("input", "signal")}
        given |= {("inputs", key): value for key, value in inputs.items()}
        yield from ((key, name) for key, name in given.items() if isinstance(name, str))
