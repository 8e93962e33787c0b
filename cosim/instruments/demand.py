"""What an actuator and an asset share: a command, as faults and a range leave it."""

import math

from cosim.instruments.faults import Faults
from cosim.instruments.health import Health
from cosim.kernel.clock import Phase
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal


def derive_demand(
    ctx: Context,
    demand: Signal,
    command: Signal,
    health: Health,
    faults: Faults,
    ends: tuple[float, float],
    initial: float = math.nan,
) -> None:
    """Keep `demand` at what the faults make of the last valid command, which at first is `initial`."""
    (low, high), last = ends, initial

    def evaluate() -> float:
        value: float = command.value
        if value != value:
            value = last
        if health.effect:
            value = health.effect(value)
        return low if value < low else high if value > high else value

    def remember() -> None:
        nonlocal last
        if (value := command.value) == value:
            last = value
            if health.holds:
                evaluate()  # one that was stuck before its first command holds that, whoever reads it

    # A fault can change while the state stays the same, and a drift grows between all updates.
    fault = Signal("fault", ctx.clock)
    fault.continuous = any(part.rate for part in (*faults.modes.values(), *faults.script))
    health.watch(fault.notify)
    ctx.derive(demand, [command, fault], evaluate, smooth=True)
    ctx.follow([command], remember, phase=Phase.OBSERVE)
