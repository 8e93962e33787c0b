"""The FMUs of one run, together: the units between them, their order, and their common start."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from typing import TypeVar

from cosim.fmi.assignments import Feed
from cosim.fmi.inputs import Converted, Source
from cosim.fmi.plant import Plant
from cosim.fmi.units import conversion, parse_unit
from cosim.fmi.variables import Value
from cosim.kernel.clock import Phase
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal

MAX_PASSES = 100
"""The passes that an algebraic loop between FMUs gets to settle in, beyond one for each connection."""

Node = TypeVar("Node", bound=Hashable)


class Coupling:
    """Shared by the FMUs of a run."""

    def __init__(self) -> None:
        self._plants: dict[str | None, Plant] = {}
        self._gauss_seidel: set[Plant] = set()
        self._planned = False

    def add(self, plant: Plant, gauss_seidel: bool) -> None:
        ctx = plant.ctx
        self._plants[ctx.name] = plant
        if gauss_seidel:
            self._gauss_seidel.add(plant)
        ctx.when_wired(partial(self._wire, plant), last=True)

    def _wire(self, plant: Plant) -> None:
        plant.connect({feed.variable: self._source(plant, feed) for feed in plant.feeds})
        if plant in self._gauss_seidel:
            self._order(plant)
        if not self._planned:
            self._planned = True
            self._plan_start(plant.ctx)

    def _upstream(self, plant: Plant) -> list[Plant]:
        """The plants whose ports it reads directly."""
        return [self._plants[feed.source.owner] for feed in plant.feeds if feed.source.owner in self._plants]

    # Units

    def _source(self, plant: Plant, feed: Feed) -> Source:
        variable, signal = feed.variable, feed.source
        gain, offset = 1.0, 0.0
        if signal.unit and variable.unit and signal.unit != variable.unit:
            origin = self._origin(signal)
            given = origin.description.unit(signal.unit) if origin else parse_unit(signal.unit)
            wanted = plant.description.unit(variable.unit)
            if given and wanted:
                gain, offset = conversion(given, wanted, variable.relative) or (math.nan, 0.0)
        if math.isnan(gain):
            plant.ctx.problem(
                f"'{signal.name}' is in {signal.unit}, which cannot be converted to the {variable.unit} of "
                f"'{variable.name}'. Connect another signal, or correct its `unit`.",
                *feed.key,
            )
        is_direct = variable.is_text or (variable.type == "Float64" and (gain, offset) == (1, 0))
        return signal if is_direct else Converted(feed, gain, offset)

    def _origin(self, signal: Signal) -> Plant | None:
        """The plant whose unit the signal has, if any."""
        alike = _reachable([signal], lambda other: [other.like] if other.like else [])
        return next((self._plants[item.owner] for item in alike if item.owner in self._plants), None)

    # Gauss-Seidel

    def _order(self, plant: Plant) -> None:
        """Have it step after the plants that it reads. In a ring of such plants, the names give the order."""

        def waits_for(other: Plant) -> list[Plant]:
            return self._upstream(other) if other in self._gauss_seidel else []

        plant.leaders = [
            other
            for other in dict.fromkeys(self._upstream(plant))
            if other.ctx.name < plant.ctx.name or plant not in _reachable([other], waits_for)
        ]
        names = {leader.ctx.name for leader in plant.leaders}
        plant.led = {feed.variable for feed in plant.feeds if feed.source.owner in names}

    # Time 0

    def _plan_start(self, ctx: Context) -> None:
        """Initialise each plant as soon as the inputs that do not depend on it have their first values.

        Plants that read each other directly are initialised together, as a ring.
        """
        causes = ctx.causes()

        def depends_on(node: Signal | Plant) -> Iterable[Signal | Plant]:
            if isinstance(node, Plant):
                return [feed.source for feed in node.feeds]
            if node.owner in self._plants:
                return [self._plants[node.owner]]
            return [*causes.get(node, ()), node.stale or node]

        def ancestors(node: Signal | Plant) -> dict[Signal | Plant, None]:
            return _reachable([node], depends_on)

        above = {plant: _reachable([plant], self._upstream) for plant in self._plants.values()}
        rings = dict.fromkeys(
            tuple(other for other in above if other in above[plant] and plant in above[other])
            for plant in above
        )
        for ring in rings:
            known = {
                feed.source
                for plant in ring
                for feed in plant.feeds
                if (
                    self._plants[feed.source.owner] not in ring
                    if feed.source.owner in self._plants
                    else ring[0] not in ancestors(feed.source)
                )
            }
            _Start(ring, known).schedule()


class _Start:
    """The initialisation of a ring of plants, or of one. `known` signals do not depend on it."""

    def __init__(self, ring: Sequence[Plant], known: set[Signal]) -> None:
        self._ring, self._known = ring, known
        self._ports = {
            port: (plant, item) for plant in ring for item, port in plant.ports.items() if port.used
        }

    def schedule(self) -> None:
        ctx = self._ring[0].ctx
        ctx.follow([], self._begin, phase=Phase.PLANT, ticks=False)
        if self._known:
            reads = sorted(self._known, key=lambda signal: signal.name)
            ctx.follow([], self._finish, reads=reads, writes=self._ports, ticks=False)

    def _begin(self) -> None:
        for plant in self._ring:
            plant.begin()
        if not self._known:
            self._finish()
            return
        for plant, variable in self._ports.values():  # for those that look before the signals have flowed
            if variable.causality == "output":
                plant.preview([variable])

    def _finish(self) -> None:
        for plant in self._ring:
            plant.prime([feed.variable for feed in plant.feeds if feed.source in self._known])
        self._settle()
        for plant in self._ring:
            plant.initialise()

    def _settle(self) -> None:
        """Pass values around the ring until they stay, as if each output depended on every input."""
        links = [(plant, feed) for plant in self._ring for feed in plant.feeds if feed.source in self._ports]
        first = [plant.held() for plant in self._ring]
        for _ in range(len(links) + MAX_PASSES):
            before = self._held()
            for plant, feed in links:
                source, variable = self._ports[feed.source]
                source.preview([variable])
                plant.prime([feed.variable])
            if all(map(_same, before, self._held())):
                return
        for plant, values in zip(self._ring, first, strict=True):
            plant.restore(values)
        names = ", ".join(sorted({feed.source.name for _, feed in links}))
        self._ring[0].ctx.log(
            "warning",
            f"The loop through {names} does not settle at time 0, so its inputs keep their start values.",
        )

    def _held(self) -> list[Value]:
        return [value for plant in self._ring for value in plant.held()]


def _same(old: Value, new: Value) -> bool:
    if isinstance(old, str) or isinstance(new, str):
        return old == new
    return math.isfinite(new) and math.isclose(old, new, rel_tol=1e-12, abs_tol=1e-20)


def _reachable(starts: Iterable[Node], neighbours: Callable[[Node], Iterable[Node]]) -> dict[Node, None]:
    """The starts and all that can be reached from them, in the order found."""
    found = dict.fromkeys(starts)
    waiting = list(found)
    while waiting:
        for node in neighbours(waiting.pop()):
            if node not in found:
                found[node] = None
                waiting.append(node)
    return found
