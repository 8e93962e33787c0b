"""Signals: the named values through which components meet."""

import math
from collections.abc import Callable, Sequence
from heapq import heappush
from typing import Any

from cosim.base.durations import SECOND
from cosim.base.errors import suggest
from cosim.kernel.clock import Clock, Task


class Signal:
    """A number or a text that holds its `value` until the next update.

    A signal exists from its first mention, which may come before its owner is built. So what describes it
    (`unit`, `is_text`, `labels`, `continuous`, `used`) is final only once the run is wired.
    """

    __slots__ = (
        "_agenda",
        "_clock",
        "_evaluate",
        "_line",
        "_unit",
        "continuous",
        "followers",
        "is_text",
        "labels",
        "like",
        "name",
        "owner",
        "recorded",
        "smooth",
        "stale",
        "used",
        "value",
    )
    _evaluate: Callable[[], Any]
    _line: tuple[float, int, float]

    def __init__(self, name: str, clock: Clock, value: Any = math.nan) -> None:
        self.name = name
        self.value = value
        self.owner: str | None = None
        self.continuous = False
        """Whether the value also changes between updates."""
        self.smooth = True
        """Whether it jumps at its updates only."""
        self.is_text = False
        self.labels: Sequence[str] = ()
        """All the values that a text signal can have, where they are known."""
        self.like: Signal | None = None
        """The signal whose unit this one has, unless it has its own."""
        self.stale: Signal | None = None
        """The signal that is true while this one is too old to be trusted, where its owner can tell."""
        self.recorded = False
        """Whether a record that names no signals holds this one."""
        self.used = False
        """Whether a component, a KPI or the record reads it."""
        self.followers: list[Task] = []
        self._unit = ""
        self._clock = clock
        self._agenda = clock.agenda

    def __repr__(self) -> str:
        return f"<signal {self.name}>"

    @property
    def unit(self) -> str:
        signal, seen = self, set()
        while not signal._unit and signal.like and signal not in seen:
            seen.add(signal)
            signal = signal.like
        return signal._unit

    @unit.setter
    def unit(self, unit: str) -> None:
        self._unit = unit

    @property
    def fresh(self) -> float:
        """The value, or NaN while it is stale."""
        return math.nan if self.stale and self.stale.value else self.value

    @property
    def slope(self) -> float:
        """The change per second since the last update: zero, but for a `Ramp`."""
        return 0.0

    def set(self, value: Any) -> None:
        """Update the signal and wake its followers, even if the value is the same as before."""
        self.value = value
        for task in self.followers:  # `notify` and `Clock.wake`, spelled out: this is the hottest path
            if not task.pending:
                task.pending = True
                heappush(self._agenda, task.rank)

    def notify(self) -> None:
        """Tell the followers of an update."""
        for task in self.followers:
            self._clock.wake(task)

    def compute(self, evaluate: Callable[[], Any], continuous: bool = True, smooth: bool = False) -> None:
        """From now on, call `evaluate` for the value whenever it is read. `notify` marks an update."""
        self._evaluate, self.continuous, self.smooth = evaluate, continuous, smooth or not continuous
        self.__class__ = Computed

    def ramp(self, value: float, slope: float) -> None:
        """Update the signal to a line that starts now at `value` and changes by `slope` per second.

        The owner first calls this while it is built, and never calls `set`.
        """
        self._line = value, self._clock.now, slope
        self.__class__, self.continuous = Ramp, True
        self.notify()


class Computed(Signal):
    """A signal that is evaluated whenever it is read."""

    __slots__ = ()

    @property
    def value(self) -> Any:
        return self._evaluate()


class Ramp(Signal):
    """A signal that is linear in time between its updates, so that its KPIs can be exact."""

    __slots__ = ()

    @property
    def value(self) -> float:
        start, since, slope = self._line
        return start + slope * ((self._clock.now - since) / SECOND)

    @property
    def slope(self) -> float:
        return self._line[2]


def never_is(signal: Signal, text: str) -> str | None:
    """The message for a text that a wired signal is known never to have."""
    if not signal.labels or text in signal.labels:
        return None
    return f"'{signal.name}' is never '{text}'.{suggest(text, filter(None, signal.labels))}"
