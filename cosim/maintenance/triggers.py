"""What raises work: the calendar, age, a state, an alarm or a finding."""

import heapq
from collections.abc import Callable, Sequence
from functools import partial
from itertools import count, groupby
from typing import TYPE_CHECKING

from cosim.base.formula import is_true
from cosim.kernel.clock import Phase, Steps
from cosim.kernel.context import Context
from cosim.maintenance.orders import Later
from cosim.maintenance.policy import Duty, Policy

if TYPE_CHECKING:
    from cosim.maintenance.maintenance import Maintenance

BringForward = Callable[[Duty], bool]
"""Raises an asset's planned work now if it is nearly due, and tells whether it did."""


def attach_triggers(ctx: Context, settings: "Maintenance", policy: Policy) -> None:
    duties, when = policy.duties, settings.when
    plans = [_by_calendar(ctx, settings, duties)] if settings.every or settings.at else []
    if settings.age:
        plans.append(_by_age(ctx, settings, settings.age, duties))
    for plan in plans if settings.early else ():
        for duty in duties:
            policy.workforce.offer(duty.book, settings.priority, partial(plan, duty))
    if when and when.finding:
        _on_finding(ctx, when.finding, when.state, duties)
    elif when and when.state:
        for duty in duties:
            _on_state(duty, when.state)
    if when and when.signal:
        for duty in duties:
            _on_signal(ctx, duty, when.signal, when.repeat)
        _check_names(ctx, when.signal, settings.assets)


def _by_calendar(ctx: Context, settings: "Maintenance", duties: Sequence[Duty]) -> BringForward:
    clock, every = ctx.clock, settings.every
    periodic = count(every if settings.first is None else settings.first, every) if every else ()
    due: int | None = None
    done_early: set[Duty] = set()

    def keep() -> Steps:
        nonlocal due
        for due, _ in groupby(heapq.merge(periodic, sorted(settings.at))):
            yield clock.timeout(due - clock.now)
            yield Later(clock, 1)  # work that ends just now is no longer open
            for duty in duties:
                if duty not in done_early:
                    duty.raise_order()
            done_early.clear()
        due = None

    def bring_forward(duty: Duty) -> bool:
        if due is None or due - clock.now > settings.early or duty.open or duty in done_early:
            return False
        done_early.add(duty)
        duty.raise_order()
        return True

    ctx.process(keep())
    return bring_forward


def _by_age(ctx: Context, settings: "Maintenance", age: int, duties: Sequence[Duty]) -> BringForward:
    def left(duty: Duty) -> int:
        return duty.book.done_at[settings.action] + age - ctx.clock.now

    def keep(duty: Duty) -> Steps:
        def is_due() -> bool:
            return left(duty) <= 0

        while True:
            yield duty.raise_order(is_due) if is_due() else ctx.clock.timeout(left(duty))

    def bring_forward(duty: Duty) -> bool:
        if duty.open or left(duty) > settings.early:
            return False
        duty.raise_order()
        return True

    for duty in duties:
        ctx.process(keep(duty))
    return bring_forward


def _react(duty: Duty, cause: Callable[[], bool]) -> None:
    duty.book.set_known(True)
    duty.raise_order(cause)


def _on_state(duty: Duty, states: Sequence[str]) -> None:
    asset = duty.book.asset
    before = asset.state.value

    def holds() -> bool:
        return asset.state.value in states or (asset.faulty and asset.condition in states)

    def changed() -> None:
        nonlocal before
        entered, before = asset.state.value != before, asset.state.value
        if entered and before in states:
            _react(duty, holds)

    def closed(went_wrong: bool) -> None:
        if went_wrong and holds():
            _react(duty, holds)

    asset.watch(changed)
    duty.on_closed.append(closed)


def _on_signal(ctx: Context, duty: Duty, name: str, repeat: int | None) -> None:
    signal = ctx.input(name, key=("when", "signal"), text=None)
    held, remind_at = False, -1

    def holds() -> bool:
        return bool(signal.value == duty.book.name) if signal.is_text else is_true(signal.value)

    def look() -> None:
        nonlocal held, remind_at
        reminded = remind_at == ctx.clock.now and not duty.open
        before, held = held, holds()
        if held and (reminded or not before):
            remind_at = -1
            _react(duty, holds)

    def closed(_: bool) -> None:
        nonlocal remind_at
        if repeat:
            remind_at = ctx.clock.now + repeat
            ctx.after_ns(repeat, lambda: ctx.clock.wake(task))

    task = ctx.follow([signal], look, phase=Phase.REACT)
    duty.on_closed.append(closed)


def _check_names(ctx: Context, name: str, assets: Sequence[str]) -> None:
    signal = ctx.input(name, key=("when", "signal"), text=None)

    def check() -> None:
        if signal.is_text and signal.labels and not set(assets) & set(signal.labels):
            message = (
                f"'{name}' is text that never names one of the assets. "
                f"Use an expression such as {name} == '{signal.labels[-1]}'."
            )
            ctx.problem(message, "when", "signal")

    ctx.when_wired(check)


def _on_finding(ctx: Context, name: str, states: Sequence[str] | None, duties: Sequence[Duty]) -> None:
    inspector = ctx.find(name, Policy, "maintenance policy", key=("when", "finding"))
    if inspector is None:
        return
    inspected = {duty.book: duty for duty in inspector.duties}
    if inspector.settings.action != "inspect":
        ctx.problem(f"'{name}' finds nothing. Name a policy with `action: inspect`.", "when", "finding")
    elif duties and inspected and not any(duty.book in inspected for duty in duties):
        ctx.problem(f"'{name}' inspects none of these assets. Add them to it.", "when", "finding")

    def follow_up(duty: Duty, condition: str) -> None:
        if states is None or condition in states:
            duty.raise_order()

    for duty in duties:
        if duty.book in inspected:
            inspected[duty.book].on_finding.append(partial(follow_up, duty))
