"""KPIs of maintenance work and its cost."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Literal, get_args

from pydantic import Field

from cosim.base.durations import SECOND
from cosim.base.fields import ComponentName, ComponentNames, NonNegative, one_or_more
from cosim.kernel.assets import OK, Maintainable, find_assets
from cosim.kernel.component import ReadKpi
from cosim.kernel.context import Context
from cosim.maintenance.meter import Meter
from cosim.maintenance.orders import Office, Order
from cosim.maintenance.policy import Policy, check_states
from cosim.maintenance.workforce import Workforce
from cosim.results.window import WindowKpi, ratio

_HOUR = 3600
_IN_HAND = {"assigned": True, "resumed": True, "paused": False, "finished": False, "failed": False}
"""The stages at which a worker takes an order up, or puts it down."""
_Item = Literal["labour", "callouts", "parts", "downtime"]


class WorkKpi(WindowKpi):
    assets: ComponentNames | None = None
    """Count only the work on these assets."""
    policies: ComponentNames | None = None
    """Count only the work of these policies."""

    def listen(self, ctx: Context, listener: Callable[[Order, str], object]) -> None:
        """Pass on each stage of the orders that count."""
        find_assets(ctx, self.assets or (), Maintainable, "asset")
        for name in self.policies or ():
            ctx.find(name, Policy, "maintenance policy")

        def chosen(order: Order, stage: str) -> None:
            by_asset = self.assets is None or order.book.name in self.assets
            if by_asset and (self.policies is None or order.policy in self.policies):
                listener(order, stage)

        ctx.shared(Office).listeners.append(chosen)

    def over_starts(self, ctx: Context, amount: Callable[[Order], float]) -> Meter:
        """The sum of `amount` over the orders whose work starts within the window."""
        meter = Meter(ctx.clock, self.window(ctx))
        self.listen(ctx, lambda order, stage: meter.add(amount(order)) if stage == "started" else None)
        return meter


class WorkOrders(WorkKpi):
    """The number of orders whose work started."""

    def build(self, ctx: Context) -> ReadKpi:
        orders = self.over_starts(ctx, lambda _: 1)
        return lambda: (orders.total, "")


class NeedlessVisits(WorkKpi):
    """The number of orders, other than inspections, whose work started on an asset without a fault."""

    def build(self, ctx: Context) -> ReadKpi:
        orders = self.over_starts(
            ctx, lambda order: order.action != "inspect" and not order.book.asset.faulty
        )
        return lambda: (orders.total, "")


class WaitingTime(WorkKpi):
    """The mean time from raising an order to the start of its work, for parts, a worker and travel.

    It counts the orders that start within the window, and is NaN if none did.
    """

    def build(self, ctx: Context) -> ReadKpi:
        waited = self.over_starts(ctx, lambda order: (ctx.clock.now - order.raised_at) / SECOND)
        orders = self.over_starts(ctx, lambda _: 1)
        return lambda: (ratio(waited.total, orders.total), "s")


class CrewUtilisation(WindowKpi):
    """A crew's time of travel and work, over its time on shift. Work after hours can take it above 1."""

    crew: ComponentName
    """The crew to watch."""

    def build(self, ctx: Context) -> ReadKpi:
        workforce = ctx.find(self.crew, Workforce, "crew", key=("crew",))
        start, end = window = self.window(ctx)
        busy = Meter(ctx.clock, window)

        def listener(order: Order, stage: str) -> None:
            if order.crew == self.crew and stage in _IN_HAND:
                busy.run(order, _IN_HAND[stage])

        def read() -> tuple[float, str]:
            assert workforce
            on_shift = workforce.roster.time_on(min(end, ctx.clock.now)) - workforce.roster.time_on(start)
            return ratio(busy.total, workforce.capacity * on_shift / SECOND), ""

        ctx.shared(Office).listeners.append(listener)
        return read


class MaintenanceCost(WorkKpi):
    """The cost of labour, call-outs, parts and downtime, as it falls due within the window."""

    of: Annotated[tuple[_Item, ...], one_or_more(_Item)] = get_args(_Item)
    """The items to add up. By default, all."""
    downtime: dict[ComponentName, NonNegative | dict[str, NonNegative]] = Field(default_factory=dict)
    """For each asset, the cost of an hour in any state but `ok`, or of an hour in each of several states."""

    def build(self, ctx: Context) -> ReadKpi:
        cost = Meter(ctx.clock, self.window(ctx))

        def listener(order: Order, stage: str) -> None:
            if "labour" in self.of and stage in _IN_HAND:
                cost.run(order, _IN_HAND[stage] * order.wage / _HOUR)
            if "callouts" in self.of and stage == "called_out":
                cost.add(order.callout_cost)
            if "parts" in self.of and stage == "started":
                cost.add(order.parts_cost)

        def changed(asset: Maintainable, price: float | dict[str, float]) -> None:
            state = asset.state.value
            cost.run(
                asset, (price.get(state, 0.0) if isinstance(price, dict) else price * (state != OK)) / _HOUR
            )

        self.listen(ctx, listener)
        for name, price in self.downtime.items():
            if asset := ctx.find(name, Maintainable, "asset", key=("downtime", name)):
                check_states(ctx, [asset], price if isinstance(price, dict) else (), "downtime", name)
                if "downtime" in self.of:
                    asset.watch(partial(changed, asset, price))
                    changed(asset, price)
        if self.of == ("downtime",) and not self.downtime:
            ctx.problem("downtime has no price yet. Add `downtime: {asset: cost per hour}`.", "of")
        return lambda: (cost.total, "")
