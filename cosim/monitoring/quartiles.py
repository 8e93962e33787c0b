"""A chart with the fences of a box plot."""

from cosim.base.fields import NonNegative
from cosim.monitoring.charts import Chart
from cosim.monitoring.samples import Band, quantile


class Quartiles(Chart):
    """A chart whose limits lie below the first quartile and above the third, which suits skewed data.

    It has the ports and events of all control charts, and its `statistic` is the sample.
    """

    limit: NonNegative = 1.5
    """The distance of the limits from the quartiles, in interquartile ranges."""

    def band(self, ranked: list[float]) -> Band:
        first, third = quantile(ranked, 0.25), quantile(ranked, 0.75)
        return Band(first, third, third - first)
