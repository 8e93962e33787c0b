"""One run of a scenario, step by step or to its end."""

import gc
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import TracebackType
from typing import TYPE_CHECKING, Any, Self

from cosim.base.durations import SECOND, Duration
from cosim.base.errors import InputError, RunError
from cosim.base.interrupts import uninterrupted
from cosim.blocks.source import Source
from cosim.kernel.clock import Phase
from cosim.kernel.rows import Rows
from cosim.kernel.signals import Signal
from cosim.results.arrow import schema_of
from cosim.results.outlet import Outlet
from cosim.results.result import KPI_COLUMNS, Result, StoredTables
from cosim.results.store import FolderStore, MemoryStore
from cosim.scenario.manifest import describe

if TYPE_CHECKING:
    from cosim.scenario.scenario import Scenario

FLUSH_SECONDS = 0.2
"""The wall time between hand-overs of rows. It bounds both the memory, and what a kill can lose."""
OVERDUE_SECONDS = 1.0
"""After this long without one, the run is idle or stuck within an instant, and another thread steps in."""
_YOUNG_OBJECTS = 50_000


class Simulation:
    """A run in progress, from `Scenario.start`. Use it in a `with` block, or end it with `finish`.

    Between steps, the present instant stands still after its signals have flowed: plants have not yet taken
    their inputs, and the record has not seen it. So a value set now counts from now.
    """

    def __init__(self, scenario: "Scenario", folder: Callable[[], Path] | None, force: bool = False) -> None:
        """`folder` is asked only once the run is sure to begin, so that bad input leaves nothing behind."""
        self._scenario = scenario
        self._system = system = scenario.assemble()
        self._clock = system.clock
        self._result: Result | None = None
        self._kpis, self._closed, self._opened = Rows(KPI_COLUMNS), threading.Event(), False
        with self._running():
            self._start()
            self._info = describe(scenario, system)
            with uninterrupted():
                self._open(folder, force)
            self._clock.enter(0, Phase.REACT)

    def _open(self, folder: Callable[[], Path] | None, force: bool) -> None:
        tables = self._system.tables | {"kpis": self._kpis}
        schemas = {name: schema_of(rows.columns) for name, rows in tables.items()}
        self._store = FolderStore(folder(), schemas, self._info, force) if folder else MemoryStore(schemas)
        self._outlet, self._opened = Outlet(tables, schemas, self._store), True
        threading.Thread(target=_pace, args=(weakref.ref(self), self._closed), daemon=True).start()

    def _start(self) -> None:
        try:
            self._system.start()
        except InputError as error:
            raise InputError(*self._scenario.origin.locate(error.problems)) from None

    @property
    def time(self) -> float:
        """The present, in seconds."""
        return self._clock.now / SECOND

    @property
    def done(self) -> bool:
        """Whether the run has reached its duration, was stopped by a component, or is closed."""
        return self._result is not None or self._system.stopped or self._clock.now >= self._system.duration

    @property
    def result(self) -> Result:
        """The run's tables, once it is closed."""
        if self._result is None:
            raise InputError("the run is still open. Leave its `with` block, or call finish() or close().")
        return self._result

    def __getitem__(self, name: str) -> Any:
        """A signal's present value."""
        return self._signal(name).value

    def __setitem__(self, name: str, value: float) -> None:
        """Update a `source` that holds its value: the way in for an outside controller."""
        signal = self._signal(name)
        if not isinstance(self._scenario.components.get(name), Source) or signal.continuous:
            raise InputError(
                f"only a source that holds its value can be set. Make '{name}' one, with `value`."
            )
        number = float(value)
        with self._running():
            signal.set(number)
            self._clock.enter(self._clock.now, Phase.REACT)

    def _signal(self, name: str) -> Signal:
        if name not in self._system.signals:
            raise InputError(self._system.no_signal(name))
        return self._system.signals[name]

    def advance(self, duration: Duration | str | float) -> None:
        """Go on for this long, but not past the scenario's duration. A plain number is seconds."""
        try:
            span = Duration.parse(duration)
        except ValueError as error:
            raise InputError(str(error)) from None
        self._advance_to(min(self._clock.now + span, self._system.duration))

    def finish(self) -> Result:
        """Run to the end, and close."""
        if self._result is None:
            self._advance_to(self._system.duration)
        return self.close()

    def close(self) -> Result:
        """End the run where it is. Short of its duration, its status is `interrupted`."""
        if self._result is None:
            with self._running():
                self._clock.settle()
            if failure := self._end("done" if self.done else "interrupted"):
                raise failure
        return self.result

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        self.close()

    def _advance_to(self, time: int) -> None:
        with self._running(), _fewer_collections():
            while time > self._clock.now and not self._system.stopped:
                if self._clock.run_before(time) and not self._system.stopped:
                    self._clock.enter(time, Phase.REACT)
                if self._outlet.waited > FLUSH_SECONDS / 2 or self._outlet.failure:
                    self._flush()

    @contextmanager
    def _running(self) -> Iterator[None]:
        """If this block is cut short, end the run and keep what was simulated."""
        if self._result is not None:
            raise InputError("the run is closed. Start another from the scenario.")
        try:
            yield
        except RunError as error:
            self._end("failed", error)
            raise
        except BaseException:
            self._end("interrupted")
            raise

    def _flush(self) -> None:
        with uninterrupted():
            self._outlet.flush()
        if self._outlet.failure:
            raise self._outlet.failure

    def _end(self, status: str, failure: RunError | None = None) -> RunError | None:
        """Close everything, whatever goes wrong on the way, and return the first failure."""
        with uninterrupted():
            self._closed.set()
            if not self._opened:
                with suppress(RunError):
                    self._system.close()
                return failure
            for step in (self._system.close, self._measure, self._flush):
                try:
                    step()
                except RunError as error:
                    failure = failure or error
            self._info |= {"status": status, "reached": self.time}
            if failure:
                self._info |= {"status": "failed", "error": str(failure)}
            try:
                self._store.close(self._info)
            except RunError as error:
                failure = failure or error
                self._info |= {"status": "failed", "error": str(failure)}
            if isinstance(self._store, MemoryStore):
                self._result = Result(self._info, self._store.read, None)
            else:
                folder = self._store.folder
                self._result = Result(self._info, StoredTables(folder, self._info["started"]), folder)
            if failure:
                failure.result = self._result
        return failure

    def _measure(self) -> None:
        for name, kpi in self._scenario.kpis.items():
            try:
                value, unit = self._system.kpis[name]()
            except Exception as error:
                raise self._clock.failure(error, name) from error
            self._kpis.values.extend((name, value, unit if kpi.unit is None else kpi.unit))


def _pace(simulation: "weakref.ref[Simulation]", closed: threading.Event) -> None:
    """Pause the clock at intervals of wall time, so that its hot loop need not watch that."""
    while not closed.wait(FLUSH_SECONDS) and (running := simulation()):
        running._clock.pause()
        if running._outlet.waited > OVERDUE_SECONDS:
            running._outlet.flush()
        del running


@contextmanager
def _fewer_collections() -> Iterator[None]:
    """Messages in flight outlive the young generation, so collecting it often makes large networks slow."""
    before = gc.get_threshold()
    if not 0 < before[0] < _YOUNG_OBJECTS:
        yield
        return
    gc.set_threshold(_YOUNG_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(*before)
