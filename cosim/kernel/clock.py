"""The clock: a SimPy environment in integer nanoseconds, which also orders the work within an instant.

The rule is one: of all that is due at an instant, the task of the lowest rank runs next. SimPy's own events
are one such task, ranked between the plants and the flow of signals.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from enum import IntEnum
from heapq import heappop, heappush
from typing import Any

import simpy
from simpy.events import NORMAL, EventPriority

from cosim.base.durations import SECOND
from cosim.base.errors import RunError, explain
from cosim.kernel.grid import Grid, ticks

MAX_RUNS_PER_INSTANT = 200_000
Steps = Generator[simpy.Event, Any, None]
"""The body of a SimPy process."""


class Phase(IntEnum):
    """The order within an instant."""

    BEFORE = -1
    """The instant as it is approached: nothing has changed yet. Its tasks run before SimPy's events too."""
    PLANT = 0
    """Plants advance to the instant and publish their outputs."""
    HEALTH = 1
    """SimPy's events: fault transitions, maintenance, outages, arriving messages."""
    FLOW = 2
    """Signals flow, in dependency order."""
    REACT = 3
    """Decisions on the signals as they have flowed, such as raising work on an alarm."""
    INPUT = 4
    """Plants take their new inputs."""
    OBSERVE = 5
    """KPIs and the record see the settled values."""


class Task:
    """A function that runs on a grid of instants, or when it is woken; at most once for all that is due."""

    __slots__ = ("grids", "owner", "pending", "phase", "rank", "run")

    def __init__(self, owner: str, run: Callable[[], object], phase: Phase) -> None:
        self.owner, self.run, self.phase = owner, run, phase
        self.grids: set[Grid] = set()
        self.rank = -1
        self.pending = True  # until the clock starts, waking it does nothing


class _Call(simpy.Event):
    """A timeout that calls a function for a component: cheaper than a process."""

    def __init__(self, clock: "Clock", delay: int, owner: str, function: Callable[[], object]) -> None:
        self.env, self.callbacks, self._ok, self._value = clock, [_Call._fire], True, None
        self._clock, self._owner, self._function = clock, owner, function
        clock.schedule(self, NORMAL, delay)

    @staticmethod
    def _fire(call: Any) -> None:
        try:
            call._function()
        except Exception as error:
            raise call._clock.failure(error, call._owner) from error


class Clock(simpy.Environment):
    """Periodic tasks tick without a SimPy event each, which would cost more than most of them do."""

    _now: int

    def __init__(self) -> None:
        super().__init__(0)
        self.agenda: list[int] = []
        """A heap of the ranks of the tasks that have been woken."""
        self.events_task = Task("", self._process_events, Phase.HEALTH)
        self._tasks: Sequence[Task] = ()
        self._for_events: Sequence[Task] = ()
        self._ticks: Iterator[tuple[int, Sequence[Task]]] = iter(())
        self._next_tick: tuple[int, Sequence[Task]] = (0, ())
        self._horizon = 0
        self._counted_at, self._runs_left = -1, 0

    @property
    def now(self) -> int:
        return self._now

    def schedule(self, event: simpy.Event, priority: EventPriority = NORMAL, delay: float = 0) -> None:
        delay = round(delay)
        heappush(self._queue, (self._now + delay, priority, next(self._eid), event))
        if not delay:
            self.wake(self.events_task)

    def call_later(self, delay: int, owner: str, function: Callable[[], object]) -> None:
        if delay < 0:
            raise ValueError(f"a delay cannot be negative, and this is {delay} ns")
        _Call(self, delay, owner, function)

    def wake(self, task: Task) -> None:
        """Have `task` run within this instant, in its turn."""
        if not task.pending:
            task.pending = True
            heappush(self.agenda, task.rank)

    def start(self, tasks: Sequence[Task]) -> None:
        """Take the tasks, `events_task` among them, in their order within an instant."""
        self._tasks = tasks
        self._for_events = [self.events_task, *(task for task in tasks if task.phase == Phase.BEFORE)]
        on_grid: dict[Grid, list[int]] = {}
        for rank, task in enumerate(tasks):
            task.rank, task.pending = rank, False
            for grid in task.grids:
                on_grid.setdefault(grid, []).append(rank)
        self._ticks = ticks(on_grid, tasks)
        self._next_tick = next(self._ticks)

    def pause(self) -> None:
        """Make `run_before` return after the present instant. Any thread may call this."""
        self._horizon = 0

    def run_before(self, end: int) -> bool:
        """Run every instant before `end`. False if that was cut short by `pause`."""
        self._horizon = end
        self.settle()
        queue, agenda, upcoming = self._queue, self.agenda, self._ticks
        tick, plan = self._next_tick
        task = self.events_task
        try:
            while True:
                if queue and queue[0][0] <= tick:
                    time: int = queue[0][0]  # type: ignore[assignment]
                    if time >= self._horizon:
                        break
                    self._now = time
                    for woken in self._for_events:
                        self.wake(woken)
                    if time < tick:
                        self.settle()
                        continue
                elif tick >= self._horizon:
                    break
                self._now = tick
                for task in plan:
                    if agenda and agenda[0] <= task.rank:
                        self.wake(task)
                        self._run_agenda(task.rank)
                    else:
                        task.run()
                if agenda:
                    self.settle()
                tick, plan = next(upcoming)
        except Exception as error:
            raise self.failure(error, task.owner) from error
        self._next_tick = tick, plan
        return tick >= end and self.peek() >= end

    def enter(self, time: int, last: Phase) -> None:
        """Run the instant `time`, before which all has run, up to and including the phase `last`."""
        self._now = time
        if self._next_tick[0] == time:
            for task in self._next_tick[1]:
                self.wake(task)
            self._next_tick = next(self._ticks)
        for task in self._for_events if self.peek() == time else ():
            self.wake(task)
        self._run_agenda(sum(task.phase <= last for task in self._tasks) - 1)

    def settle(self) -> None:
        """Finish the present instant."""
        self._run_agenda(len(self._tasks))

    def failure(self, error: BaseException, owner: str) -> RunError:
        """`error` as the failure of the component `owner`, unless it already names one."""
        if isinstance(error, RunError) and error.component:
            return RunError(*error.args)
        return RunError(explain(error), owner or "a SimPy process", self._now / SECOND)

    def _run_agenda(self, last_rank: int) -> None:
        agenda, tasks = self.agenda, self._tasks
        if self._counted_at != self._now:
            self._counted_at, self._runs_left = self._now, MAX_RUNS_PER_INSTANT + len(tasks)
        while agenda and agenda[0] <= last_rank:
            task = tasks[heappop(agenda)]
            task.pending = False
            self._runs_left -= 1
            try:
                if self._runs_left < 0:
                    raise RunError(_SPINNING)
                task.run()
            except Exception as error:
                raise self.failure(error, task.owner) from error

    def _process_events(self) -> None:
        queue, now = self._queue, self._now
        self.events_task.pending = True  # what the events schedule for now is taken by this same loop
        while queue and queue[0][0] == now:
            self._runs_left -= 1
            if self._runs_left < 0:
                raise RunError(_SPINNING, _owner_of(queue[0][3]), now / SECOND)
            self.step()
        self.events_task.pending = False


class Process(simpy.Process):
    """A SimPy process that belongs to a component."""

    owner = ""


def _owner_of(event: simpy.Event) -> str:
    if isinstance(event, _Call):
        return event._owner
    waiting = [getattr(callback, "__self__", None) for callback in event.callbacks]
    return next((process.owner for process in waiting if isinstance(process, Process)), "")


_SPINNING = (
    f"more than {MAX_RUNS_PER_INSTANT} things happen at this one instant, so time cannot go on. "
    "Look for a cycle of stays, delays or tasks that all take no time, and give one of them a duration."
)
