"""One signal carried over a network, message by message."""

from collections.abc import Iterable
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import Field

from cosim.base.durations import Period
from cosim.base.errors import Problem
from cosim.base.fields import AnyNumber, ComponentName, NonNegative, SignalName
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.scada.channel import Carrier
from cosim.scada.ledger import Ledger
from cosim.scada.master import Poller, Station
from cosim.scada.medium import Direction, Medium, MediumOptions
from cosim.scada.presets import PRESETS
from cosim.scada.reader import Reader, Take
from cosim.scada.receiver import Receiver, Receivers
from cosim.scada.route import Route
from cosim.scada.sender import Acknowledge, Sender

Bytes = Annotated[int, Field(ge=1, le=10**9)]


class Link(MediumOptions, Component):
    """Carries a signal in messages. Its output is the newest value delivered, and NaN before the first.

    A link that takes no time acts within the instant. One that always takes some breaks a loop of signals.

    Ports: `age`, the seconds since the output's value was sent, by the first link if they are chained;
    `stale`; `state`, which is `ok` or `down`; and the counts of messages `sent`, `delivered`, `lost`,
    `in_flight` (with those that wait or are stored), `stored`, `retries` and `unconfirmed` (given up without
    a reply). Events: `state`; and with a `timeout`, `quality`, which is `stale` or `good`.
    """

    input: SignalName
    """The signal to carry."""
    every: Period | None = None
    """Read the input at 0, `every`, and so on. By default, its initial value and each update."""
    timeout: Period | None = None
    """The age at which the output turns stale. Before the first message, it counts from time 0."""
    on_stale: Literal["hold", "nan"] | AnyNumber = "hold"
    """The output while it is stale: the last value, NaN or this number."""
    channel: ComponentName | None = None
    """The channel that it shares with other links. The link's own delay, loss and outages come on top."""
    direction: Direction = "up"
    """`up` for a measurement, from a station to the control room, or `down` for a command."""
    size: Bytes = 32
    """The bytes of a message on the channel."""
    reply_size: Bytes = 8
    """The bytes of what travels the other way: a poll or an acknowledgement."""
    priority: int = 0
    """On the channel, a higher one goes first. It does not interrupt a transmission."""
    master: ComponentName | None = None
    """The master that polls this measurement, or that sends this command between its polls."""
    deadband: NonNegative | None = None
    """Report by exception: send only what differs by more than this from the last value sent. Under a master,
    these reports come besides the polls."""
    integrity: Period | None = None
    """With a deadband, send at 0, `integrity`, and so on, whether or not the value has moved."""
    acknowledge: Acknowledge | None = None
    """Repeat each message until the receiver confirms it."""
    store: Annotated[int, Field(ge=0, le=1_000_000)] = 0
    """Store and forward: keep the newest this many of the messages that go unacknowledged, or without
    `acknowledge`, that come in an outage. They reach the historian afterwards, and never the output."""
    historian: bool | None = None
    """Add each delivered message to the table `historian`. By default, only where there is a `store`."""
    preset: Literal["modbus", "dnp3"] | None = None
    """Modbus RTU polling or DNP3 unsolicited reporting. It gives the options that are not given here."""

    def problems(self) -> Iterable[Problem]:
        link = self._with_preset()
        if self.on_stale != "hold" and not self.timeout:
            yield Problem("nothing turns stale without a `timeout`. Add one.", ("on_stale",))
        if self.preset == "modbus" and not self.master:
            yield Problem("a Modbus station speaks only when it is asked. Name its `master`.", ("preset",))
        if self.integrity and link.deadband is None:
            yield Problem("this is for report by exception. Add a `deadband`, even of 0.", ("integrity",))
        if self.master and self.direction == "down":
            unused, reason = ["acknowledge", "store"], "the master repeats its commands itself. Drop this."
        elif self.master and link.deadband is None:
            unused = ["every", "acknowledge", "store"]
            reason = "a polled link sends only when it is asked. Drop this, or add a `deadband`."
        else:
            return
        yield from (Problem(reason, (key,)) for key in unused if getattr(self, key))

    def build(self, ctx: Context) -> None:
        self._with_preset()._connect(ctx)

    def _with_preset(self) -> Self:
        preset = PRESETS.get((self.preset, self.direction), {})
        changes = {key: value for key, value in preset.items() if key not in self.model_fields_set}
        return self.model_copy(update=changes) if changes else self

    def _connect(self, ctx: Context) -> None:
        source = ctx.input(self.input, key=("input",))
        substitute = None if self.on_stale == "hold" else float(self.on_stale)
        historian = bool(self.store) if self.historian is None else self.historian
        receiver = Receiver(ctx, source, self.timeout, substitute, historian)
        ctx.shared(Receivers)[receiver.output] = receiver
        ledger, reader, route = Ledger(ctx, receiver), Reader(ctx, source), self._route(ctx)
        ctx.provide(ledger)
        sender = Sender(ctx, route, ledger, self.acknowledge, self.store)
        send: Take = sender.send
        if self.deadband is not None:
            sender.reconnected = reader.report_now  # what it stored is history, so the output needs news
        if poller := self._poller(ctx, route):
            station = Station(ctx.name, route, ledger)
            if self.direction == "down":
                send = partial(poller.command, station)
            else:
                poller.poll(station, reader.on_request())
                if self.deadband is None:
                    return
        writes = [ledger.sent, ledger.lost, ledger.in_flight, sender.stored]
        if not route.takes_time:
            writes = [receiver.output, receiver.age, receiver.stale, ledger.delivered, *writes]
        reader.report(send, writes, self.every, self.deadband, self.integrity)

    def _route(self, ctx: Context) -> Route:
        carrier = ctx.find(self.channel, Carrier, "channel", key=("channel",)) if self.channel else None
        medium = Medium(ctx, self)
        route = Route(medium, carrier, self.direction, (self.size, self.reply_size), self.priority)
        # A channel that is missing has been reported. To take it as instant would add false problems.
        route.takes_time |= bool(self.channel and not carrier)
        return route

    def _poller(self, ctx: Context, route: Route) -> Poller | None:
        if not self.master:
            return None
        if not route.takes_time:
            message = "an exchange with a master takes time. Add a `delay`, or a channel with a `bit_rate`."
            ctx.problem(message, "master")
        return ctx.find(self.master, Poller, "master", key=("master",))
