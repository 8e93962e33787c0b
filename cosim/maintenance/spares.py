"""A store of spare parts."""

from collections.abc import Iterable
from typing import Annotated

import simpy
from pydantic import Field

from cosim.base.distributions import RandomDuration
from cosim.base.errors import Problem
from cosim.base.fields import Count, NonNegative
from cosim.kernel.component import Component
from cosim.kernel.context import Context


class Spares(Component):
    """A stock of one kind of part. An order reserves one as it is raised, or else waits its turn for one.

    The output is the number on the shelf. Events: `ordered` and `delivered`, with the number of parts.
    """

    stock: Annotated[int, Field(ge=0)]
    """The number on the shelf at time 0."""
    lead_time: RandomDuration | None = None
    """The time from a purchase to its delivery. Without it, nothing is ever bought."""
    reorder_at: Annotated[int, Field(ge=-1)] | None = None
    """Buy when the parts on the shelf and on their way, less those waited for, fall to this. By default,
    one below `stock`."""
    batch: Count = 1
    """How many parts one purchase brings."""
    cost: NonNegative = 0.0
    """The price of a part. It is counted when the part is used."""

    def problems(self) -> Iterable[Problem]:
        if self.lead_time is None and self.model_fields_set & {"reorder_at", "batch"}:
            yield Problem("nothing is bought without a `lead_time`. Add one.")

    def build(self, ctx: Context) -> None:
        ctx.provide(Shelf(ctx, self))


class Shelf:
    """The parts of one store during a run."""

    def __init__(self, ctx: Context, spares: Spares) -> None:
        self.cost = spares.cost
        self._ctx, self._batch = ctx, spares.batch
        self._parts = simpy.Container(ctx.clock, init=spares.stock)
        self._level = ctx.output(initial=float(spares.stock))
        self._lead_time = spares.lead_time.sampler(ctx.rng("lead time")) if spares.lead_time else None
        self._position = spares.stock
        self._reorder_at = spares.stock - 1 if spares.reorder_at is None else spares.reorder_at
        ctx.after_ns(0, self._replenish)

    def take(self) -> simpy.Event:
        """The event of getting a part, already triggered if one is on the shelf."""
        part = self._parts.get(1)
        self._position -= 1
        self._replenish()
        self._show()
        return part

    def give_back(self) -> None:
        self._position += 1
        self._put(1)

    def _replenish(self) -> None:
        if self._lead_time is None or self._position > self._reorder_at:
            return
        count = ((self._reorder_at - self._position) // self._batch + 1) * self._batch
        self._position += count
        self._ctx.log("ordered", str(count))

        def deliver() -> None:
            self._ctx.log("delivered", str(count))
            self._put(count)

        self._ctx.after_ns(self._lead_time(), deliver)

    def _put(self, count: int) -> None:
        self._parts.put(count).callbacks.append(self._show)

    def _show(self, _: object = None) -> None:
        self._level.set(float(self._parts.level))
