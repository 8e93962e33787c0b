"""Which signals share a panel: those that tell of the same quantity, such as a level and its readings."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from cosim.base.formula import Formula

MOST_LINES = 8
TRUTH, READING, RECEIVED, SET_POINT = "truth", "reading", "received", "set point"

_PASSING_ON = ("sensor", "link", "actuator", "filter", "delay", "watchdog")
"""The types whose output is another view of their `input`."""
_NEUTRAL = {"gain": 1, "bias": 0, "washout": None, "integrator": None, "numerator": [1], "denominator": [1]}
"""A filter with other settings than these makes another quantity of its input."""
_BOUNDS = ("low", "high")


@dataclass
class Panel:
    unit: str
    roles: dict[str, str] = field(default_factory=dict)
    """The signals from their origin onwards, each with what it is there, or with an empty text."""
    components: set[str] = field(default_factory=set)
    """Those through which the signals pass, whether or not they are recorded."""
    set_points: set[float] = field(default_factory=set)


def _passes_on(settings: Mapping[str, Any]) -> bool:
    if settings.get("type") == "filter" and any(settings.get(k, v) != v for k, v in _NEUTRAL.items()):
        return False
    return settings.get("type") in _PASSING_ON and isinstance(settings.get("input"), str)


class Routes:
    """The ways by which a scenario's signals come to be."""

    def __init__(self, components: Mapping[str, Any], units: Mapping[str, str]) -> None:
        """`units` are those of the signals to draw."""
        self._components, self._units = components, units
        self._sources = {name: each["input"] for name, each in components.items() if _passes_on(each)}
        sensors = [name for name in self._sources if self._type(name) == "sensor"]
        self._measured = {self._sources[name] for name in sensors}
        for name in sensors:
            if quantity := self._behind_formula(name):
                self._sources[name] = quantity
                # Only a curve undoes the formula. Without one, the sensor reads something else.
                self._measured |= {quantity} if components[name].get("curve") else set()
        loops = [each for each in components.values() if each.get("type") == "pid"]
        self._set_points = [(loop["setpoint"], self.route(loop["input"])[-1]) for loop in loops]
        self._targets = {target: origin for target, origin in self._set_points if isinstance(target, str)}

    def _behind_formula(self, sensor: str) -> str | None:
        """The nearest signal drawn in the sensor's unit that it reads through formulas of one signal."""
        signal, seen = self._sources[sensor], set()
        while sensor in self._units and self._units.get(signal) != self._units[sensor]:
            if self._type(signal) != "expression" or signal in seen:
                return None
            seen.add(signal)
            settings = self._components[signal]
            read = (settings.get("inputs", {}).get(n, n) for n in Formula.parse(settings["formula"]).names)
            if len(signals := {each for each in read if isinstance(each, str)} - {"time"}) != 1:
                return None
            (signal,) = signals
        return signal if seen else None

    def _type(self, name: str) -> str:
        return str(self._components.get(name, {}).get("type"))

    def route(self, signal: str) -> list[str]:
        """The signal, the one of which it is a view, and so on back to their origin."""
        route = [signal]
        while (source := self._sources.get(route[-1])) and source not in route:
            route.append(source)
        return route

    def origin(self, signal: str) -> str:
        """A set point belongs with what it is a target for, and a chart's limits with its statistic."""
        origin = self.route(signal)[-1]
        name, _, port = origin.partition(".")
        if port in _BOUNDS and self._type(name) not in ("fmu", "python"):
            return f"{name}.statistic"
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
    routes = Routes(components, units)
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
