"""A radio frequency, a serial line or a mobile network that links share."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Annotated, Literal

from pydantic import Field

from cosim.base.durations import SECOND, Duration
from cosim.base.errors import Problem
from cosim.base.fields import ComponentName, Number, Positive
from cosim.base.settings import Settings
from cosim.kernel.clock import Phase
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.scada.line import Line
from cosim.scada.medium import Direction, Medium, MediumOptions, Outcome


class Backup(Settings):
    """Another channel, which carries the traffic from `after` into an outage until that ends."""

    channel: ComponentName
    """The channel that takes over."""
    after: Duration = Duration(0)
    """How long it takes to notice the outage and to switch. What is sent in that time is lost."""


class Channel(MediumOptions, Component):
    """A medium that links share: they queue for it, and its outage takes them all down.

    Ports: `busy`, `busy_up` and `busy_down`, which are 1 while it transmits; `waiting`, the number of frames
    that wait; the counts `carried`, `dropped` (the queue was full) and `lost` (to `loss` or an outage);
    `on_backup`; and `state`, which is `ok` or `down`. Events: `state`; `route`, with the channel now in use;
    and `overloaded`, at the first drop.
    """

    bit_rate: Annotated[Number, Field(ge=1e-6)] | None = None
    """Bits per second. Without it, transmitting takes no time and nothing queues."""
    bits_per_byte: Annotated[Positive, Field(le=1000)] = 8
    """With start, parity and stop bits, a serial line takes 10 or 11."""
    duplex: Literal["half", "full"] = "half"
    """With `half`, both directions share one line and one queue. With `full`, each has its own."""
    turnaround: Duration = Duration(0)
    """The time that a half-duplex channel takes to change direction."""
    queue: Annotated[int, Field(ge=0, le=1_000_000)] = 1000
    """How many frames can wait. Past that, the newest of the lowest priority is dropped."""
    backup: Backup | None = None
    """The channel that takes over in an outage."""

    def problems(self) -> Iterable[Problem]:
        if self.turnaround and (self.duplex == "full" or not self.bit_rate):
            yield Problem("this needs a half-duplex channel with a `bit_rate`.", ("turnaround",))

    def build(self, ctx: Context) -> None:
        ctx.provide(Carrier(ctx, self))


class Carrier:
    """A channel in a run."""

    def __init__(self, ctx: Context, channel: Channel) -> None:
        self._ctx, self._channel, self._medium = ctx, channel, Medium(ctx, channel)
        self._health = self._medium.health
        self._carried, self._dropped, self._lost, self._on_backup = (
            ctx.output(port, initial=0.0) for port in ("carried", "dropped", "lost", "on_backup")
        )
        self._gauges = [ctx.output(port, initial=0.0) for port in ("waiting", "busy", "busy_up", "busy_down")]
        self._lines = [Line(channel.queue) for _ in range(2 if channel.duplex == "full" else 1)]
        # Serving comes after the flow of signals, so that all the frames of an instant compete by priority.
        self._serving = ctx.follow([], self._serve, phase=Phase.REACT, initially=False)
        self._down_since: int | None = None
        self._watchers: list[Callable[[], object]] = []
        self._backup = channel.backup and ctx.find(
            channel.backup.channel, Carrier, "channel", key=("backup", "channel")
        )
        self._health.watch(self._health_changed)

    @property
    def takes_time(self) -> bool:
        """Whether no transmission arrives in the instant in which it is sent, on the backup either."""
        own = bool(self._channel.bit_rate) or self._medium.takes_time
        return own and (not self._backup or self._backup.takes_time)

    @property
    def down(self) -> bool:
        """Whether neither it nor a backup carries anything."""
        return self._backup.down if self._backup and self._on_backup.value else self._health.down

    def watch(self, changed: Callable[[], object]) -> None:
        """Call `changed` whenever `down` may have changed."""
        self._watchers.append(changed)
        if self._backup:
            self._backup.watch(changed)

    def carry(self, size: int, direction: Direction, priority: int, kind: str, outcome: Outcome) -> None:
        if self._backup and self._on_backup.value:
            self._backup.carry(size, direction, priority, kind, outcome)
        elif self._health.down or not self._channel.bit_rate:
            self._conclude(self._medium.fate(kind), outcome)
        else:
            line = self._lines[0 if direction == "up" else -1]
            if dropped := line.admit((size, direction, kind, outcome), priority):
                if not self._dropped.value:
                    self._ctx.log("overloaded", "the queue is full")
                self._dropped.set(self._dropped.value + 1)
                dropped[-1](False)
            self._ctx.clock.wake(self._serving)

    def _serve(self) -> None:
        waiting, up, down = 0, False, False
        for line in self._lines:
            if line.waiting and not line.busy:
                self._transmit(line)
            waiting += line.waiting
            if line.busy:
                up, down = up or line.direction == "up", down or line.direction == "down"
        for gauge, value in zip(self._gauges, (waiting, up or down, up, down), strict=True):
            if gauge.value != value:
                gauge.set(float(value))

    def _transmit(self, line: Line) -> None:
        channel, (size, direction, kind, outcome) = self._channel, line.take()
        assert channel.bit_rate
        takes = max(1, round(size * channel.bits_per_byte * SECOND / channel.bit_rate))
        if line.direction not in (None, direction):
            takes += channel.turnaround
        line.busy, line.direction = True, direction
        self._ctx.after_ns(takes, partial(self._finish, line, self._medium.fate(kind), outcome))

    def _finish(self, line: Line, fate: int | None, outcome: Outcome) -> None:
        line.busy = False
        self._ctx.clock.wake(self._serving)
        self._conclude(fate, outcome)

    def _conclude(self, fate: int | None, outcome: Outcome) -> None:
        counter = self._lost if fate is None else self._carried
        counter.set(counter.value + 1)
        self._medium.conclude(fate, outcome)

    def _health_changed(self) -> None:
        if not self._health.down:
            self._down_since = None
            self._switch(to_backup=False)
        elif self._down_since is None:
            self._down_since = self._ctx.clock.now
            if backup := self._channel.backup:
                self._ctx.after_ns(backup.after, partial(self._fail_over, self._down_since))
            for line in self._lines:
                while line.waiting:
                    self._conclude(None, line.take()[-1])
            self._ctx.clock.wake(self._serving)
            self._switch(to_backup=False)

    def _fail_over(self, down_since: int) -> None:
        if down_since == self._down_since:
            self._switch(to_backup=True)

    def _switch(self, to_backup: bool) -> None:
        if self._backup and to_backup != self._on_backup.value:
            self._on_backup.set(float(to_backup))
            self._ctx.log("route", (self._backup if to_backup else self)._ctx.name)
        for changed in self._watchers:
            changed()
