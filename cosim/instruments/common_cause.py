"""Faults that strike several instruments at once."""

from collections.abc import Iterable

from cosim.base.distributions import RandomDuration
from cosim.base.errors import Problem
from cosim.base.fields import ComponentNames, Probability, Times
from cosim.instruments.health import Health
from cosim.kernel.assets import OK, find_assets
from cosim.kernel.clock import Steps
from cosim.kernel.component import Component
from cosim.kernel.context import Context


class CommonCause(Component):
    """A lightning strike, a power cut or a bad batch of reagent: it puts several assets into one state.

    Each takes the magnitudes from its own `modes`, or keeps a worse fault. The output counts the strikes.

    Events: `strike`, with the assets that were hit.
    """

    assets: ComponentNames
    """The sensors, actuators and assets that are exposed."""
    state: str = "failure"
    """The state that they are put into."""
    every: RandomDuration | None = None
    """The time from one strike to the next."""
    at: Times = ()
    """The time of a strike, or a list of them."""
    probability: Probability = 1.0
    """The chance that a strike hits each one."""
    lasts: RandomDuration | None = None
    """How long the state is forced. Without this, it is entered as by a transition."""

    def problems(self) -> Iterable[Problem]:
        if self.every is None and not self.at:
            yield Problem("nothing says when it strikes. Add `every` or `at`.")
        if self.every and self.every.is_zero:
            yield Problem("must be longer than 0. Give a time such as {exponential: 1 y}.", ("every",))
        if self.state == OK:
            yield Problem("a common cause leads to a fault. Name one, such as failure.", ("state",))

    def build(self, ctx: Context) -> None:
        assets = find_assets(ctx, self.assets, Health, "sensor, actuator or asset")
        for asset in assets:
            if refusal := asset.refusal(self.state):
                ctx.problem(refusal, "state")
        count = ctx.output(initial=0.0)
        tosses = {asset: ctx.rng(f"hits {asset.name}").random for asset in assets}
        lasts = self.lasts.sampler(ctx.rng("lasts")) if self.lasts else lambda: None

        def strike() -> None:
            hit, span = [asset for asset, toss in tosses.items() if toss() < self.probability], lasts()
            count.set(count.value + 1)
            ctx.log("strike", ", ".join(asset.name for asset in hit))
            for asset in hit:
                asset.strike(self.state, span)

        def recur(every: RandomDuration) -> Steps:
            gap = every.sampler(ctx.rng("every"))
            while True:
                yield ctx.clock.timeout(gap())
                strike()

        for time in self.at:
            ctx.after_ns(time, strike)
        if self.every:
            ctx.process(recur(self.every))
