"""Which signals share a panel: those that tell of the same quantity, such as a level and its readings."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

MOST_LINES = 8
TRUTH, READING, RECEIVED, SET_POINT = "truth", "reading", "received", "set point"

_PASSING_ON = ("sensor", "link", "actuator", "filter", "delay", "watchdog")
"""The types whose output is another view of their `input`."""
_BOUNDS = ("low", "high")


@dataclass
class Panel:
    unit: str
    roles: dict[str, str] = field(default_factory=dict)
    """The signals from their origin onwards, each with what it is there, or with an empty text."""
    components: set[str] = field(default_factory=set)
    """Those through which the signals pass, whether or not they are recorded."""
    set_points: set[float] = field(default_factory=set)


class Routes:
    """The ways by which a scenario's signals come to be."""

    def __init__(self, components: Mapping[str, Any]) -> None:
        self._components = components
        loops = [each for each in components.values() if each.get("type") == "pid"]
        self._set_points = [(loop["setpoint"], self.route(loop["input"])[-1]) for loop in loops]
        self._targets = {target: origin for target, origin in self._set_points if isinstance(target, str)}
        sensors = (each for each in components.values() if each.get("type") == "sensor")
        self._measured = {sensor["input"] for sensor in sensors}

    def _type(self, name: str) -> str:
        return str(self._components.get(name, {}).get("type"))

    def route(self, signal: str) -> list[str]:
        """The signal, the one of which it is a view, and so on back to their origin."""
        route = [signal]
        while self._type(route[-1]) in _PASSING_ON:
            if (source := self._components[route[-1]].get("input")) in route or not isinstance(source, str):
                break
            route.append(source)
        return route

    def origin(self, signal: str) -> str:
        """A set point belongs with what it is a target for."""
        origin = self.route(signal)[-1]
        return self._targets.get(origin, origin)

    def is_output(self, signal: str) -> bool:
        """Whether it is a component's main output, or a plant's or a controller's variable."""
        name, _, port = signal.partition(".")
        return not port or self._type(name) in ("fmu", "mpc")

    def role(self, signal: str) -> str:
        if signal in self._targets:
            return SET_POINT
        role = {"sensor": READING, "link": RECEIVED}.get(self._type(signal))
        return role or (TRUTH if signal in self._measured else "")

    def passes(self, signal: str) -> set[str]:
        names = {step.partition(".")[0] for step in self.route(signal)}
        links = (self._components[name] for name in names if self._type(name) == "link")
        return names | {link["channel"] for link in links if link.get("channel")}

    def set_points(self, origin: str) -> set[float]:
        return {value for value, of in self._set_points if of == origin and isinstance(value, int | float)}


def panels_of(units: Mapping[str, str], components: Mapping[str, Any]) -> list[Panel]:
    """Group these numeric signals. Panels of what is measured come first, and those of lesser ports last."""
    routes = Routes(components)
    panels = []
    for origin, signals in _groups(units, routes):
        signals.sort(key=lambda name: (routes.role(name) == SET_POINT, len(routes.route(name))))
        for first in range(0, len(signals), MOST_LINES):
            part = signals[first : first + MOST_LINES]
            roles = {name: routes.role(name) for name in part}
            passed = set().union(*map(routes.passes, part))
            same_unit = not any(components.get(name, {}).get("curve") for name in passed)
            panels.append(
                Panel(units[part[0]], roles, passed, routes.set_points(origin) if same_unit else set())
            )

    def rank(panel: Panel) -> tuple[bool, bool]:
        return {TRUTH, READING}.isdisjoint(panel.roles.values()), not any(map(routes.is_output, panel.roles))

    return sorted(panels, key=rank)


def _groups(units: Mapping[str, str], routes: Routes) -> Iterator[tuple[str, list[str]]]:
    """Signals of one origin and unit. One that is alone joins the first with the same port and unit."""
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, unit in units.items():
        groups[routes.origin(name), unit].append(name)
    by_port: dict[tuple[str, str], list[str]] = {}
    for (origin, unit), signals in groups.items():
        port = ".".join(part for part in origin.split(".")[1:] if part not in _BOUNDS)
        host = by_port.setdefault((port, unit), signals) if port else signals
        if host is not signals and signals == [origin]:
            host.append(signals.pop())
    return ((origin, signals) for (origin, _), signals in groups.items() if signals)
