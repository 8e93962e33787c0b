"""The actuator."""

import math
from collections.abc import Iterable
from typing import Literal

from pydantic import Field

from cosim.base.errors import Problem
from cosim.base.fields import Input, Limits, Number, Positive
from cosim.instruments.demand import derive_demand
from cosim.instruments.faults import Faults
from cosim.instruments.health import Health
from cosim.instruments.lag import Lagging
from cosim.instruments.motion import Settling, Slewing
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal

_LAGS = {None: (0.0, 1), "aeration": (240 / 3.89, 2)}
"""The time constant in seconds, and the order."""


class Actuator(Lagging):
    """Follows its input, through the fault, `range`, the response lag and `rate_limit`, in that order.

    On NaN it keeps to the last valid command. Stuck, it stops where it is. Failed or offline, it goes to 0,
    or as near as its range allows, unless its `modes` say otherwise.

    Ports: `state`, its health. Events: `state`, at each change of health.
    """

    input: Input
    """The command: a signal or a constant."""
    preset: Literal["aeration"] | None = None
    """The aeration system of the IWA's wastewater benchmark: a lag of order 2 that reaches 90 % in 4 min."""
    range: Limits = (-math.inf, math.inf)
    """The [low, high] that it can reach."""
    rate_limit: Positive | None = None
    """The most that the output changes per second."""
    initial: Number | None = None
    """Where it stands at time 0. By default it starts at its first valid command, and is NaN until then."""
    unit: str | None = None
    """The output's unit. By default, the input's."""
    faults: Faults = Field(default_factory=Faults)
    """How its health changes."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if self.initial is not None and not self.range[0] <= self.initial <= self.range[1]:
            yield Problem("this lies outside the range. Move it inside.", ("initial",))
        yield from self.faults.range_problems(self.range, sampled=False)

    def build(self, ctx: Context) -> None:
        initial = math.nan if self.initial is None else self.initial
        command = ctx.input(self.input)
        output = ctx.output(initial=initial, unit=self.unit, like=command)
        health = Health(ctx, self.faults, output, self.range, sampled=False)
        motion = self._motion(ctx, output, initial)
        target = Signal(f"{ctx.name} (its target)", ctx.clock) if motion else output
        derive_demand(ctx, target, command, health, self.faults, self.range, initial)
        if motion:
            ctx.follow(
                [target], lambda: motion.head_for(target.value, health.holds), reads=[target], writes=[output]
            )

    def _motion(self, ctx: Context, output: Signal, initial: float) -> Settling | Slewing | None:
        if lag := self.response(*_LAGS[self.preset]):
            return Settling(ctx, output, self.rate_limit or math.inf, initial, lag)
        return Slewing(ctx, output, self.rate_limit, initial) if self.rate_limit else None
