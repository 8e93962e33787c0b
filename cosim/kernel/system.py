"""The live state of one run: its components built, checked and wired to a clock."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, TypeVar

from cosim.base.errors import InputError, Key, Problem, explain, suggest
from cosim.kernel.clock import Clock
from cosim.kernel.component import Component, Kpi, ReadKpi
from cosim.kernel.context import Context, Run
from cosim.kernel.rows import Column, Rows
from cosim.kernel.signals import Signal
from cosim.kernel.wiring import Reading, Wire, ordered, spread_continuity, subscribe

T = TypeVar("T")
EVENT_COLUMNS = (
    Column("time", "s"),
    *(Column(name, is_text=True) for name in ("component", "event", "detail")),
)


class System:
    """Components fill this through their `Context`. Problems gather in `problems`; none is raised."""

    def __init__(self, duration: int, seed: int, replicate: int) -> None:
        self.duration, self.seed, self.replicate = duration, seed, replicate
        self.clock = Clock()
        self.stopped = False
        self.problems: list[Problem] = []
        self.signals: dict[str, Signal] = {}
        self.readings: list[Reading] = []
        self.connections: set[tuple[str, str]] = set()
        """Who found whose service."""
        self.wires: list[Wire] = []
        self.services: dict[Key, list[object]] = {}
        self.shared: dict[object, Any] = {}
        self.files: set[Path] = set()
        self.events = Rows(EVENT_COLUMNS)
        self.tables = {"events": self.events}
        self.kpis: dict[str, ReadKpi] = {}
        self.when_wired: tuple[list[tuple[Context, Run]], ...] = ([], [])
        """The ordinary hooks, and those that come last."""
        self.on_start: list[tuple[Context, Run]] = []
        self.on_close: list[tuple[Context, Run]] = []
        self._unbuilt: dict[Key, Component | Kpi] = {}
        self._names: set[Key] = set()
        self._building: list[Key] = []
        self._broken: set[Key] = set()

    def signal(self, name: str) -> Signal:
        if name not in self.signals:
            self.signals[name] = Signal(name, self.clock)
        return self.signals[name]

    def build(self, parts: Mapping[Key, Component | Kpi], broken: Collection[Key] = ()) -> None:
        """Build the `parts`, keyed as in a scenario. Those named `broken` exist, but could not be read."""
        self._unbuilt, self._broken, self._names = dict(parts), set(broken), {*parts, *broken}
        for key in sorted(parts):
            self._build(key)

    def wire(self) -> None:
        """Check the connections, and put the tasks in order."""
        wires, loops = ordered(self.wires)
        if not loops:
            spread_continuity(wires)
        for ctx, run in chain(*self.when_wired):
            if ctx._key not in self._broken:
                self._attempt(ctx._key, run)
        self.wires, loops = ordered(self.wires)
        self.problems += loops
        for reading in self.readings:
            if message := self._complaint(reading):
                self.problems.append(
                    Problem(message, reading.key() if callable(reading.key) else reading.key)
                )

    def start(self) -> None:
        """Make ready for time 0."""
        subscribe(self.wires, self.duration)
        tasks = [self.clock.events_task, *(wire.task for wire in self.wires)]
        for ctx, run in self.on_start:
            try:
                run()
            except InputError as error:
                raise InputError(*(problem.under(*ctx._key) for problem in error.problems)) from None
            except Exception as error:
                raise self.clock.failure(error, ctx.name) from error
        self.clock.start(sorted(tasks, key=lambda task: task.phase))
        for wire in self.wires:
            if wire.initially:
                self.clock.wake(wire.task)

    def stop(self) -> None:
        self.stopped = True
        self.clock.pause()

    def close(self) -> None:
        """Let every component clean up, and then raise the first failure in that."""
        failures = []
        while self.on_close:
            ctx, run = self.on_close.pop()
            try:
                run()
            except Exception as error:
                failures.append(self.clock.failure(error, ctx.name))
        if failures:
            raise failures[0]

    def find(self, name: str, kind: type[T], what: str, seeker: str, key: Callable[[], Key]) -> T | None:
        """See `Context.find`."""
        candidates: list[Key] = [("components", name)]
        if self._building and self._building[-1][0] == "kpis":
            candidates.append(("kpis", name))
        for candidate in candidates:
            self._build(candidate)
            if found := self._provided(candidate, kind):
                self.connections.add((seeker, name))
                return found[0]
        if any(candidate in self._building for candidate in candidates):
            message = f"'{name}' cannot be the {what} here, since that makes a circle. Name another."
            self.problems.append(Problem(message, key()))
        elif not self._broken.intersection(candidates):
            # Only once all is built can the message tell what there is to choose from.
            Context(self, seeker, Kpi(), ()).when_wired(partial(self._lack, name, kind, what, key))
        return None

    def _lack(self, name: str, kind: type, what: str, key: Callable[[], Key]) -> None:
        options = [str(other[1]) for other in self.services if self._provided(other, kind)]
        fact = f"'{name}' is no {what}." if ("components", name) in self._names else f"no {what} '{name}'."
        self.problems.append(
            Problem(fact + (suggest(name, options) or " The scenario has none: add one."), key())
        )

    def _provided(self, key: Key, kind: type[T]) -> list[T]:
        return [service for service in self.services.get(key, ()) if isinstance(service, kind)]

    def _build(self, key: Key) -> None:
        if (part := self._unbuilt.pop(key, None)) is None:
            return
        name = str(key[1])
        self._building.append(key)
        ctx = Context(self, name, part, key)
        built = self._attempt(key, lambda: part.build(ctx))
        if isinstance(part, Kpi) and built:
            self.kpis[name] = built
            ctx.provide(Measure(built))
        self._building.pop()

    def _attempt(self, key: Key, run: Callable[[], Any]) -> Any:
        try:
            return run()
        except InputError as error:
            self.problems += [problem.under(*key) for problem in error.problems]
        except Exception as error:
            self.problems.append(Problem(explain(error), key))
        self._broken.add(key)
        return None

    def _complaint(self, reading: Reading) -> str | None:
        signal = reading.signal
        if signal.owner is None:
            component = signal.name.partition(".")[0]
            return None if ("components", component) in self._broken else self.no_signal(signal.name)
        if reading.text is None or reading.text == signal.is_text:
            return None
        if reading.text:
            return f"'{signal.name}' is a number, and this needs text, such as a `state` port."
        label = signal.labels[0] if signal.labels else "ok"
        fix = f"An expression can compare it: {signal.name} == '{label}'."
        if not reading.reader:
            fix = f"The KPIs time_in and count take it with `state: {label}`."
        return f"'{signal.name}' is text, and this needs a number. {fix}"

    def no_signal(self, name: str) -> str:
        """The message for a signal that does not exist."""
        component = name.partition(".")[0]
        known = [signal for signal in self.signals.values() if signal.owner]
        own = [signal.name for signal in known if signal.owner == component]
        if name == component and own:
            main = [other for other in own if self.signals[other].recorded] or own
            return f"'{name}' has no main output. Name one of its ports, such as {', '.join(main[:6])}."
        broken = [str(key[1]) for key in self._broken if key[:1] == ("components",)]
        hint = suggest(name, own or [*(signal.name for signal in known), *broken])
        if name == "time":
            hint = " Add a component {type: expression, formula: time}, and name that."
        elif name.lstrip("+-")[:1].isdigit() and not own and not hint.endswith("?"):
            hint = " A constant is a plain number, with a decimal point and no unit or quotes."
        return f"no signal '{name}'.{hint or ' Name a component, or component.port.'}"


class Measure:
    """What each KPI provides to the others: its value so far, and its unit."""

    def __init__(self, read: ReadKpi) -> None:
        self.read = read
