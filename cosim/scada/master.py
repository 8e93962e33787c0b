"""A master that deals with its stations one at a time."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import simpy

from cosim.base.durations import SECOND, Duration, Period
from cosim.kernel.clock import Steps
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.scada.ledger import Ledger, Message
from cosim.scada.reader import Take
from cosim.scada.receiver import Sample
from cosim.scada.route import Route
from cosim.scada.sender import Retries


class Master(Component):
    """Polls the links that name it in turn, in the order of their names, and sends commands in between.

    It waits for each reply before it goes on, so one dead station slows the cycle for all. A reply that comes
    after the time-out is discarded.

    Ports: `cycle`, the seconds that the latest whole cycle took; and the count `timeouts`. Events: `silent`
    and `answering`, with the link, as a station stops and starts to answer.
    """

    timeout: Period
    """How long to wait for a reply, from when the request is handed to the channel."""
    retries: Retries = 2
    """How many more times to try after a time-out."""
    every: Period | None = None
    """The least time from the start of one cycle to the start of the next. By default there is no rest."""
    pause: Duration = Duration(0)
    """The time after each reply or time-out before the next request."""

    def build(self, ctx: Context) -> None:
        ctx.provide(Poller(ctx, self))


class Station(NamedTuple):
    """A link, as its master sees it."""

    name: str
    route: Route
    ledger: Ledger


class Poller:
    """A master in a run."""

    def __init__(self, ctx: Context, master: Master) -> None:
        self._ctx, self._clock, self._master = ctx, ctx.clock, master
        self._cycle, self._timeouts = ctx.output("cycle", unit="s"), ctx.output("timeouts", initial=0.0)
        self._polled: dict[Station, Callable[[Take], None]] = {}
        self._commands: dict[Station, tuple[Message, Sample]] = {}
        self._silent: set[Station] = set()
        self._called = ctx.clock.event()
        ctx.process(self._work())

    def poll(self, station: Station, read: Callable[[Take], None]) -> None:
        """Add a station to the cycle."""
        self._polled[station] = read

    def command(self, station: Station, sample: Sample) -> None:
        """Send a value to a station before the next poll. It replaces one that still waits."""
        if replaced := self._commands.get(station):
            station.ledger.release(replaced[0])
        self._commands[station] = station.ledger.open(), sample
        if not self._called.triggered:
            self._called.succeed()

    def _work(self) -> Steps:
        clock, stations = self._clock, sorted(self._polled, key=lambda station: station.name)
        while stations:
            start = clock.now
            for station in stations:
                yield from self._send_commands()
                yield from self._exchange(station, station.ledger.open(), self._ask)
            self._cycle.set((clock.now - start) / SECOND)
            if (rest := start + (self._master.every or 0) - clock.now) > 0:
                yield from self._rest(clock.timeout(rest))
        yield from self._rest(clock.event())

    def _rest(self, until: simpy.Event) -> Steps:
        while not until.processed:
            if not self._commands:
                self._called = self._clock.event()
                yield until | self._called
            yield from self._send_commands()

    def _send_commands(self) -> Steps:
        """Only those that wait now, so that a stream of commands cannot stop the polling."""
        for station in list(self._commands):
            message, sample = self._commands.pop(station)
            yield from self._exchange(station, message, partial(self._tell, sample))

    def _exchange(
        self,
        station: Station,
        message: Message,
        attempt: Callable[[Station, Message, bool, simpy.Event], None],
    ) -> Steps:
        for earlier in range(self._master.retries + 1):
            if earlier:
                station.ledger.note_retry()
            reply = self._clock.event()
            self._ctx.after_ns(self._master.timeout, partial(_settle, reply, False))
            attempt(station, message, earlier > 0, reply)
            if not (answered := (yield reply)):
                self._timeouts.set(self._timeouts.value + 1)
            if answered or earlier == self._master.retries:
                self._close(station, message, answered)
            if self._master.pause:
                yield self._clock.timeout(self._master.pause)
            if answered:
                return

    def _ask(self, station: Station, message: Message, again: bool, reply: simpy.Event) -> None:
        def hear(sample: Sample, arrived: bool) -> None:
            if arrived and _settle(reply, True):
                station.ledger.deliver(message, sample)

        def answer(sample: Sample) -> None:
            station.route.forth(partial(hear, sample), again)

        station.route.back(lambda arrived: self._polled[station](answer) if arrived else None)

    def _tell(
        self, sample: Sample, station: Station, message: Message, again: bool, reply: simpy.Event
    ) -> None:
        def land(arrived: bool) -> None:
            if arrived:
                station.ledger.deliver(message, sample)
                station.route.back(lambda heard: heard and _settle(reply, True))
            station.ledger.release(message)

        message.holders += 1
        station.route.forth(land, again)

    def _close(self, station: Station, message: Message, answered: bool) -> None:
        station.ledger.release(message)
        if not answered:
            station.ledger.note_unconfirmed()
        if answered == (station in self._silent):
            self._silent ^= {station}
            self._ctx.log("answering" if answered else "silent", station.name)


def _settle(reply: simpy.Event, answered: bool) -> bool:
    """End the wait for a reply. False if it has ended already."""
    if reply.triggered:
        return False
    reply.succeed(answered)
    return True
