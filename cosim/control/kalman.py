"""The Kalman filter."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from cosim.base.distributions import Floats
from cosim.base.durations import Period
from cosim.base.errors import InputError, Problem
from cosim.base.fields import Input, NonNegative, Number, Positive, SignalName
from cosim.base.settings import Settings
from cosim.control.model import Model, Sampled, unknown
from cosim.control.overrides import Override, Takeover
from cosim.control.riccati import MARGIN, riccati, unreachable
from cosim.kernel.clock import Phase
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal


class NoisyMeasurement(Settings):
    """A measurement of one of the model's outputs or states."""

    input: SignalName
    """The measured signal."""
    noise: Positive
    """The standard deviation of its error."""
    reuse: bool = False
    """Use the value at every sample. By default each update counts once, since a repeat tells nothing new."""
    replace: Override | None = None
    """An estimate to use in its place on a condition, or without a `value`, nothing."""


class Kalman(Component):
    """A linear Kalman filter. It skips measurements that are NaN, stale or not new, and predicts on.

    Ports, for each output and state X: `X` (the estimate, with its offset) and `sd.X`. For each measurement:
    `innovation.X` (measured less predicted; NaN when skipped) and `normalised.X` (that over its standard
    deviation). For each offset: `offset.X`. And `nis`, the normalised innovation squared, whose mean is the
    number of measurements used. Events: `replace` and `release`, with the measurement's name.
    """

    model: Model
    """The plant's linear model."""
    every: Period
    """The sampling period."""
    inputs: dict[str, Input] = Field(default_factory=dict)
    """A signal or a constant for each of the model's inputs. Its mean over the past period counts, so it may
    come from a controller that uses the estimate. While it is NaN or stale, its last value counts."""
    measurements: Annotated[dict[str, NoisyMeasurement], Field(min_length=1)]
    """By the name of the model's output or state."""
    process_noise: dict[str, NonNegative] = Field(default_factory=dict)
    """The standard deviation of what is added to a state, or to an input, at each sample."""
    offsets: dict[str, Positive] = Field(default_factory=dict)
    """Inputs or outputs that carry an unknown offset, with the standard deviation of its change per sample.
    As many as there are measurements make an `mpc` offset-free."""
    initial: dict[str, Number] = Field(default_factory=dict)
    """The first estimate of states. By default, the operating point."""
    initial_sd: dict[str, NonNegative] = Field(default_factory=dict)
    """The standard deviation of its error. By default, what the filter settles at."""

    def problems(self) -> Iterable[Problem]:
        yield from unknown(self.inputs, self.model.inputs, "input", "inputs")
        for name in self.model.inputs:
            if name not in self.inputs:
                yield Problem(f"the model's input '{name}' has no signal. Add it to `inputs`.")
        if not (self.offsets or any(self.process_noise.values()) or any(self.initial_sd.values())):
            yield Problem("with a perfect model it would ignore all measurements. Add `process_noise`.")

    def build(self, ctx: Context) -> None:
        if not (model := self.model.sampled(ctx, self.every)):
            raise InputError
        states = model.named_states
        if problems := [
            *unknown(self.measurements, model.variables, "output or state", "measurements"),
            *unknown(self.process_noise, [*states, *model.inputs], "state or input", "process_noise"),
            *unknown(self.offsets, [*model.inputs, *model.variables], "input, output or state", "offsets"),
            *unknown(self.initial, states, "state", "initial"),
            *unknown(self.initial_sd, states, "state", "initial_sd"),
        ]:
            raise InputError(*problems)
        estimator = Estimator(self, ctx, model.with_offsets(list(self.offsets)))
        ctx.provide(estimator)
        ctx.when_wired(estimator.schedule)


class Estimator:
    """A Kalman filter in one run. A controller that reads `updated` finds `estimate` up to date."""

    def __init__(self, settings: Kalman, ctx: Context, model: Sampled) -> None:
        self.model, self._settings, self._ctx = model, settings, ctx
        offsets, count = [f"offset.{name}" for name in settings.offsets], len(model.inputs)
        self._names = [*model.states, *offsets]
        self.estimate = self._by_state(settings.initial, [*model.x0, *np.zeros(len(offsets))])
        """The states, and then the offsets."""
        known = [*range(count), -1]
        self._a = np.eye(len(self._names))
        self._a[: len(model.a)] = np.hstack([model.a, model.b[:, count:-1]])
        self._b = np.pad(model.b[:, known], ((0, len(offsets)), (0, 0)))
        self._c, self._d = np.hstack([model.c, model.d[:, count:-1]]), model.d[:, known]
        self._rows = np.array([model.variables.index(name) for name in settings.measurements])
        self._variances = np.square([measurement.noise for measurement in settings.measurements.values()])
        noise = settings.process_noise | dict(zip(offsets, settings.offsets.values(), strict=True))
        through_inputs = self._b[:, :-1] * [noise.get(name, 0.0) for name in model.inputs]
        self._q = (
            np.diag(self._by_state(noise, np.zeros(len(self._a))) ** 2) + through_inputs @ through_inputs.T
        )
        self._covariance = self._first_covariance()

        self._inputs = _MeanInputs(ctx, [ctx.input(settings.inputs[name]) for name in model.inputs], model.u0)
        self._feeds = [_Feed(ctx, name, measurement) for name, measurement in settings.measurements.items()]
        measured = {name: feed.signal for name, feed in zip(settings.measurements, self._feeds, strict=True)}
        self._ports = [
            *(ctx.output(name, like=measured.get(name), recorded=True) for name in model.variables),
            *(ctx.output(f"sd.{name}", like=measured.get(name)) for name in model.variables),
            *(ctx.output(name) for name in offsets),
            *(ctx.output(f"innovation.{name}", like=signal) for name, signal in measured.items()),
            *(ctx.output(f"normalised.{name}") for name in measured),
            ctx.output("nis"),
        ]
        self.updated = self._ports[-1]

    def _by_state(self, values: Mapping[str, float], defaults: Iterable[float]) -> Floats:
        return np.array([values.get(name, x) for name, x in zip(self._names, defaults, strict=True)])

    def _first_covariance(self) -> Floats:
        c = self._c[self._rows]
        if mode := unreachable(self._a.T, c.T, self._names, 1 - MARGIN):
            raise InputError(
                f"the model is not detectable: {mode}, and no measurement shows it. "
                "Measure more, or estimate fewer offsets."
            )
        unsure = np.diag(self._by_state(self._settings.initial_sd, np.zeros(len(self._a))))
        if mode := unreachable(self._a, np.hstack([self._q, unsure]), self._names, 1 - MARGIN):
            raise InputError(
                f"{mode} and has no noise, so no measurement would ever correct it. "
                "Give it `process_noise`, or an `initial_sd`."
            )
        covariance = riccati(self._a.T, c.T / self._variances @ c, self._q)
        for name, sd in self._settings.initial_sd.items():
            row = self._names.index(name)
            covariance[row] = covariance[:, row] = 0
            covariance[row, row] = sd * sd
        return covariance

    def schedule(self) -> None:
        self._inputs.schedule()
        reads = [signal for feed in self._feeds for signal in feed.schedule()]
        self._ctx.every(self.model.every, self._sample, reads=reads)

    def _sample(self) -> None:
        if self._ctx.clock.now:
            self.estimate = self._a @ self.estimate + self._b @ self._inputs.take_mean(self.model.every)
            self._covariance = self._a @ self._covariance @ self._a.T + self._q
        direct, c = self._d @ self._inputs.values, self._c[self._rows]
        innovation = [feed.take() for feed in self._feeds] - c @ self.estimate - direct[self._rows]
        spread = c @ self._covariance @ c.T + np.diag(self._variances)
        used, nis = np.isfinite(innovation), math.nan
        if used.any():
            nis = self._correct(c[used], innovation[used], spread[used][:, used], self._variances[used])
        values = [
            self._c @ self.estimate + direct,
            np.sqrt(abs((self._c @ self._covariance * self._c).sum(axis=1))),
            self.estimate[len(self.model.a) :],
            innovation,
            innovation / np.sqrt(spread.diagonal()),
            [nis],
        ]
        for port, value in zip(self._ports, np.concatenate(values).tolist(), strict=True):
            port.set(value)

    def _correct(self, c: Floats, innovation: Floats, spread: Floats, variances: Floats) -> float:
        """Take in measurements, and return their normalised innovation squared."""
        inverse = np.linalg.inv(spread)
        gain = self._covariance @ c.T @ inverse
        self.estimate = self.estimate + gain @ innovation
        kept = np.eye(len(gain)) - gain @ c  # Joseph's form keeps the covariance positive despite rounding
        self._covariance = kept @ self._covariance @ kept.T + gain * variances @ gain.T
        return float(innovation @ inverse @ innovation)


class _Feed:
    """Hands out each update of a measurement once."""

    def __init__(self, ctx: Context, name: str, settings: NoisyMeasurement) -> None:
        self.ctx, self.signal, self.reuse = ctx, ctx.input(settings.input), settings.reuse
        key = ("measurements", name, "replace")
        self.takeover = Takeover(ctx, settings.replace, key, "replace") if settings.replace else None
        self.is_new = Signal("", ctx.clock, False)

    def schedule(self) -> list[Signal]:
        """Start listening, and tell what `take` depends on."""
        self.ctx.follow(
            [self.signal],
            lambda: self.is_new.set(True),
            reads=[self.signal],
            writes=[self.is_new],
            initially=False,
        )
        return [self.is_new, *(self.takeover.reads if self.takeover else [])]

    def take(self) -> float:
        value = self.signal.fresh if self.is_new.value or self.reuse else math.nan
        self.is_new.value = False
        return self.takeover.read(value) if self.takeover else value


class _MeanInputs:
    """The inputs as the plant takes them, followed by a constant 1."""

    def __init__(self, ctx: Context, signals: Sequence[Signal], initial: Floats) -> None:
        self.ctx, self.signals, self.since = ctx, signals, 0
        self.values, self.sums = np.append(initial, 1.0), np.zeros(len(signals) + 1)

    def schedule(self) -> None:
        self.ctx.follow(self.signals, self._note, phase=Phase.INPUT)

    def take_mean(self, period: int) -> Floats:
        self._add_up()
        mean, self.sums = self.sums / period, np.zeros(len(self.sums))
        return mean

    def _add_up(self) -> None:
        self.sums += self.values * (self.ctx.clock.now - self.since)
        self.since = self.ctx.clock.now

    def _note(self) -> None:
        self._add_up()
        for index, signal in enumerate(self.signals):
            if math.isfinite(value := signal.fresh):
                self.values[index] = value
