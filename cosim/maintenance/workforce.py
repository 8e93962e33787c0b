"""A crew at work: who takes which order, and when."""

from collections.abc import Callable, Generator
from functools import cache
from typing import TYPE_CHECKING, Any

import simpy
from simpy.resources.resource import Request

from cosim.base.durations import LONGEST
from cosim.kernel.clock import Steps
from cosim.kernel.context import Context
from cosim.maintenance.orders import Later, Logbook, Order
from cosim.maintenance.shifts import Roster

if TYPE_CHECKING:
    from cosim.maintenance.crew import Crew


class _Call(Request):
    """An order's request for a worker."""

    def __init__(self, workforce: "Workforce", order: Order) -> None:
        self.order, self.site = order, workforce.site_of(order.book)
        self.on_site = False
        """Whether the worker who answers is there already."""
        self.until = 0
        """When that worker's hours end."""
        super().__init__(workforce)


class Workforce(simpy.Resource):
    """A crew at work. It chooses among the waiting orders once all of an instant's orders are in."""

    def __init__(
        self, ctx: Context, crew: "Crew", size: float, show: Callable[[int, int], object] = lambda *_: None
    ) -> None:
        super().__init__(ctx.clock, size)  # type: ignore[arg-type]
        self.name, self.crew, self.roster = ctx.name, crew, Roster(crew.shifts)
        self._ctx, self._show = ctx, show
        self._sites = {asset: site for site in crew.sites.values() for asset in site.assets}
        self._sampler = cache(lambda time, *purpose: time.sampler(ctx.rng(" ".join(purpose))))
        self._plans: dict[object, list[tuple[int, Callable[[], bool]]]] = {}
        self._calls: dict[Order, _Call] = {}
        self._present: list[object] = []
        """The sites at which workers have just finished."""
        self._will_dispatch, self._wakes_at = False, 0

    def site_of(self, book: Logbook) -> object:
        return self._sites.get(book.name, book)

    def serve(self, book: Logbook) -> None:
        """Take notice whenever other work on this asset ends."""
        book.on_free.append(self._trigger_put)

    def offer(self, book: Logbook, priority: int, bring_forward: Callable[[], bool]) -> None:
        """Note planned work that a visit may take along. `bring_forward` raises it if it is nearly due."""
        self._plans.setdefault(self.site_of(book), []).append((priority, bring_forward))

    def carry_out(self, order: Order, begin: Callable[[], object]) -> Generator[simpy.Event, Any, bool]:
        """Wait for a worker, travel, `begin` and work; False if it is cancelled. Then call `dismiss`."""
        yield from self._request(order)
        if order.is_moot():
            return False
        way = self._set_out(order)
        yield from self._spend(order, way, order.takes)
        begin()
        yield from self._spend(order, order.takes, 0)
        return True

    def dismiss(self, order: Order, cancelled: bool) -> None:
        """Free the order's worker, who looks for more work at the same site."""
        call = self._calls.pop(order)
        self.release(call)
        order.book.free()
        if cancelled and not call.on_site:
            return
        self._present.append(call.site)
        if (plans := self._plans.get(call.site)) and self.roster.is_on(self._ctx.clock.now):
            ready = self._ready()
            if all(other.site != call.site for other in ready):
                rivals = [other.order.priority for other in ready]
                any(bring() for priority, bring in plans if priority >= max(rivals, default=priority))

    def _request(self, order: Order) -> Steps:
        self._calls[order] = _Call(self, order)
        yield self._calls[order]

    def _set_out(self, order: Order) -> int:
        """Book the start of a visit, and return the time until the worker is there."""
        crew, site, purpose = self.crew, self._sites.get(order.book.name), (order.policy, order.book.name)
        way: int = self._sampler((site and site.travel) or crew.travel, "travel", *purpose)()
        callout = None if self.roster.is_on(self._ctx.clock.now) else crew.callout
        order.wage = crew.wage if callout is None or callout.wage is None else callout.wage
        if self._calls[order].on_site:
            way = 0
        elif callout:
            way += self._sampler(callout.takes, "callout", *purpose)()
            order.callout_cost = callout.cost
            order.note(order, "called_out")
        order.note(order, "assigned")
        return way

    def _spend(self, order: Order, span: int, then: int) -> Steps:
        """Put in `span` of working time, with a pause between shifts. `then` more is to follow it."""
        clock = self._ctx.clock
        while True:
            left = self._calls[order].until - clock.now
            if span + then <= left + self.crew.overtime or span < left:
                break
            yield clock.timeout(left)
            span -= left
            order.note(order, "paused")
            self.release(self._calls[order])
            yield from self._request(order)
            order.note(order, "resumed")
        if span:
            yield clock.timeout(span)

    def _trigger_put(self, get_event: object = None) -> None:
        """SimPy calls this at each request and release."""
        if not self._will_dispatch:
            self._will_dispatch = True
            Later(self._ctx.clock, 2).callbacks.append(self._dispatch)

    def _dispatch(self, _: object) -> None:
        self._will_dispatch, now = False, self._ctx.clock.now
        while self.count < self.capacity and (ready := self._ready()):
            call = min(ready, key=self._rank)
            call.order.book.job, call.on_site = call.order, call.site in self._present
            call.until = 2 * LONGEST if self._is_on_call(call.order) else self.roster.next_change(now)
            if call.on_site:
                self._present.remove(call.site)
            self.put_queue.remove(call)
            self._do_put(call)
        self._present.clear()
        self._show(self.count, len(self.put_queue))
        if self.put_queue and not self.roster.is_on(now) and self._wakes_at <= now:
            self._wakes_at = self.roster.next_change(now)
            self._ctx.after_ns(self._wakes_at - now, self._trigger_put)

    def _is_on_call(self, order: Order) -> bool:
        return order.may_call_out and self.crew.callout is not None

    def _ready(self) -> list[_Call]:
        """The waiting calls that could be answered now."""
        on_shift = self.roster.is_on(self._ctx.clock.now)
        return [
            call
            for call in self.put_queue
            if isinstance(call, _Call)
            and call.order.book.job in (None, call.order)
            and (on_shift or self._is_on_call(call.order))
        ]

    def _rank(self, call: _Call) -> tuple[int, bool, bool, int]:
        order = call.order
        return -order.priority, order.book.job is None, call.site not in self._present, order.raised_at
