"""One signal carried over a network, message by message."""

import math
from functools import partial

from cosim.base.distributions import RandomDuration, one_by_one
from cosim.base.durations import SECOND, Period
from cosim.base.fields import Probability, SignalName
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.scada.loss import GilbertElliott, loss_model
from cosim.scada.outages import Health, Outage, RandomOutages


class Link(Component):
    """Carries a signal in messages. Its output is the newest value delivered, and NaN before the first.

    Ports: `age`, the seconds since that value was sent; the counts `sent`, `delivered` and `lost`; and
    `state`, which is `ok` or `down`. Events: `state`.
    """

    input: SignalName
    """The signal to carry."""
    every: Period | None = None
    """Read the input at 0, `every`, and so on. By default, at each of its updates."""
    delay: RandomDuration = RandomDuration.parse(0)
    """The time on the way. A random delay that is drawn at or below zero counts as 1 ns."""
    loss: Probability | GilbertElliott = 0.0
    """The probability that a message is lost, or a chain that loses them in bursts."""
    outages: tuple[Outage, ...] | RandomOutages = ()
    """A list of `{start, end}`, or `{up, down}` for random ones. All that is sent while down is lost."""

    def build(self, ctx: Context) -> None:
        source, clock, health = ctx.input(self.input), ctx.clock, Health(ctx, self.outages)
        output, age = ctx.output(like=source), ctx.output("age", unit="s")
        sent, delivered, lost = (ctx.output(port, initial=0.0) for port in ("sent", "delivered", "lost"))
        age.ramp(math.nan, 0.0)
        is_lost, chance = loss_model(self.loss), one_by_one(ctx.rng("loss").random)
        delay, instant, newest = self.delay.sampler(ctx.rng("delay")), self.delay.is_zero, 0.0

        def arrive(number: float, time: int, value: float) -> None:
            nonlocal newest
            delivered.set(delivered.value + 1)
            if number > newest:
                newest = number
                output.set(value)
                age.ramp((clock.now - time) / SECOND, 1.0)

        def send() -> None:
            sent.set(sent.value + 1)
            takes = max(1, delay())
            if is_lost(chance) or health.down:
                lost.set(lost.value + 1)
            elif instant:
                arrive(sent.value, clock.now, source.value)
            else:
                ctx.after(takes, partial(arrive, sent.value, clock.now, source.value))

        writes = [sent, lost, *([output, age, delivered] if instant else [])]
        if self.every:
            ctx.every(self.every, send, writes=writes)
        else:
            ctx.follow([source], send, writes=writes, initially=False)
