"""Percentiles of a whole run, in bounded memory."""

import math
from typing import Annotated

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from cosim.base.distributions import Floats
from cosim.base.fields import Number, SignalName
from cosim.kernel.component import ReadKpi
from cosim.kernel.context import Context
from cosim.results.segments import History, Segments
from cosim.results.window import WindowKpi

Percent = Annotated[Number, Field(ge=0, le=100)]

MOST_KNOTS = 2**15
_BATCH = 2**14
_HUGE = 2.0**1000
"""Stands for infinity, so that differences of values stay finite."""


class Histogram:
    """How weight is spread over values: a lump on each knot, and an even spread between neighbours.

    That is exact until there are more than `MOST_KNOTS` knots. From then on, they are rounded to as many
    significant bits as will fit. Values of one sign that span nine decades keep at least 10, or 0.1 %.
    """

    def __init__(self) -> None:
        self._knots, self._lumps, self._spreads = np.empty(0), np.empty(0), np.empty(0)
        self._bits = 53
        self._batch: list[Floats] = []
        self._batched = 0

    def add(self, weights: Floats, first: Floats, last: Floats) -> None:
        """Spread each weight evenly over the values from `first` to `last`, none of which is NaN."""
        pieces = np.stack([weights, np.minimum(first, last), np.maximum(first, last)])[:, weights > 0]
        self._batch.append(pieces.clip(-_HUGE, _HUGE))
        self._batched += len(weights)
        if self._batched >= _BATCH:
            self._merge()

    def percentile(self, percent: float) -> float:
        """The lowest value at or below which that share of the weight lies. NaN if there is no weight."""
        self._merge()
        if not self._knots.size:
            return math.nan
        # The cumulative weight, after each knot's lump and after each spread in turn.
        steps = np.column_stack([self._lumps, np.append(self._spreads, 0.0)]).ravel()[:-1]
        totals = np.cumsum(steps)
        wanted = totals[-1] * percent / 100
        step = int(np.searchsorted(totals, wanted * (1 - 1e-12))) if percent < 100 else len(steps) - 1
        value = self._knots[step // 2]
        if step % 2:
            value += min(1, (wanted - totals[step - 1]) / steps[step]) * (self._knots[step // 2 + 1] - value)
        return float(value) if abs(value) < _HUGE else math.copysign(math.inf, value)

    def _merge(self) -> None:
        knots = self._knots
        known = np.stack([self._lumps, knots, knots]), np.stack([self._spreads, knots[:-1], knots[1:]])
        pieces = np.hstack([*known, *self._batch])
        pieces = pieces[:, pieces[0] > 0]
        self._batch, self._batched = [], 0
        weights, ends = pieces[0], _rounded(pieces[1:], self._bits)
        knots, places = np.unique(ends.ravel(), return_inverse=True)
        while len(knots) > MOST_KNOTS:
            self._bits -= 1
            knots, merged = np.unique(_rounded(knots, self._bits), return_inverse=True)
            places = merged[places]
        low, high = places.reshape(2, -1)
        flat = low == high
        self._knots, self._lumps = knots, np.bincount(low[flat], weights[flat], len(knots)).astype(float)
        low, high, gaps = low[~flat], high[~flat], np.diff(knots)
        self._spreads = gaps * _range_sums(weights[~flat] / (knots[high] - knots[low]), low, high, len(gaps))


def _rounded(values: Floats, bits: int) -> Floats:
    """To that many significant bits. What is closer to zero than 1e-200 is zero, lest densities overflow."""
    mantissas, exponents = np.frexp(np.where(np.abs(values) < 1e-200, 0.0, values))
    return np.asarray(np.ldexp(np.rint(np.ldexp(mantissas, bits)), exponents - bits))


def _range_sums(amounts: Floats, low: NDArray[np.intp], high: NDArray[np.intp], size: int) -> Floats:
    """For each index below `size`, the sum of the amounts whose range from `low` up to `high` holds it.

    Ranges are halved as in a segment tree. A running sum would be simpler, but it subtracts, and so the
    rounding of one nearly flat ramp's huge density would swamp all the others.
    """
    if not amounts.size:
        return np.zeros(size)
    odd_low, odd_high = low % 2 == 1, high % 2 == 1
    sums = np.zeros(size)
    sums += np.bincount(low[odd_low], amounts[odd_low], size)
    sums += np.bincount(high[odd_high] - 1, amounts[odd_high], size)
    low, high = (low + 1) // 2, high // 2
    rest = low < high
    return sums + np.repeat(_range_sums(amounts[rest], low[rest], high[rest], (size + 1) // 2), 2)[:size]


class Percentile(WindowKpi):
    """The value at or below which the signal stays for `percent` of the time in which it is not NaN.

    It is exact, for ramps such as a link's age too, up to 32,768 different values at the signal's updates.
    Beyond that it is within 0.1 % where those have one sign and span at most nine decades, and closer where
    they span less.
    """

    signal: SignalName
    """The signal to watch."""
    percent: Percent
    """From 0 to 100: 50 gives the median."""

    def build(self, ctx: Context) -> ReadKpi:
        signal, histogram = ctx.input(self.signal), Histogram()

        def consume(block: Segments) -> None:
            known = block.known()
            histogram.add(known.seconds, known.first, known.last)

        history = History(ctx, signal, self.window(ctx), consume)

        def read() -> tuple[float, str]:
            history.finish()
            return histogram.percentile(self.percent), signal.unit

        return read
