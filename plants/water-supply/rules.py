"""The management rules of Fellini et al., as components. Flows are in m3/s and levels in m."""

import math
from typing import Literal

import numpy as np

import cosim

FLOW = "m3/s"


class TurbineRule(cosim.Component):
    """Keeps a tank's level between two thresholds, with few operations of a turbine.

    As the level crosses a threshold, the turbine is set to `inflows` less `outflows`, rounded so that the
    level turns back. While the level stays beyond it, the turbine follows that balance in this direction
    only. Beyond an emergency threshold, it is closed or fully opened. It holds while it lacks a value that
    it needs. The port `operations` counts the changes.
    """

    every: cosim.Period
    level: cosim.Input
    tank: Literal["upstream", "downstream"]
    """Where the tank lies, seen from the turbine."""
    inflows: tuple[cosim.Input, ...]
    outflows: tuple[cosim.Input, ...] = ()
    band: tuple[float, float] = (2.5, 4.0)
    emergency: tuple[float, float] = (1.0, 5.0)
    capacity: float = 0.5
    notch: float = 0.02
    """The turbine's flow is a multiple of this."""
    initial: float = 0.3

    def build(self, ctx: cosim.Context) -> None:
        level = ctx.input(self.level)
        inflows, outflows = ([ctx.input(name) for name in names] for names in (self.inflows, self.outflows))
        setting = ctx.output(initial=self.initial, unit=FLOW)
        operations = ctx.output("operations", initial=0.0)
        in_band = True

        def notches() -> float:
            return (sum(flow.fresh for flow in inflows) - sum(flow.fresh for flow in outflows)) / self.notch

        def sample() -> None:
            nonlocal in_band
            if math.isnan(now := level.fresh):
                return
            crossed, in_band = in_band, self.band[0] <= now <= self.band[1]
            if in_band:
                return
            wanted = min(max(self._wanted(now, setting.value, notches(), crossed), 0.0), self.capacity)
            if not math.isclose(wanted, setting.value):
                setting.set(wanted)
                operations.set(operations.value + 1)

        ctx.every(self.every, sample)

    def _wanted(self, level: float, setting: float, notches: float, crossed: bool) -> float:
        more = (level > self.band[1]) == (self.tank == "upstream")
        if not self.emergency[0] <= level <= self.emergency[1]:
            return self.capacity if more else 0.0
        if math.isnan(notches):
            return setting
        balance = (math.ceil(notches) if more else math.floor(notches)) * self.notch
        return balance if crossed or (balance > setting) == more else setting


class TownRules(cosim.Component):
    """Fills each municipal tank in proportion to its free depth, from the main or from its well.

    A town takes from the main while the `store` is above its threshold. Below the `emergency` level, the main
    gives a fixed flow, and the well runs too. A town without its own level holds its flows, and without
    that of the store it keeps its source. Ports: `valve1`, `well1` and so on, and `served`, the number of
    towns on the main.
    """

    every: cosim.Period
    store: cosim.Input
    """The level of S3, which tells how much water there is."""
    levels: tuple[cosim.Input, ...]
    capacities: tuple[float, ...]
    """Each tank's inflow when it is empty. The main gives half of it in an emergency."""
    thresholds: tuple[float, ...]
    hysteresis: float = 0.1
    """How far the store must pass a threshold, either way."""
    full: float = 3.0
    emergency: float = 0.5

    def build(self, ctx: cosim.Context) -> None:
        store, levels = ctx.input(self.store), [ctx.input(name) for name in self.levels]
        towns = range(1, len(levels) + 1)
        ports = [
            ctx.output(f"{kind}{n}", initial=0.0, unit=FLOW) for kind in ("valve", "well") for n in towns
        ]
        served = ctx.output("served")
        capacities, thresholds = np.array(self.capacities), np.array(self.thresholds)
        on_main = np.ones(len(levels), dtype=bool)

        def sample() -> None:
            on_main[store.fresh > thresholds + self.hysteresis] = True
            on_main[store.fresh < thresholds - self.hysteresis] = False
            level = np.array([signal.fresh for signal in levels])
            wanted, urgent = capacities * np.maximum(1 - level / self.full, 0), level < self.emergency
            valves = np.where(urgent, capacities / 2, wanted * on_main)
            wells = wanted * (urgent | ~on_main)
            for port, flow in zip(ports, valves.tolist() + wells.tolist(), strict=True):
                if flow != port.value and not math.isnan(flow):
                    port.set(flow)
            served.set(float(np.count_nonzero(on_main)))

        ctx.every(self.every, sample)
