"""The maintenance policy: its settings."""

import math
from collections.abc import Iterable, Iterator

from pydantic import Field

from cosim.base.distributions import RandomDuration
from cosim.base.durations import Duration, Period
from cosim.base.errors import Key, Problem
from cosim.base.fields import (
    ComponentName,
    ComponentNames,
    NonNegative,
    Probability,
    SignalName,
    States,
    Times,
)
from cosim.base.settings import Settings
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.maintenance.crew import NO_TIME
from cosim.maintenance.inspection import Inspection
from cosim.maintenance.orders import Action
from cosim.maintenance.policy import Policy, check_states
from cosim.maintenance.triggers import attach_triggers


class When(Settings):
    """The news on which work is raised. It reveals the fault that the asset has."""

    state: States | None = None
    """As an asset enters this state, or one of these: perfect detection. With `finding`, only in them."""
    signal: SignalName | None = None
    """As this turns true, for all the assets. A text signal raises work for the asset that it names."""
    repeat: Period | None = None
    """If the signal is still true this long after the work, raise it again."""
    finding: ComponentName | None = None
    """As this policy, whose action is `inspect`, reports a fault of an asset."""

    def problems(self) -> Iterable[Problem]:
        if not (self.state or self.signal or self.finding):
            yield Problem("give a `state`, a `signal` or a `finding`.")
        if self.repeat and not self.signal:
            yield Problem("this belongs to a `signal`. Add one, or remove this.", ("repeat",))


class Maintenance(Component):
    """A policy: when to do what to which assets. Each asset has at most one open order of each policy.

    The output is the number of open orders. Ports: `finished`, the count of those that ended with that event.

    Events, with the asset as their detail: `raised`, or `skipped` while an order is open; `awaiting_part`;
    `called_out`; `assigned`; `started`; `paused` and `resumed`; and at the end `finished`, `failed` or
    `cancelled`. An inspection that reports a fault logs `found`.
    """

    assets: ComponentNames
    """The sensors, actuators, assets, links or channels to look after."""
    action: Action
    """What to do. All but `inspect` return the asset to `ok` when the work ends."""
    crew: ComponentName | None = None
    """Who does it. Without a crew, work starts at once and its labour is free."""
    takes: RandomDuration = NO_TIME
    """The working time at each asset."""
    every: Period | None = None
    """Raise work at this period: at T, 2T, and so on."""
    first: Duration | None = None
    """When `every` first raises work. By default, after one period."""
    at: Times = ()
    """Raise work at this time, or at these."""
    age: Period | None = None
    """Raise work this long after the last such work, or more thorough work, of any policy."""
    when: When | None = None
    """Raise work on a state, an alarm or a finding."""
    early: Duration = Duration(0)
    """How much sooner planned work may be done, by a worker who is at the asset's site anyway."""
    priority: int = 0
    """Orders of higher priority go first. Work that has begun is not interrupted."""
    callout: bool = False
    """Whether to call the crew out between its shifts, if it is on call."""
    cancel: bool = False
    """Whether to drop an order whose state, alarm or age has passed by the time that a worker is free."""
    offline: bool | None = None
    """Whether the work puts the asset in the state `calibration` or `maintenance`. By default it does, but
    for `repair` and `inspect`."""
    fixes: States | None = None
    """The faults that the work cures. By default all, but `clean` cures only `drift`, `sensitivity_drift`,
    `shift` and `reduced_capacity`."""
    renews: bool | None = None
    """Whether the work resets the age that `faults.ageing` counts. By default, only `replace` does."""
    fails: Probability = 0.0
    """The chance that the work changes nothing."""
    leaves: dict[str, Probability] = Field(default_factory=dict)
    """The chance that the work leaves each of these faults behind, such as `wrong_gain`."""
    inspection: Inspection | None = None
    """How good an inspection is. By default it finds every fault, at once."""
    spares: ComponentName | None = None
    """The store from which each order takes one part."""
    cost: NonNegative = 0.0
    """The cost of each order's materials, besides that part."""

    def problems(self) -> Iterable[Problem]:
        yield from self._wrong_timing()
        if self.action == "inspect":
            for name in ("fixes", "renews", "fails", "leaves"):
                if getattr(self, name):
                    message = (
                        "an inspection changes nothing. Put this in a policy with `when: {finding: ...}`."
                    )
                    yield Problem(message, (name,))
        elif self.inspection:
            yield Problem("this belongs to `action: inspect`. Remove it.", ("inspection",))
        if (total := math.fsum([self.fails, *self.leaves.values()])) > 1 + 1e-9:
            yield Problem(f"with `fails`, these add up to {total:.10g}, above 1. Lower them.", ("leaves",))

    def _wrong_timing(self) -> Iterator[Problem]:
        if not (self.every or self.at or self.age or self.when):
            yield Problem("nothing raises this work. Add `every`, `at`, `age` or `when`.")
        if self.first is not None and not self.every:
            yield Problem("this belongs to `every`. For single times, use `at`.", ("first",))
        if self.early and not (self.crew and (self.every or self.at or self.age)):
            yield Problem("only a crew's planned work can be early. Remove this.", ("early",))
        if self.early >= (shortest := min(self.every or math.inf, self.age or math.inf)):
            yield Problem(f"must be shorter than the work's interval, {shortest}.", ("early",))

    def build(self, ctx: Context) -> None:
        policy = Policy(ctx, self)
        detects = self.inspection.detects if self.inspection else None
        named: dict[Key, Iterable[str] | None] = {
            ("when", "state"): self.when.state if self.when else None,
            ("fixes",): self.fixes,
            ("inspection", "detects"): detects if isinstance(detects, dict) else None,
        }
        for key, states in named.items():
            check_states(ctx, [duty.book.asset for duty in policy.duties], states or (), *key)
        attach_triggers(ctx, self, policy)
        ctx.provide(policy)
