"""The sewer's inflow: a daily cycle of sewage, and random storms."""

import math
from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

import cosim

DAY = 86400.0


class Runoff(cosim.Component):
    """The flow from each area, in m3/d. Ports: `area1`, `area2` and so on; the main output is their sum."""

    every: cosim.Period
    """How often the flows change."""
    sizes: Annotated[tuple[Annotated[float, Field(gt=0)], ...], Field(min_length=1)]
    """The areas' sizes, in any unit. They share the sewage, and on average the rain, in this ratio."""
    sewage: Annotated[float, Field(ge=0)]
    """The mean flow in dry weather, in m3/d."""
    swing: Annotated[float, Field(ge=0, le=1)]
    """The daily cycle's amplitude, as a share of `sewage`. The low is at 4:00."""
    dry: cosim.RandomDuration
    """The time from the end of one storm until the next."""
    wet: cosim.RandomDuration
    """A storm's length, and at least `every`. Its flow rises and falls as a half sine."""
    volume: cosim.RandomNumber
    """A storm's runoff from all areas, in m3."""
    patchiness: cosim.RandomNumber
    """A factor on each area's part of each storm."""

    def build(self, ctx: cosim.Context) -> None:
        total = ctx.output(unit="m3/d")
        areas = [ctx.output(f"area{n}", unit="m3/d") for n in range(1, len(self.sizes) + 1)]
        shares = np.array(self.sizes) / sum(self.sizes)
        rain = self._rain(ctx, shares)

        def update() -> None:
            sewage = self.sewage * (1 - self.swing * math.cos(2 * math.pi * (ctx.time / DAY - 4 / 24)))
            flows = (sewage * shares + next(rain)).tolist()
            for area, flow in zip(areas, flows, strict=True):
                area.set(flow)
            total.set(sum(flows))

        ctx.every(self.every, update)

    def _rain(self, ctx: cosim.Context, shares: np.ndarray) -> Iterator[np.ndarray | float]:
        """The areas' mean flows of rain in each period."""
        dry, wet, volume, patch = (
            getattr(self, name).sampler(ctx.rng(name)) for name in ("dry", "wet", "volume", "patchiness")
        )
        while True:
            yield from (0.0 for _ in range(round(dry() / self.every)))
            periods = max(round(wet() / self.every), 1)
            volumes = np.maximum(volume() * shares * [patch() for _ in shares], 0)
            for period in range(periods):
                part = (math.cos(math.pi * period / periods) - math.cos(math.pi * (period + 1) / periods)) / 2
                yield volumes * part * DAY / self.every.seconds
