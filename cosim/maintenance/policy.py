"""A policy at work: the life of its orders, and what they do to an asset."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

import simpy

from cosim.base.errors import suggest
from cosim.kernel.assets import CALIBRATION, MAINTENANCE, OK, Maintainable, find_assets
from cosim.kernel.clock import Steps
from cosim.kernel.context import Context
from cosim.maintenance.crew import Crew
from cosim.maintenance.inspection import Inspection
from cosim.maintenance.orders import ACTIONS, Logbook, Office, Order
from cosim.maintenance.spares import Shelf
from cosim.maintenance.workforce import Workforce

if TYPE_CHECKING:
    from cosim.maintenance.maintenance import Maintenance

_FOULING = ("drift", "sensitivity_drift", "shift", "reduced_capacity")


def check_states(
    ctx: Context, assets: Sequence[Maintainable], states: Iterable[str], *key: str | int
) -> None:
    """Report the states that none of the assets knows."""
    known = {label for asset in assets for label in asset.state.labels}
    for state in states:
        if assets and state not in known:
            ctx.problem(f"none of the assets is ever '{state}'.{suggest(state, known)}", *key)


class Policy:
    """What a policy's assets share: the crew, the store, and the counts of orders."""

    def __init__(self, ctx: Context, settings: "Maintenance") -> None:
        self.ctx, self.settings, self.office = ctx, settings, ctx.shared(Office)
        self.open_orders = ctx.output(initial=0.0)
        self._finished = ctx.output("finished", initial=0.0)
        self.workforce = self._find_workforce() or Workforce(ctx, Crew(), math.inf)
        self.shelf = (
            ctx.find(settings.spares, Shelf, "store of spares", key=("spares",)) if settings.spares else None
        )
        assets = find_assets(ctx, settings.assets, Maintainable, "asset")
        for state in settings.leaves:
            for refusal in filter(None, (asset.refusal(state) for asset in assets)):
                ctx.problem(refusal, "leaves", state)
        self.duties = [Duty(self, self.office.logbook(asset)) for asset in assets]

    def _find_workforce(self) -> Workforce | None:
        name = self.settings.crew
        found = self.ctx.find(name, Workforce, "crew", key=("crew",)) if name else None
        if found and found.crew.shifts == () and not (found.crew.callout and self.settings.callout):
            message = f"'{name}' has no shifts, so it would never come. Give it and this policy a `callout`."
            self.ctx.problem(message, "crew")
        return found

    def note(self, order: Order, stage: str) -> None:
        self.ctx.log(stage, order.book.name)
        if stage == "finished":
            self._finished.set(self._finished.value + 1)
        for listener in self.office.listeners:
            listener(order, stage)


class Duty:
    """One policy's care of one asset. It has random streams of its own, so that policies compare fairly."""

    def __init__(self, policy: Policy, book: Logbook) -> None:
        self.book = book
        self.open: simpy.Process | None = None
        """The life of the open order."""
        self.on_closed: list[Callable[[bool], object]] = []
        """Each is told, as an order closes, whether its work went wrong."""
        self.on_finding: list[Callable[[str], object]] = []
        """Each is told, as an inspection reports a fault, the condition that the asset was in."""
        self._policy, self._ctx, self._settings = policy, policy.ctx, policy.settings
        ctx, settings = self._ctx, self._settings
        self._takes = settings.takes.sampler(ctx.rng(f"takes {book.name}"))
        self._luck = ctx.rng(f"outcome {book.name}").random
        inspection = settings.inspection or Inspection()
        self._judge = inspection.judge(ctx, book.asset) if settings.action == "inspect" else lambda: False
        self._result_delay = inspection.delay.sampler(ctx.rng(f"delay {book.name}"))
        self._found: str | None = None
        self._causes: list[Callable[[], bool]] = []
        policy.workforce.serve(book)

    def raise_order(self, cause: Callable[[], bool] = lambda: True) -> simpy.Process:
        """Raise an order unless one is open. `cause` tells whether the reason for it still holds."""
        ctx, settings, shelf = self._ctx, self._settings, self._policy.shelf
        if cause not in self._causes:
            self._causes.append(cause)
        if self.open:
            ctx.log("skipped", self.book.name)
            return self.open
        order = Order(
            policy=ctx.name,
            action=settings.action,
            book=self.book,
            priority=settings.priority,
            may_call_out=settings.callout,
            raised_at=ctx.clock.now,
            takes=self._takes(),
            is_moot=lambda: settings.cancel and not any(holds() for holds in self._causes),
            note=self._policy.note,
            parts_cost=settings.cost + (shelf.cost if shelf else 0.0),
            crew=settings.crew or "",
        )
        self._count(+1)
        order.note(order, "raised")
        self.open = ctx.process(self._life(order))
        return self.open

    def _count(self, change: int) -> None:
        self._policy.open_orders.set(self._policy.open_orders.value + change)

    def _life(self, order: Order) -> Steps:
        shelf, workforce = self._policy.shelf, self._policy.workforce
        if shelf:
            part = shelf.take()
            if not part.triggered:
                order.note(order, "awaiting_part")
            yield part
        done = yield from workforce.carry_out(order, lambda: self._begin(order))
        went_wrong = done and self._finish(order)
        if not done:
            order.note(order, "cancelled")
            if shelf:
                shelf.give_back()
        self.open = None
        self._causes.clear()
        self._count(-1)
        for closed in self.on_closed:
            closed(went_wrong)
        workforce.dismiss(order, cancelled=not done)

    def _begin(self, order: Order) -> None:
        asset, offline = self.book.asset, self._settings.offline
        self._found = asset.condition if self._judge() else None
        order.note(order, "started")
        if order.takes and (order.action not in ("repair", "inspect") if offline is None else offline):
            asset.set_offline(CALIBRATION if order.action == "calibrate" else MAINTENANCE)

    def _finish(self, order: Order) -> bool:
        """Apply the work's outcome, and tell whether it went wrong."""
        settings, book, asset = self._settings, self.book, self.book.asset
        outcome, cures = self._outcome(), self._cures()
        renews = order.action == "replace" if settings.renews is None else settings.renews
        renews = renews and cures and outcome is not None
        for action in ACTIONS if renews else ACTIONS[: ACTIONS.index(order.action) + 1]:
            book.done_at[action] = self._ctx.clock.now
        order.note(order, "finished" if outcome else "failed")
        if outcome and cures:
            book.set_known(False)
            asset.restore(outcome, renews)
        if asset.offline:
            asset.set_offline(None)
        if (found := self._found) is not None:
            self._ctx.after_ns(self._result_delay(), lambda: self._report(found))
        return cures and outcome != OK

    def _outcome(self) -> str | None:
        """The condition that the work leaves, or None if it fails."""
        luck = self._luck()
        for state, chance in [(None, self._settings.fails), *sorted(self._settings.leaves.items())]:
            if luck < chance:
                return state
            luck -= chance
        return OK

    def _cures(self) -> bool:
        action, asset = self._settings.action, self.book.asset
        fixes = self._settings.fixes or (_FOULING if action == "clean" else None)
        return action != "inspect" and (fixes is None or not asset.faulty or asset.condition in fixes)

    def _report(self, condition: str) -> None:
        self._ctx.log("found", self.book.name)
        self.book.set_known(True)
        for listener in self.on_finding:
            listener(condition)
