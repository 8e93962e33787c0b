"""A link's sending end reads its input: when it does so, and which readings are worth a message."""

import math
from collections.abc import Callable, Sequence

from cosim.base.durations import Period
from cosim.kernel.clock import Task
from cosim.kernel.context import Context
from cosim.kernel.grid import Grid
from cosim.kernel.signals import Signal
from cosim.scada.receiver import Receiver, Receivers, Sample

Take = Callable[[Sample], object]


class Reader:
    """Reads in the flow of signals, and so always sees the input's value of the present instant."""

    def __init__(self, ctx: Context, source: Signal) -> None:
        self._ctx, self._clock, self._source = ctx, ctx.clock, source
        self._count = 0
        self._upstream: Receiver | None = None
        self._reporting: Task | None = None
        self._reported: float | None = None
        ctx.when_wired(self._find_upstream)

    def report(
        self,
        send: Take,
        writes: Sequence[Signal],
        every: Period | None,
        deadband: float | None,
        integrity: Period | None,
    ) -> None:
        """Send at each update of the input or at `every`: always, or if it has left the `deadband`."""
        source, clock = self._source, self._clock

        def scan() -> None:
            if self._upstream and not self._upstream.has_spoken:
                return
            due = deadband is None or (integrity and not clock.now % integrity)
            if due or _has_moved(self._reported, source.value, deadband or 0.0):
                send(self._read())

        if every:
            self._reporting = self._ctx.every(every, scan, writes=writes)
        else:
            self._reporting = self._ctx.follow([source], scan, writes=writes, initially=False)
            self._ctx.after_ns(0, self._report_initial)
        if integrity:
            self._reporting.grids.add(Grid(int(integrity)))

    def report_now(self) -> None:
        """Send the present value in this instant, whether or not it has moved."""
        if self._reporting and self._count:
            self._reported = None
            self._clock.wake(self._reporting)

    def on_request(self) -> Callable[[Take], None]:
        """A function that has a reading taken later in the instant in which it is called."""
        waiting: list[Take] = []

        def answer() -> None:
            while waiting:
                waiting.pop(0)(self._read())

        def request(take: Take) -> None:
            waiting.append(take)
            self._clock.wake(task)

        task = self._ctx.follow([], answer, writes=(), initially=False)
        return request

    def _report_initial(self) -> None:
        """An input that starts with a value, as an alarm does, may not be updated until that changes."""
        if self._reporting and not self._source.continuous and not math.isnan(self._source.value):
            self._clock.wake(self._reporting)

    def _read(self) -> Sample:
        source = self._source
        self._count += 1
        self._reported = value = source.value
        time = self._upstream.newest.time if self._upstream else self._clock.now
        return Sample(self._count, value, time, bool(source.stale and source.stale.value))

    def _find_upstream(self) -> None:
        self._upstream = self._ctx.shared(Receivers).get(self._source)


def _has_moved(reported: float | None, value: float, deadband: float) -> bool:
    return reported is None or abs(value - reported) > deadband or math.isnan(value) != math.isnan(reported)
