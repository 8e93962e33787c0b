"""The exponentially weighted moving average chart."""

import math
from typing import Annotated

from pydantic import Field

from cosim.base.fields import NonNegative, Positive
from cosim.monitoring.charts import MeanChart, Plot
from cosim.monitoring.samples import Band


class Ewma(MeanChart):
    """A chart of an exponentially weighted moving average, which finds small lasting shifts.

    It has the ports and events of all control charts. Its `statistic` starts at the mean, and moves by
    `weight` of the way to each sample.
    """

    weight: Annotated[Positive, Field(le=1)] = 0.2
    """The newest sample's weight. With 1, this is a Shewhart chart."""
    limit: NonNegative = 3.0
    """The distance of the limits, in the average's settled standard deviation: sd sqrt(weight/(2-weight))."""

    def plot(self) -> Plot:
        weight, average = self.weight, math.nan
        distance = self.limit * math.sqrt(weight / (2 - weight))

        def point(value: float, band: Band) -> tuple[float, float, float]:
            nonlocal average
            average = band.low if math.isnan(average) else average
            average += weight * (value - average)
            # A window that has turned constant has no spread, and the average only ever approaches it.
            average = average if band.spread else value
            return average, band.low - distance * band.spread, band.high + distance * band.spread

        return point
