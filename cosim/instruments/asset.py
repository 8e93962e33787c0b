"""A piece of the plant whose health matters."""

import math
from collections.abc import Iterable

from pydantic import Field

from cosim.base.errors import Problem
from cosim.base.fields import Input, Limits
from cosim.instruments.demand import derive_demand
from cosim.instruments.faults import Faults
from cosim.instruments.health import Health
from cosim.kernel.component import Component
from cosim.kernel.context import Context


class Asset(Component):
    """A pump that wears or a tank that leaks: `value`, as its faults change it, to drive a plant's input.

    Failed or offline, it gives 0 unless its `modes` say otherwise.

    Ports: `state`, its health. Events: `state`, at each change of health.
    """

    value: Input = 1.0
    """What it gives while it is healthy: a constant or a signal."""
    range: Limits = (-math.inf, math.inf)
    """The [low, high] to which the output is clipped."""
    unit: str | None = None
    """The output's unit. By default, that of `value`."""
    faults: Faults = Field(default_factory=Faults)
    """How its health changes."""

    def problems(self) -> Iterable[Problem]:
        return self.faults.range_problems(self.range, sampled=False)

    def build(self, ctx: Context) -> None:
        value = ctx.input(self.value)
        output = ctx.output(unit=self.unit, like=value)
        health = Health(ctx, self.faults, output, self.range, sampled=False)
        derive_demand(ctx, output, value, health, self.faults, self.range)
