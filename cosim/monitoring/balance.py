"""What balances share: flows in and out, and how they are sampled."""

import math
from collections.abc import Callable, Iterable, Sequence

from cosim.base.durations import Period
from cosim.base.errors import Problem
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.monitoring.measured import Measured, Reading, Readings


class Balance(Component):
    """The base of balances, which work out a measurement and its tolerance from flows."""

    inflows: tuple[Measured, ...] = ()
    """The flows that enter. All flows have the same unit."""
    outflows: tuple[Measured, ...] = ()
    """The flows that leave."""
    every: Period | None = None
    """The sampling period. By default, it samples whenever one of its flows is updated."""

    def problems(self) -> Iterable[Problem]:
        if not self.inflows and not self.outflows:
            yield Problem("a balance needs a flow. Add `inflows` or `outflows`.")
        seen = set()
        for option, flows in (("inflows", self.inflows), ("outflows", self.outflows)):
            for index, flow in enumerate(flows):
                if flow.input in seen:
                    message = f"'{flow.input}' is in this balance twice. Remove one."
                    yield Problem(message, (option, index, "input"))
                seen.add(flow.input)

    def flows(self, ctx: Context) -> tuple[Readings, list[float]]:
        """The flows, and the sign of each."""
        signs = [1.0] * len(self.inflows) + [-1.0] * len(self.outflows)
        return Readings(ctx, {"inflows": self.inflows, "outflows": self.outflows}), signs

    def schedule(self, ctx: Context, flows: Readings, sample: Callable[[], None]) -> None:
        if self.every:
            ctx.every(self.every, sample)
        else:
            ctx.follow(flows.signals, sample, initially=False)


def net(signs: Sequence[float], flows: Sequence[Reading]) -> Reading:
    """The net flow, with the tolerance that independent errors give it."""
    total = squares = 0.0
    for sign, (flow, error) in zip(signs, flows, strict=True):
        total += sign * flow
        squares += error * error
    return total, math.sqrt(squares)
