"""What control charts share: where their limits come from, and their ports."""

import math
from collections.abc import Callable, Iterable
from typing import Literal

from cosim.base.errors import InputError, Problem
from cosim.base.fields import NonNegative, Number, Positive, SignalName
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal
from cosim.monitoring.detector import NORMAL, Detector, Verdict
from cosim.monitoring.samples import Band, WholeRecord, Window, WindowLength, mean_and_sd

Baseline = Callable[[float], tuple[float, Band] | None]
"""Takes a new sample, and gives the sample to judge with its band; or None while it has too few."""
Plot = Callable[[float, Band], tuple[float, float, float]]
"""Takes a sample and its band, and gives the chart's statistic with its lower and upper limit."""


class Chart(Detector):
    """The base of control charts. A sample is abnormal if it takes the chart's statistic beyond a limit.

    Ports, besides those of all detectors: `statistic`, which is NaN for a sample that was not judged; its
    limits `low` and `high`; and `above` and `below`, which count the samples beyond them.
    """

    input: SignalName
    """The signal to watch."""
    limit: NonNegative = 3.0
    """The distance of the limits, in standard deviations."""
    window: WindowLength | None = None
    """Draw the limits from this many of the latest valid samples, among them the one that is judged."""
    centred: bool = False
    """Judge the window's middle sample. That needs later ones, so each verdict comes half a window late."""
    learn: WindowLength | Literal["all"] | None = None
    """Draw the limits once, from this many of the first valid samples, which must be healthy. With `all`,
    from the whole table, which works offline only."""
    min_spread: NonNegative = 0.0
    """The least spread to assume in the samples, such as the resolution of a coarse sensor."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if sum((ways := self.baselines()).values()) != 1:
            yield Problem(f"say where the limits come from, with exactly one of {', '.join(ways)}.")
        if self.centred and not (self.window and self.window % 2):
            yield Problem("only a `window` of odd length has a middle sample. Give one.", ("centred",))

    def baselines(self) -> dict[str, bool]:
        """The ways to get the limits, and whether the user chose each."""
        return {"`window`": self.window is not None, "`learn`": self.learn is not None}

    def band(self, ranked: list[float]) -> Band:
        """The band of these sorted samples."""
        return mean_and_sd(ranked)

    def plot(self) -> Plot:
        """A plot with no memory of earlier samples."""
        limit = self.limit
        return lambda value, band: (value, band.low - limit * band.spread, band.high + limit * band.spread)

    def scale(self, source: Signal) -> Signal | None:
        """The signal whose unit the statistic has."""
        return source

    def build(self, ctx: Context) -> None:
        self.draw(ctx)

    def draw(self, ctx: Context) -> list[Signal]:
        """Build the chart, and give the ports of its statistic and its two limits."""
        source = ctx.input(self.input, key=("input",))
        ports = [ctx.output(name, like=self.scale(source)) for name in ("statistic", "low", "high")]
        above, below = (ctx.output(name, initial=0.0) for name in ("above", "below"))
        baseline, plot, abnormal = self.baseline(ctx), self.plot(), Verdict(True, source.name)

        def judge(values: list[float]) -> Verdict | None:
            judged = None if math.isnan(values[0]) else baseline(values[0])
            if judged is None:
                ports[0].set(math.nan)
                return None
            statistic, lower, upper = point = plot(*judged)
            for port, value in zip(ports, point, strict=True):
                port.set(value)
            above.set(above.value + (statistic > upper))
            below.set(below.value + (statistic < lower))
            return NORMAL if lower <= statistic <= upper else abnormal

        def restart() -> None:
            nonlocal baseline, plot
            baseline, plot = self.baseline(ctx) if self.window else baseline, self.plot()

        self.watch(ctx, [source], judge, restart=restart)
        return ports

    def baseline(self, ctx: Context) -> Baseline:
        if self.window:
            return self._sliding(self.window)
        return self._first(self.learn) if isinstance(self.learn, int) else self._whole(ctx)

    def _sliding(self, length: int) -> Baseline:
        window, judged = Window(length), length // 2 if self.centred else -1

        def take(value: float) -> tuple[float, Band] | None:
            window.add(value)
            return (window.arrived[judged], self._floored(window.ranked)) if window.full else None

        return take

    def _first(self, count: int) -> Baseline:
        samples: list[float] = []
        band = None

        def take(value: float) -> tuple[float, Band] | None:
            nonlocal band
            if band:
                return value, band
            samples.append(value)
            band = self._learnt(samples) if len(samples) == count else None
            return None

        return take

    def _whole(self, ctx: Context) -> Baseline:
        record, band = ctx.shared(WholeRecord), Band(math.nan, math.nan, math.nan)

        def learn() -> None:
            nonlocal band
            with ctx.blame("learn"):
                if self.input not in record.values:
                    raise InputError(
                        "`all` needs future samples, so it works only offline, with `cosim detect`. "
                        "In a scenario, give a number of samples."
                    )
                band = self._learnt([value for value in record.values[self.input] if math.isfinite(value)])

        ctx.when_wired(learn)
        return lambda value: (value, band)

    def _floored(self, ranked: list[float]) -> Band:
        band = self.band(ranked)
        return band if band.spread >= self.min_spread else band._replace(spread=self.min_spread)

    def _learnt(self, samples: list[float]) -> Band:
        if samples and (band := self._floored(sorted(samples))).spread:
            return band
        raise InputError(
            f"the {len(samples)} valid samples of '{self.input}' show no spread, so any change would be "
            "abnormal. Learn from more samples, or give `min_spread`."
        )


class MeanChart(Chart):
    """The base of charts about a mean and a standard deviation, which may also be known beforehand."""

    mean: Number | None = None
    """The input's mean while all is well."""
    sd: Positive | None = None
    """The input's standard deviation while all is well."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if (self.mean is None) != (self.sd is None):
            yield Problem("`mean` and `sd` go together. Give both, or neither.")

    def baselines(self) -> dict[str, bool]:
        return super().baselines() | {"`mean` with `sd`": (self.mean, self.sd) != (None, None)}

    def baseline(self, ctx: Context) -> Baseline:
        if self.mean is None or self.sd is None:
            return super().baseline(ctx)
        band = Band(self.mean, self.mean, self.sd)
        return lambda value: (value, band)
