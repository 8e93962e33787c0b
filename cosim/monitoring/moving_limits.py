"""A chart whose limits follow the operating point, but never close in on it."""

from cosim.base.fields import NonNegative
from cosim.kernel.context import Context
from cosim.monitoring.charts import Baseline, Chart
from cosim.monitoring.samples import Band, Window, WindowLength, quantile


class MovingLimits(Chart):
    """A chart about a moving mean, whose limits stay apart even while the signal is quiet.

    Their distance from the mean is `limit` times the window's standard deviation, plus `typical` times the
    median of those deviations, plus `span` times the samples' range, both over the `history`. It has the
    ports and events of all control charts, and its `statistic` is the sample.
    """

    window: WindowLength
    """How many of the latest valid samples give the moving mean and standard deviation."""
    limit: NonNegative = 2.0
    """The weight of the window's standard deviation."""
    typical: NonNegative = 2.0
    """The weight of the median of the windows' standard deviations."""
    span: NonNegative = 0.002
    """The weight of the distance from the lowest sample to the highest."""
    history: WindowLength = 10_000
    """How many of the latest judged samples give that median and that distance."""

    def baseline(self, ctx: Context) -> Baseline:
        moving, samples, spreads = super().baseline(ctx), Window(self.history), Window(self.history)

        def take(value: float) -> tuple[float, Band] | None:
            if (judged := moving(value)) is None:
                return None
            sample, band = judged
            samples.add(sample)
            spreads.add(band.spread)
            margin = self.typical * quantile(spreads.ranked, 0.5)
            margin += self.span * (samples.ranked[-1] - samples.ranked[0])
            return sample, Band(band.low - margin, band.high + margin, band.spread)

        return take
