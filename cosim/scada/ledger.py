"""The account of a link's messages: each is in flight until it is delivered or lost, and then never again."""

from collections.abc import Callable
from typing import NamedTuple

from cosim.kernel.context import Context
from cosim.scada.receiver import Receiver, Sample


class Message:
    """A value to be delivered, however many transmissions that takes."""

    __slots__ = ("delivered", "holders", "sent")

    def __init__(self, sent: int) -> None:
        self.sent, self.delivered = sent, False
        self.holders = 1
        """The copies on their way, and the sender for as long as it may send another."""


class Copy:
    """A message on its way: the `Outcome` of its transmission.

    A `partial` would do, but is four objects, and in a long queue the garbage collector visits them all.
    """

    __slots__ = ("_backfill", "_ledger", "_message", "_sample")

    def __init__(self, ledger: "Ledger", message: Message, sample: Sample, backfill: bool = False) -> None:
        self._ledger, self._message, self._sample, self._backfill = ledger, message, sample, backfill

    def __call__(self, arrived: bool) -> None:
        if arrived:
            self._ledger.deliver(self._message, self._sample, self._backfill)
        self._ledger.release(self._message)


class Receipt(NamedTuple):
    """What became of a message, for KPIs."""

    sent: int
    quality: str
    """As in the historian, or `lost`."""
    latency: int | None


class Ledger:
    def __init__(self, ctx: Context, receiver: Receiver) -> None:
        self.receiver, self._clock = receiver, ctx.clock
        self.sent, self.delivered, self.lost, self.in_flight, self.retries, self.unconfirmed = (
            ctx.output(port, initial=0.0)
            for port in ("sent", "delivered", "lost", "in_flight", "retries", "unconfirmed")
        )
        self.watchers: list[Callable[[Receipt], object]] = []

    def open(self) -> Message:
        """A new message, which the caller holds."""
        self.sent.set(self.sent.value + 1)
        self.in_flight.set(self.in_flight.value + 1)
        return Message(self._clock.now)

    def deliver(self, message: Message, sample: Sample, backfill: bool = False) -> None:
        """A copy has arrived. Only the first counts."""
        if not message.delivered:
            message.delivered = True
            self.delivered.set(self.delivered.value + 1)
            self._close(message, self.receiver.accept(sample, backfill), self._clock.now - sample.time)

    def release(self, message: Message) -> None:
        """A holder lets go. If that was the last, and no copy arrived, the message is lost."""
        message.holders -= 1
        if not message.holders and not message.delivered:
            self.lost.set(self.lost.value + 1)
            self._close(message, "lost", None)

    def note_retry(self) -> None:
        self.retries.set(self.retries.value + 1)

    def note_unconfirmed(self) -> None:
        self.unconfirmed.set(self.unconfirmed.value + 1)

    def _close(self, message: Message, quality: str, latency: int | None) -> None:
        self.in_flight.set(self.in_flight.value - 1)
        for watcher in self.watchers:
            watcher(Receipt(message.sent, quality, latency))
