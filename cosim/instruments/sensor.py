"""The sensor."""

import math
from collections import deque
from collections.abc import Iterable
from functools import partial
from typing import Annotated, Literal, NamedTuple

from pydantic import Field, PlainValidator, WithJsonSchema

from cosim.base.distributions import RandomNumber
from cosim.base.durations import SECOND, UNITS, Duration, Period
from cosim.base.errors import Problem
from cosim.base.fields import Limits, Positive, SignalName
from cosim.base.validation import missing_key
from cosim.instruments.curve import Curve
from cosim.instruments.faults import Faults
from cosim.instruments.health import Effect, Health
from cosim.instruments.lag import IntegratingLag, Lag, Lagging
from cosim.instruments.readout import Readout
from cosim.kernel.clock import Phase
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal

_MINUTE = UNITS["min"]
_PRESET_NOISE = 0.025


class _Class(NamedTuple):
    """A sensor class of Rieger et al. (2003), with the time constants of the IWA's wastewater benchmark."""

    lag_seconds: float = 0.0
    order: int = 1
    hold: int = 0
    delay: int = 0


_CLASSES = {
    None: _Class(),
    "A": _Class(60 / 3.89, 2),
    "B0": _Class(600 / 11.7724, 8),
    "B1": _Class(600 / 11.7724, 8, 5 * _MINUTE),
    "C0": _Class(1200 / 11.7724, 8),
    "C1": _Class(1200 / 11.7724, 8, 5 * _MINUTE),
    "D": _Class(hold=30 * _MINUTE, delay=30 * _MINUTE),
}


def _noise(value: object) -> float | RandomNumber:
    noise = RandomNumber.parse(value)
    if noise.kind != "fixed":
        return noise
    if noise.mean < 0:
        raise ValueError(f"a bare number is a standard deviation, so at least 0, and this is {noise.mean:g}.")
    return noise.mean


_Noise = Annotated[
    float | RandomNumber,
    PlainValidator(_noise),
    WithJsonSchema(RandomNumber.json_schema() | {"title": "standard deviation or distribution"}),
]


class Sensor(Lagging):
    """Samples a signal at 0, `every`, and so on.

    The value passes through `curve`, the response lag, `average`, `delay`, the fault, `noise`, `range` and
    `resolution`, in that order. A stuck, failed or calibrating sensor gives a constant, without noise.

    Ports: `state`, its health; `error`, the reading less the input at the instant that it was sampled.
    Events: `state`, at each change of health.
    """

    input: SignalName
    """The true value."""
    every: Period | None = None
    """The sampling period. With a preset it is 1 min by default, and never less than the class's hold."""
    preset: Literal["A", "B0", "B1", "C0", "C1", "D"] | None = None
    """A class of Rieger et al. (2003). It gives the lag, hold, delay and noise that are not given here."""
    curve: Curve | None = None
    """The reading for a true value x: coefficients [c0, c1, ...], points [[x, reading], ...] or a formula."""
    average: Period | None = None
    """A measuring time: each sample is the mean over this long before it."""
    delay: Duration | None = None
    """How long after its sampling a value is reported. Until the first one, the output is NaN."""
    noise: _Noise | None = None
    """The standard deviation of normal white noise, or the distribution of what is added to each sample. By
    default none, or with a preset, a standard deviation of 2.5 % of the range's top."""
    range: Limits = (-math.inf, math.inf)
    """The [low, high] to which readings are clipped."""
    resolution: Positive | None = None
    """Readings are rounded to a multiple of this."""
    unit: str | None = None
    """The reading's unit. By default, the input's."""
    faults: Faults = Field(default_factory=Faults)
    """How its health changes."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if not self.every and not self.preset:
            yield missing_key("every")
        if self.preset and self.noise is None and math.isinf(self.range[1]):
            yield Problem("a class's noise is 2.5 % of the range's top. Add `range` or `noise`.", ("preset",))
        yield from self.faults.range_problems(self.range, sampled=True)

    def build(self, ctx: Context) -> None:
        preset = _CLASSES[self.preset]
        period = Period(max(self.every or _MINUTE, preset.hold))
        delay = Duration(preset.delay if self.delay is None else self.delay)
        source = ctx.input(self.input)
        output = ctx.output(unit=self.unit, like=source)
        sense = self._sensing(ctx, source, period)
        if delay:
            source, sense = _delayed(ctx, source, sense, period)
        error = ctx.output("error", like=output)
        noise = self._noise_distribution()
        readout = Readout(
            source,
            output,
            Health(ctx, self.faults, output, self.range, sampled=True),
            sense=sense,
            noise=partial(noise.draw, ctx.rng("noise")) if noise else None,
            ends=self.range,
            resolution=self.resolution,
        )
        ctx.every(period, readout.sample, offset=delay, reads=[source], writes=[output, error])
        # The error is computed only when it is read, and its followers wake with those of the reading.
        error.compute(readout.error, continuous=False)
        ctx.on_start(lambda: output.followers.extend(error.followers))

    def _noise_distribution(self) -> RandomNumber | None:
        if isinstance(self.noise, RandomNumber):
            return self.noise
        sd = _PRESET_NOISE * abs(self.range[1]) if self.preset and self.noise is None else self.noise
        return RandomNumber("normal", (0.0, sd)) if sd else None

    def _sensing(self, ctx: Context, source: Signal, period: Period) -> Effect | None:
        """What turns the true value at a sample into the value that a healthy sensor senses."""
        preset, clock = _CLASSES[self.preset], ctx.clock
        curve = self.curve.function() if self.curve else None
        response = self.response(preset.lag_seconds, preset.order)
        if self.average:
            response = IntegratingLag(response.seconds, response.order) if response else IntegratingLag(0, 0)
        if response is None:
            return curve
        lag: Lag = response

        def feed() -> None:
            if curve:
                lag.feed(clock.now, curve(source.value))
            else:
                lag.feed(clock.now, source.value, source.slope)

        def sense(_: float) -> float:
            feed()
            return lag.at(lag.time)

        ctx.follow([source], feed, reads=[source], writes=[])
        if self.average and isinstance(lag, IntegratingLag):
            return _averaged(ctx, lag, sense, period, self.average)
        return sense


def _averaged(ctx: Context, lag: IntegratingLag, sense: Effect, period: Period, span: int) -> Effect:
    """The mean over `span` before each sample, or over the part of that which has a value."""
    begun_before_the_run = -(-span // period)
    openings: deque[tuple[float, int]] = deque()

    def open_window() -> None:
        sense(0.0)  # an input that changes between its updates is read afresh
        openings.append((lag.area, lag.covered))

    def mean(value: float) -> float:
        nonlocal begun_before_the_run
        present = sense(value)
        area, covered = (0.0, 0) if begun_before_the_run > 0 else openings.popleft()
        begun_before_the_run -= 1
        return (lag.area - area) * SECOND / (lag.covered - covered) if lag.covered > covered else present

    ctx.every(period, open_window, offset=Duration(-span % period), phase=Phase.OBSERVE)
    return mean


def _delayed(ctx: Context, source: Signal, sense: Effect | None, period: Period) -> tuple[Signal, Effect]:
    """The true value and the sensing, both as they were at the sample that is reported now."""
    waiting: deque[tuple[float, float]] = deque()
    earlier = Signal(source.name, ctx.clock)
    earlier.compute(lambda: waiting[0][0], continuous=False)

    def take() -> None:
        value = source.value
        waiting.append((value, sense(value) if sense else value))

    ctx.every(period, take, phase=Phase.OBSERVE)
    return earlier, lambda _: waiting.popleft()[1]
