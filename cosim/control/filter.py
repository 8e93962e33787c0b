"""A linear filter with limits."""

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import mul
from typing import Annotated

import numpy as np
from pydantic import Field

from cosim.base.distributions import Floats
from cosim.base.durations import Duration, Period
from cosim.base.errors import Problem
from cosim.base.fields import Limits, Number, Positive, SignalName, one_or_more
from cosim.control.sampling import held
from cosim.kernel.clock import Phase
from cosim.kernel.component import Component
from cosim.kernel.context import Context

MAX_ORDER = 10


_Times = Annotated[tuple[Duration, ...], Field(max_length=MAX_ORDER), one_or_more(Duration, or_none=True)]
_Polynomial = Annotated[tuple[Number, ...], Field(min_length=1, max_length=MAX_ORDER + 1)]


class Filter(Component):
    """A sampled transfer function, the product of the factors given, with limits that do not wind up.

    It is exact for an input that is held between samples. It starts at rest, and holds while its input is
    NaN or stale. One with more poles than zeros, and an `initial` or an integrator, can close a loop.
    """

    input: SignalName
    """The signal to filter."""
    every: Period
    """The sampling period."""
    gain: Number = 1.0
    """A constant factor."""
    lag: _Times = ()
    """T in 1 / (1 + T s), or a list of them."""
    lead: _Times = ()
    """T in 1 + T s, or a list of them."""
    washout: Period | None = None
    """T in T s / (1 + T s)."""
    integrator: Period | None = None
    """T in 1 / (T s)."""
    numerator: _Polynomial = (1.0,)
    """The coefficients of a further factor's numerator, from the highest power of s down. s is in 1/s."""
    denominator: _Polynomial = (1.0,)
    """Those of its denominator."""
    bias: Number = 0.0
    """Added to the output, before the limits."""
    limits: Limits = (-math.inf, math.inf)
    """The output's [low, high]. The filter goes on from the limited value."""
    rate_limit: Positive | tuple[Positive, Positive] | None = None
    """The output's largest change per second, or [falling, rising]."""
    initial: Number | None = None
    """The output that it rests at before the start. By default it rests on its first valid input."""
    unit: str | None = None
    """The output's unit."""

    def problems(self) -> Iterable[Problem]:
        if not any(self.denominator):
            yield Problem("a denominator cannot be zero. Give a coefficient that is not.", ("denominator",))
            return
        numerator, denominator = self._polynomials()
        if len(numerator) > len(denominator):
            yield Problem("this has more zeros than poles, so it would need the future. Add a short `lag`.")
        elif len(denominator) > MAX_ORDER + 1:
            yield Problem(f"a filter has at most {MAX_ORDER} poles. Split it into two.")
        elif not np.isfinite([*numerator, *denominator]).all():
            yield Problem("the coefficients differ too much in size. Check them, and `every`.")
        elif self.initial is not None and self.washout and denominator[-1]:
            yield Problem("a washout can only rest at its `bias`. Remove this.", ("initial",))

    def _polynomials(self) -> tuple[Floats, Floats]:
        """The numerator and the monic denominator, with time counted in samples."""
        above: list[Sequence[float]] = [self.numerator, [self.gain], *([t.seconds, 1] for t in self.lead)]
        below: list[Sequence[float]] = [self.denominator, *([t.seconds, 1] for t in self.lag)]
        if self.washout:
            above.append([self.washout.seconds, 0])
            below.append([self.washout.seconds, 1])
        if self.integrator:
            below.append([self.integrator.seconds, 0])
        with np.errstate(all="ignore"):
            numerator, denominator = (_product(factors, self.every.seconds) for factors in (above, below))
            return numerator / denominator[0], denominator / denominator[0]

    def build(self, ctx: Context) -> None:
        ctx.when_wired(_Running(self, ctx, *self._polynomials()).schedule)


def _product(factors: Iterable[Sequence[float]], period: float) -> Floats:
    product = np.poly1d(reduce(np.convolve, factors, np.ones(1))).coeffs  # without leading zeros
    return np.asarray(product / period ** np.arange(len(product))[::-1], float)


class _Running:
    """In observable canonical form: the output is the first state plus `direct` times the input."""

    def __init__(self, settings: Filter, ctx: Context, numerator: Floats, denominator: Floats) -> None:
        self.settings, self.ctx = settings, ctx
        self.source = ctx.input(settings.input)
        numerator = np.pad(numerator, (len(denominator) - len(numerator), 0))
        self.direct, self.integrates = float(numerator[0]), not denominator[-1]
        self.steady_gain = 0.0 if self.integrates else float(numerator[-1] / denominator[-1])
        self.a, self.b = denominator[1:], numerator[1:] - self.direct * denominator[1:]
        rates = np.broadcast_to(settings.rate_limit or math.inf, 2) * settings.every.seconds
        self.fall, self.rise = rates.tolist()
        self.output = ctx.output(unit=settings.unit, like=self.source if self.steady_gain == 1 else None)
        self.state: list[float] | None = None
        self.rows: list[list[float]] = []
        self.cut = 0.0
        """What the limits have added to the last output."""
        if self.integrates or settings.initial is not None:
            start = 0.0 if settings.initial is None else settings.initial - settings.bias
            self._rest(start / self.steady_gain if self.steady_gain else 0.0, start)

    def schedule(self) -> None:
        ctx, every = self.ctx, self.settings.every
        ctx.on_start(self._discretise)
        if self.state and not self.direct:
            ctx.every(every, lambda: self._publish(0.0), reads=[])
            ctx.every(every, lambda: self._advance(self.source.fresh), phase=Phase.INPUT)
        else:
            ctx.every(every, self._sample, reads=[self.source])

    def _discretise(self) -> None:
        if not (order := len(self.a)):
            return
        continuous = np.eye(order, k=1)
        continuous[:, 0] = -self.a
        step, drive = held(continuous, self.b[:, None], 1.0)
        # A deadbeat observer's gain gives the state of a filter whose past outputs were the limited ones.
        seen = [np.linalg.matrix_power(step - np.eye(order), power)[0] for power in range(order)]
        correction = np.linalg.matrix_power(step, order) @ np.linalg.pinv(seen)[:, -1]
        self.rows = np.column_stack([step, drive, correction]).tolist()

    def _rest(self, given: float, result: float) -> None:
        """Take the state of a filter that has long had this input and, before the bias, this output."""
        low, high = self.settings.limits
        self.output.value = min(max(result + self.settings.bias, low), high)
        first = self.output.value - self.settings.bias - self.direct * given
        self.state = [first, *(self.a * first - self.b * given).tolist()][:-1]

    def _sample(self) -> None:
        given = self.source.fresh
        if not math.isfinite(given):
            self.output.set(self.output.value)
            return
        if self.state is None:
            self._rest(given, self.steady_gain * given)
        self._publish(given)
        self._advance(given)

    def _publish(self, given: float) -> None:
        (low, high), last = self.settings.limits, self.output.value
        unlimited = self.settings.bias + self.direct * given + (self.state[0] if self.state else 0.0)
        value = min(max(unlimited, low, last - self.fall), high, last + self.rise)
        self.cut = value - unlimited
        self.output.set(value)

    def _advance(self, given: float) -> None:
        if self.state and math.isfinite(given):
            terms = (*self.state, given, self.cut)
            self.state = [sum(map(mul, row, terms)) for row in self.rows]
