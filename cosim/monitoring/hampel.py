"""The Hampel identifier."""

from cosim.base.fields import NonNegative
from cosim.kernel.context import Context
from cosim.monitoring.charts import Chart
from cosim.monitoring.samples import Band, quantile

SD_PER_MAD = 1.4826
"""The standard deviation of normal samples, over their median absolute deviation."""


class Hampel(Chart):
    """A chart about the median, with limits from the median absolute deviation, which outliers do not widen.

    It has the ports and events of all control charts, and its `statistic` is the sample. The port `value`
    is that sample, or the median in place of an abnormal one.
    """

    limit: NonNegative = 3.0
    """The distance of the limits, in units of 1.4826 median absolute deviations."""

    def band(self, ranked: list[float]) -> Band:
        median = quantile(ranked, 0.5)
        return Band(median, median, SD_PER_MAD * quantile(sorted([abs(x - median) for x in ranked]), 0.5))

    def build(self, ctx: Context) -> None:
        chart = self.draw(ctx)

        def validated() -> float:
            sample, lower, upper = (port.value for port in chart)
            return float((lower + upper) / 2 if sample < lower or sample > upper else sample)

        ctx.derive(ctx.output("value", like=chart[0]), chart, validated)
