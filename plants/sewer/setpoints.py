"""The set-point rule of Cembellin et al. (2024), their equations 18 and 19."""

import math
from collections.abc import Iterator

import cosim


class EvenFilling(cosim.Component):
    """Shares the stored water among tanks of one height in proportion to their capacity.

    That gives them all one level, the main output. The ports `flow1`, `flow2` and so on are what each tank
    would release at that level through an open gate.
    """

    every: cosim.Period
    """The sampling period."""
    levels: tuple[cosim.Input, ...]
    """The level of each tank, in m."""
    areas: tuple[float, ...]
    """The floor of each tank, in m2."""
    discharges: tuple[float, ...]
    """The discharge coefficient of each tank, in m^2.5/d."""

    def problems(self) -> Iterator[cosim.Problem]:
        if not len(self.levels) == len(self.areas) == len(self.discharges) or sum(self.areas) <= 0:
            yield cosim.Problem("give one level, one area above zero and one discharge for each tank.")

    def build(self, ctx: cosim.Context) -> None:
        levels = [ctx.input(level) for level in self.levels]
        even = ctx.output(unit="m")
        flows = [ctx.output(f"flow{n}", unit="m3/d") for n in range(1, len(levels) + 1)]

        def share() -> None:
            volume = sum(area * level.value for area, level in zip(self.areas, levels, strict=True))
            even.set(max(volume / sum(self.areas), 0.0))
            for flow, discharge in zip(flows, self.discharges, strict=True):
                flow.set(discharge * math.sqrt(even.value))

        ctx.every(self.every, share)
