"""The divergence of two parallel units."""

import math

from cosim.base.fields import NonNegative, SignalName
from cosim.kernel.context import Context
from cosim.monitoring.detector import NORMAL, Detector, Verdict


class Divergence(Detector):
    """The difference between two parallel units, in which the disturbances that they share cancel.

    It has the ports and events of all detectors, and the port `divergence`, which is the size of the
    difference. The suspect is the input that is farther from zero.
    """

    inputs: tuple[SignalName, SignalName]
    """One signal of each unit that is near zero while all is well, such as its alarm `balance`."""
    limit: NonNegative
    """The largest normal divergence."""

    def build(self, ctx: Context) -> None:
        units = [ctx.input(name, key=("inputs", index)) for index, name in enumerate(self.inputs)]
        divergence = ctx.output("divergence", like=units[0])

        def judge(values: list[float]) -> Verdict | None:
            first, second = values
            divergence.set(abs(first - second))
            if math.isnan(divergence.value):
                return None
            if divergence.value <= self.limit:
                return NORMAL
            return Verdict(True, units[abs(second) > abs(first)].name)

        self.watch(ctx, units, judge)
