"""A sensor's sample, from the true value to the reading. It is the hottest path of most runs."""

import math
from array import array
from collections.abc import Callable, Iterator
from decimal import Decimal

from cosim.base.distributions import Floats
from cosim.instruments.health import Effect, Health
from cosim.kernel.signals import Signal

_BLOCK = 256


class Readout:
    """Applies the sensing, the fault, the noise, the range and the resolution.

    With many sensors, a sample costs what it must fetch into the processor's cache. So all that it touches
    is in one object's slots, and the noise is packed, where a closure and `one_by_one` would scatter them.
    """

    __slots__ = (
        "_draw",
        "_effect",
        "_health",
        "_high",
        "_low",
        "_noise",
        "_output",
        "_rounded",
        "_sense",
        "_source",
        "_truth",
    )

    def __init__(
        self,
        source: Signal,
        output: Signal,
        health: Health,
        *,
        sense: Effect | None,
        noise: Callable[[int], Floats] | None,
        ends: tuple[float, float],
        resolution: float | None,
    ) -> None:
        """`noise` draws that many values."""
        self._source, self._output, self._health, self._sense = source, output, health, sense
        self._draw, (self._low, self._high) = noise, ends
        self._noise: Iterator[float] = iter(())
        self._rounded = _rounding(resolution, *ends) if resolution else None
        self._truth, self._effect = math.nan, health.effect
        health.watch(self._take_effect)

    def sample(self) -> None:
        value = self._truth = self._source.value
        if self._sense is not None:
            value = self._sense(value)
        noise = 0.0
        if self._draw is not None:  # in every state, so that a fault leaves the later noise as it was
            try:
                noise = next(self._noise)
            except StopIteration:
                self._noise = iter(array("d", self._draw(_BLOCK).tobytes()))
                noise = next(self._noise)
        if self._effect is not None:
            if self._health.replaces:
                self._output.set(self._effect(self._readable(value)))
                return
            value = self._effect(value)
        value += noise
        if value < self._low:
            value = self._low
        elif value > self._high:
            value = self._high
        self._output.set(value if self._rounded is None else self._rounded(value))

    def error(self) -> float:
        reading: float = self._output.value
        return reading - self._truth

    def _readable(self, value: float) -> float:
        """Within the range and resolution, as a sensor that is stuck before its first reading keeps it."""
        value = min(max(value, self._low), self._high)
        return value if self._rounded is None else self._rounded(value)

    def _take_effect(self) -> None:
        self._effect = self._health.effect


def _rounding(step: float, low: float, high: float) -> Effect:
    """Rounds to the multiple of `step` as it is written, so that three steps of 0.1 are 0.3."""
    numerator, denominator = Decimal(repr(step)).as_integer_ratio()

    def rounded(value: float) -> float:
        steps = value / step
        return min(max(round(steps) * numerator / denominator, low), high) if steps - steps == 0 else value

    return rounded
