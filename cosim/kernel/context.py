"""What a component sees of the run that it is part of."""

import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import simpy

from cosim.base.durations import SECOND, Duration, Period
from cosim.base.errors import InputError, Key, Problem
from cosim.base.settings import Settings
from cosim.kernel.clock import Phase, Process, Task
from cosim.kernel.grid import Grid
from cosim.kernel.rows import Column, Rows
from cosim.kernel.signals import Signal
from cosim.kernel.streams import stream
from cosim.kernel.wiring import Reading, Wire, causes

if TYPE_CHECKING:
    from cosim.kernel.system import System

T = TypeVar("T")
Run = Callable[[], object]
Signals = Iterable[Signal] | None


class Context:
    """A component's handle on one run. A `key` below is a path into the component's own settings."""

    def __init__(self, system: "System", name: str, settings: Settings, key: Key) -> None:
        self.name = name
        self.clock = system.clock
        """The run's SimPy environment. It counts nanoseconds."""
        self.duration = system.duration
        """The run's length in nanoseconds."""
        self._system, self._settings, self._key = system, settings, key
        self._component = name if key[:1] == ("components",) else ""
        self._inputs: list[Signal] = []
        self._outputs: list[Signal] = []

    @property
    def time(self) -> float:
        """The present, in seconds."""
        return self.clock.now / SECOND

    # Signals

    def input(self, source: str | float, *, key: Key = (), text: bool | None = False) -> Signal:
        """The signal of that name, or a constant. It must be a number, or `text`; None takes either."""
        if not isinstance(source, str):
            return Signal(repr(source), self.clock, float(source))
        signal = self._system.signal(source)
        signal.used = True
        self._inputs.append(signal)
        self._system.readings.append(
            Reading(self._component, signal, text, lambda: self._locate(key, source))
        )
        return signal

    def output(
        self,
        port: str = "",
        *,
        initial: float | str = math.nan,
        unit: str | None = None,
        like: Signal | None = None,
        labels: Sequence[str] = (),
        recorded: bool = False,
    ) -> Signal:
        """A new port, or the main output. It is text if `initial` is. Without a `unit`, it has `like`'s."""
        signal = self._system.signal(f"{self.name}.{port}" if port else self.name)
        if signal.owner:
            raise InputError(f"the output '{signal.name}' is declared twice. Give each port its own name.")
        signal.owner, signal.value, signal.unit, signal.like = self.name, initial, unit or "", like
        signal.is_text, signal.labels, signal.recorded = (
            isinstance(initial, str),
            labels,
            recorded or not port,
        )
        self._outputs.append(signal)
        return signal

    # Tasks. `reads` and `writes` order the flow; by default they are all the component's inputs and outputs.

    def every(
        self,
        period: Duration | str | float,
        run: Run,
        *,
        offset: Duration | str | float = 0,
        phase: Phase = Phase.FLOW,
        reads: Signals = None,
        writes: Signals = None,
    ) -> Task:
        """Call `run` at `offset`, `offset + period`, and so on. Plain numbers are seconds."""
        wire = self._wire(run, phase, reads, writes)
        wire.task.grids.add(Grid(int(Period.parse(period)), int(Duration.parse(offset))))
        return wire.task

    def follow(
        self,
        signals: Iterable[Signal],
        run: Run,
        *,
        phase: Phase = Phase.FLOW,
        reads: Signals = None,
        writes: Signals = None,
        initially: bool = True,
        ticks: bool | None = None,
    ) -> Task:
        """Call `run` at each instant that updates any of `signals`, and if `initially`, at time 0.

        With `ticks`, also call it whenever any component samples or steps. That is the default where one of
        the signals changes between its updates. `clock.wake(task)` calls it too.
        """
        wire = self._wire(run, phase, reads, writes)
        wire.follows, wire.initially, wire.ticks = list(signals), initially, ticks
        return wire.task

    def derive(
        self, output: Signal, inputs: Sequence[Signal], evaluate: Callable[[], Any], *, smooth: bool = False
    ) -> None:
        """Keep `output` equal to `evaluate()`, a function of the present values of `inputs` alone.

        Where one of them is continuous, so is the output. For that, call this in `build` itself.
        `smooth` says that the function has no jumps.
        """
        wire = self._wire(lambda: output.set(evaluate()), Phase.FLOW, inputs, [output])
        wire.follows, wire.initially, wire.ticks, wire.derives = list(inputs), True, False, evaluate
        wire.smooth = smooth

    def delay(self, output: Signal, source: Signal, nanoseconds: int) -> None:
        """Keep `output` equal to what `source` was that much earlier. Call this in `build` itself."""

        def depart() -> None:
            if output.continuous:
                self.after_ns(nanoseconds, partial(output.ramp, source.value, source.slope))
            else:
                self.after_ns(nanoseconds, partial(output.set, source.value))

        wire = self._wire(depart, Phase.OBSERVE, [source], [output])
        wire.follows, wire.initially, wire.ticks, wire.dead_time = [source], True, None, int(nanoseconds)

    def _wire(self, run: Run, phase: Phase, reads: Signals, writes: Signals) -> Wire:
        wire = Wire(
            Task(self.name, run, phase),
            self._key,
            self._inputs if reads is None else list(reads),
            self._outputs if writes is None else list(writes),
        )
        self._system.wires.append(wire)
        return wire

    # Irregular things, which happen in the HEALTH phase

    def process(self, generator: Generator[simpy.Event, Any, T]) -> simpy.Process:
        """Start a SimPy process. If it raises, the run fails in this component's name."""

        def guarded() -> Generator[simpy.Event, Any, T]:
            try:
                return (yield from generator)
            except Exception as error:
                raise self.clock.failure(error, self.name) from error

        process = Process(self.clock, guarded())
        process.owner = self.name
        return process

    def wait(self, duration: Duration | str | float) -> simpy.Timeout:
        """An event for a process to yield. Plain numbers are seconds; `clock.timeout` takes nanoseconds."""
        return self.clock.timeout(Duration.parse(duration))

    def after_ns(self, nanoseconds: int, run: Run) -> None:
        """Call `run` once, that much later."""
        self.clock.call_later(nanoseconds, self.name, run)

    def rng(self, purpose: str) -> np.random.Generator:
        """The start of this component's random stream for `purpose`. Ask once for each purpose."""
        return stream(self._system.seed, self._system.replicate, self.name, purpose)

    # Results

    def log(self, event: str, detail: str = "") -> None:
        """Add a row to the events."""
        self._system.events.values.extend((self.clock.now / SECOND, self.name, str(event), str(detail)))

    def table(self, name: str, columns: Sequence[Column]) -> Rows:
        """A further table of the run, stored as `name.parquet`. Those that name the same one share it."""
        if not name.isidentifier() or not name.isascii() or name == "kpis":
            raise InputError(f"a table cannot be called '{name}'. Use a plain word of its own.")
        rows = self._system.tables.setdefault(name, Rows(columns))
        if rows.columns != tuple(columns):
            raise InputError(f"the table '{name}' already has other columns. Choose another name.")
        return rows

    def stop(self, reason: str) -> None:
        """End the run cleanly, after this instant."""
        self.log("stop", reason)
        self._system.stop()

    # Other components

    def provide(self, service: object) -> None:
        """Offer an object, such as a crew or an asset's health, to those that name this component."""
        self._system.services.setdefault(self._key, []).append(service)

    def find(self, name: str, kind: Callable[..., T], what: str, *, key: Key = ()) -> T | None:
        """The `kind` of object that the component `name` provides; `what` is the user's word for it.

        If there is none, the problem is reported and the result is None: the run will not start. A KPI can
        also find what another KPI provides, if no component of that name provides this kind.
        """
        assert isinstance(kind, type)
        return self._system.find(name, kind, what, self._component, lambda: self._locate(key, name))

    def shared(self, make: Callable[[], T]) -> T:
        """The run's one `make()`, for components of a kind that work together."""
        if make not in self._system.shared:
            self._system.shared[make] = make()
        return self._system.shared[make]  # type: ignore[no-any-return]

    # Life cycle

    def when_wired(self, run: Run, *, last: bool = False) -> None:
        """Call `run` once everything is built, to check or to add tasks. `cosim check` calls it too.

        With `last`, it comes after the others, and so sees the tasks that they add.
        """
        self._system.when_wired[last].append((self, run))

    def causes(self) -> dict[Signal, list[Signal]]:
        """For each signal, those that it is computed from within an instant. Ask `when_wired`, last."""
        return causes(self._system.wires)

    def on_start(self, run: Run) -> None:
        """Call `run` before time 0 of a real run."""
        self._system.on_start.append((self, run))

    def on_close(self, run: Run) -> None:
        """Call `run` when the run ends in any way, before its KPIs are read. The last one added is first."""
        self._system.on_close.append((self, run))

    def uses(self, path: Path) -> None:
        """Note a file that the results depend on and that no setting names, so that its hash is stored."""
        self._system.files.add(path)

    def problem(self, message: str, *key: str | int) -> None:
        """Report bad settings, and go on building, so that the user hears of every problem at once."""
        self._system.problems.append(Problem(message, (*self._key, *key)))

    @contextmanager
    def blame(self, *key: str | int) -> Iterator[None]:
        """Place an `InputError` from within this block at `key`."""
        try:
            yield
        except InputError as error:
            raise InputError(*(problem.under(*key) for problem in error.problems)) from None

    def _locate(self, key: Key, name: str) -> Key:
        return (*self._key, *(key or next(_keys_of(name, self._settings.document()), ())))


def _keys_of(text: str, data: object) -> Iterator[Key]:
    """Where `text` stands in plain data."""
    if isinstance(data, dict | list):
        for part, item in data.items() if isinstance(data, dict) else enumerate(data):
            yield from ((part, *key) for key in _keys_of(text, item))
    elif isinstance(data, str) and data == text:
        yield ()
