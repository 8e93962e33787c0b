"""Sending without being asked: once or until acknowledged, with a store for what does not get through."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Annotated

from pydantic import Field

from cosim.base.durations import UNITS, Period
from cosim.base.settings import Settings
from cosim.kernel.context import Context
from cosim.scada.ledger import Copy, Ledger, Message
from cosim.scada.medium import Outcome
from cosim.scada.receiver import Sample
from cosim.scada.route import Route

Retries = Annotated[int, Field(ge=0, le=1000)]
BACKFILL_PAUSE = UNITS["ms"]


class Acknowledge(Settings):
    """The receiver answers each message, and the sender repeats it until it hears that answer."""

    timeout: Period
    """How long the sender waits, from when it hands the message to the channel."""
    retries: Retries = 2
    """How many more times it tries."""


class Sender:
    def __init__(
        self, ctx: Context, route: Route, ledger: Ledger, acknowledge: Acknowledge | None, store: int
    ) -> None:
        self._ctx, self._route, self._ledger, self._acknowledge = ctx, route, ledger, acknowledge
        self._room = store
        self._store: deque[tuple[Message, Sample]] = deque()
        self._forwarding = self._was_down = False
        self.stored = ctx.output("stored", initial=0.0)
        self.reconnected: Callable[[], object] = lambda: None
        """With a store, called as an outage ends."""
        if store:
            route.watch(self._route_changed)

    def send(self, sample: Sample) -> None:
        message = self._ledger.open()
        if self._acknowledge:
            self._insist(message, sample, False, partial(self._settle, message, sample))
        elif self._room and self._route.down:
            self._keep(message, sample)
        else:
            self._route.forth(Copy(self._ledger, message, sample))

    def _insist(self, message: Message, sample: Sample, backfill: bool, then: Outcome) -> None:
        """Transmit until it is acknowledged or the retries are spent, and tell `then` which."""
        assert self._acknowledge
        timeout, retries, over = self._acknowledge.timeout, self._acknowledge.retries, False
        copy = Copy(self._ledger, message, sample, backfill)

        def end(confirmed: bool) -> None:
            nonlocal over
            if not over:
                over = True
                then(confirmed)

        def land(arrived: bool) -> None:
            copy(arrived)
            if arrived:
                self._route.back(lambda heard: end(True) if heard else None)

        def attempt(earlier: int) -> None:
            if over or earlier > retries:
                return end(False)
            if earlier:
                self._ledger.note_retry()
            message.holders += 1
            self._route.forth(land, again=backfill or earlier > 0)
            return self._ctx.after_ns(timeout, partial(attempt, earlier + 1))

        attempt(0)

    def _settle(self, message: Message, sample: Sample, confirmed: bool) -> None:
        if confirmed:
            self._ledger.release(message)
        else:
            self._ledger.note_unconfirmed()
            self._keep(message, sample)

    def _keep(self, message: Message, sample: Sample) -> None:
        self._store.append((message, sample))
        self._tend_store()

    def _tend_store(self) -> None:
        """Drop the oldest that has no room, and forward the oldest if the way is clear."""
        while len(self._store) > self._room:
            self._ledger.release(self._store.popleft()[0])
        if self._store and not self._forwarding and not self._route.down:
            self._forwarding = True
            self._ctx.after_ns(BACKFILL_PAUSE, self._forward)
        if self.stored.value != len(self._store):
            self.stored.set(float(len(self._store)))

    def _forward(self) -> None:
        if self._route.down:
            self._forwarding = False
            return
        message, sample = self._store.popleft()
        copy = Copy(self._ledger, message, sample, backfill=True)

        def go_on(done: bool) -> None:
            if self._acknowledge and not done:
                self._store.appendleft((message, sample))
            else:
                copy(done)
            self._forwarding = False
            self._tend_store()

        self._tend_store()
        if self._acknowledge:
            self._insist(message, sample, True, go_on)
        else:
            self._route.forth(go_on, again=True)

    def _route_changed(self) -> None:
        was_down, self._was_down = self._was_down, self._route.down
        if was_down and not self._was_down:
            self.reconnected()
            self._tend_store()
