"""KPIs of a signal's values. They weigh by time, and leave out the time in which the signal is NaN."""

import math

import numpy as np

from cosim.base.fields import Input
from cosim.base.formula import Formula
from cosim.kernel.component import Kpi, ReadKpi
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal
from cosim.kernel.system import Measure
from cosim.results.segments import Segments
from cosim.results.window import SignalKpi, ratio

Totals = tuple[float, ...]


def _integral(block: Segments) -> float:
    block = block.lasting()
    return float(block.seconds @ (block.first + block.last)) / 2


def _integral_of_square(block: Segments, about: float = 0.0) -> float:
    block = block.lasting()
    a, b = block.first - about, block.last - about
    return float(block.seconds @ (a * a + a * b + b * b)) / 3


class Mean(SignalKpi):
    """The mean over time. Time in which the signal is NaN is left out, as in all KPIs of values."""

    def measure(self, block: Segments) -> Totals:
        return _integral(block), float(block.seconds.sum())

    def value(self, totals: Totals) -> float:
        return ratio(*totals)


class Sd(SignalKpi):
    """The standard deviation over time."""

    def measure(self, block: Segments) -> Totals:
        seconds = float(block.seconds.sum())
        mean = _integral(block) / seconds if seconds else 0.0
        return seconds, mean, _integral_of_square(block, mean)

    def combine(self, earlier: Totals, later: Totals) -> Totals:
        seconds, step = earlier[0] + later[0], later[1] - earlier[1]
        weight = later[0] / seconds if seconds else 0.0
        return seconds, earlier[1] + step * weight, earlier[2] + later[2] + step * step * earlier[0] * weight

    def value(self, totals: Totals) -> float:
        return math.sqrt(ratio(totals[2], totals[0]))


class Min(SignalKpi):
    """The lowest value."""

    def measure(self, block: Segments) -> Totals:
        return (float(min(block.first.min(), block.last.min())),)

    def combine(self, earlier: Totals, later: Totals) -> Totals:
        return min(earlier, later)


class Max(SignalKpi):
    """The highest value."""

    def measure(self, block: Segments) -> Totals:
        return (float(max(block.first.max(), block.last.max())),)

    def combine(self, earlier: Totals, later: Totals) -> Totals:
        return max(earlier, later)


class Last(SignalKpi):
    """The last value that is not NaN."""

    def measure(self, block: Segments) -> Totals:
        return (float(block.last[-1]),)

    def combine(self, earlier: Totals, later: Totals) -> Totals:
        return later


class Integral(SignalKpi):
    """The integral over time in seconds."""

    over_time = True

    def measure(self, block: Segments) -> Totals:
        return (_integral(block),)


class Travel(SignalKpi):
    """The sum of all the signal's movements, up and down: how hard a valve has worked."""

    def measure(self, block: Segments) -> Totals:
        path = np.column_stack([block.first, block.last]).ravel()
        return float(np.abs(np.diff(path)).sum()), float(path[0]), float(path[-1])

    def combine(self, earlier: Totals, later: Totals) -> Totals:
        return earlier[0] + abs(later[1] - earlier[2]) + later[0], earlier[1], later[2]


class ErrorKpi(SignalKpi):
    reference: Input = 0.0
    """What the signal should be: a signal or a constant."""

    def reference_signal(self, ctx: Context) -> Signal:
        return ctx.input(self.reference)


class Iae(ErrorKpi):
    """The integral of |signal - reference| over time in seconds."""

    over_time = True

    def measure(self, block: Segments) -> Totals:
        block = block.lasting()
        a, b = np.abs(block.first), np.abs(block.last)
        heights, crossing = a + b, block.first * block.last < 0
        heights[crossing] = (a * a + b * b)[crossing] / heights[crossing]  # two triangles
        return (float(block.seconds @ heights) / 2,)


class Rmse(ErrorKpi):
    """The root of the mean over time of (signal - reference) squared."""

    def measure(self, block: Segments) -> Totals:
        return _integral_of_square(block), float(block.seconds.sum())

    def value(self, totals: Totals) -> float:
        return math.sqrt(ratio(*totals))


class Expression(Kpi):
    """A formula over other KPIs, such as a total cost."""

    formula: Formula
    """Written as for the `expression` component, with the names of KPIs."""

    def build(self, ctx: Context) -> ReadKpi:
        if any(node.kind == "text" for node in self.formula.tree.walk()):
            ctx.problem("KPIs are numbers, so this formula cannot hold text. Remove the quotes.", "formula")
        found = {name: ctx.find(name, Measure, "KPI", key=("formula",)) for name in self.formula.names}
        return lambda: (
            self.formula.evaluate({name: kpi.read()[0] for name, kpi in found.items() if kpi}),
            "",
        )
