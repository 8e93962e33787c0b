"""The cumulative sum chart."""

from cosim.base.fields import NonNegative, Positive
from cosim.kernel.signals import Signal
from cosim.monitoring.charts import MeanChart, Plot
from cosim.monitoring.samples import Band


class Cusum(MeanChart):
    """A two-sided cumulative sum chart, which finds a lasting shift of a known size soonest.

    With z the sample's distance from the mean in standard deviations, it keeps up = max(0, up + z - shift/2)
    and down = max(0, down - z - shift/2). It has the ports and events of all control charts, and its
    `statistic` is up, or -down if that is larger.
    """

    shift: Positive = 1.0
    """The shift to look for, in standard deviations. It is twice the k of the textbooks."""
    limit: NonNegative = 5.0
    """The largest normal sum, in standard deviations: the h of the textbooks."""
    rezero: bool = False
    """Start a sum from zero once it is beyond the limit. A lasting shift then gives repeated short alarms."""

    def scale(self, source: Signal) -> None:
        return None

    def plot(self) -> Plot:
        slack, limit, rezero = self.shift / 2, self.limit, self.rezero
        up = down = 0.0

        def point(value: float, band: Band) -> tuple[float, float, float]:
            nonlocal up, down
            distance = band.standardised(value)
            up, down = max(0.0, up + distance - slack), max(0.0, down - distance - slack)
            statistic = up if up >= down else -down
            if rezero:
                up, down = up * (up <= limit), down * (down <= limit)
            return statistic, -limit, limit

        return point
