"""A response lag 1 / (1 + Ts)^n, solved exactly for an input that holds or ramps between its updates."""

import math
from collections.abc import Iterable
from functools import lru_cache
from typing import Annotated

import numpy as np
from pydantic import Field

from cosim.base.distributions import Floats
from cosim.base.durations import SECOND, Duration
from cosim.base.errors import Problem
from cosim.kernel.component import Component

MAX_ORDER = 20


class Lagging(Component):
    """The options of a component that has a response lag."""

    lag: Duration | None = None
    """The time constant T of the response 1 / (1 + Ts)^n."""
    t90: Duration | None = None
    """In place of `lag`: the time in which the response to a step reaches 90 %."""
    order: Annotated[int, Field(ge=1, le=MAX_ORDER)] | None = None
    """The n of the response. By default 1, or the preset's."""

    def problems(self) -> Iterable[Problem]:
        if self.lag is not None and self.t90 is not None:
            yield Problem("give either `lag` or `t90`, not both.", ("t90",))
        if self.order and self.lag is None and self.t90 is None and not getattr(self, "preset", None):
            yield Problem("this is the order of a lag. Add `lag` or `t90`.", ("order",))

    def response(self, preset_seconds: float, preset_order: int) -> "Lag | None":
        order = self.order or preset_order
        if self.t90 is not None:
            seconds = self.t90.seconds / _time_constants_to_90(order)
        else:
            seconds = preset_seconds if self.lag is None else self.lag.seconds
        return Lag(seconds, order) if seconds else None


class Lag:
    """Equal first-order stages in a row, which start at rest at the first input.

    While the input is not finite, the output is NaN and the stages keep what they have. With no stages, the
    output is the input.
    """

    def __init__(self, seconds: float, order: int) -> None:
        self.seconds, self.order = seconds, order
        self.time = 0
        """The instant that the stages have reached."""
        self.valid = self._started = False
        self._held = math.nan
        """The input, while it is known to be constant."""
        self._state = np.zeros(order + 2)
        """The input's slope, the input, and the stages."""

    def reset(self, value: float) -> None:
        """Come to rest at `value`."""
        self._state[0], self._state[1:] = 0.0, value
        self.valid, self._started, self._held = True, True, value

    def feed(self, now: int, value: float, slope: float = 0.0) -> None:
        """From `now` on, the input is `value`, and changes by `slope` per second."""
        self.advance(now)
        if value == self._held and not slope:
            return
        self.valid = value - value == 0
        if self.valid and not self._started:
            self.reset(value)
        self._held = math.nan if slope else value
        if self.valid:
            self._state[0], self._state[1] = slope, value

    def advance(self, now: int) -> None:
        if now != self.time and self.valid:
            self._state = _propagator(self.seconds, self.order, now - self.time).dot(self._state)
        self.time = now

    def at(self, now: int) -> float:
        """The output at an instant from `time` on. Asking changes nothing."""
        if not self.valid:
            return math.nan
        if now == self.time:
            return self._state.item(-1)
        return float(_propagator(self.seconds, self.order, now - self.time)[-1].dot(self._state))

    def fastest(self) -> float:
        """A bound on the output's speed for as long as the input holds."""
        return float(np.abs(np.diff(self._state[1:])).max()) / self.seconds


class IntegratingLag(Lag):
    """A lag that also integrates its output, over the time in which that is not NaN."""

    area = 0.0
    covered = 0
    """The nanoseconds that `area` spans."""

    def advance(self, now: int) -> None:
        span = now - self.time
        if not (span and self.valid):
            self.time = now
            return
        slope, value, *before = self._state.tolist()
        super().advance(now)
        # A stage's input exceeds its output by T times its speed, so the areas differ by T times its change.
        stored = self.seconds * (sum(self._state.tolist()[2:]) - sum(before))
        self.area += (value + slope * span / SECOND / 2) * span / SECOND - stored
        self.covered += span


@lru_cache(maxsize=512)
def _propagator(seconds: float, order: int, span: int) -> Floats:
    """The matrix that takes a lag's state `span` nanoseconds ahead."""
    elapsed = span / SECOND
    matrix = np.identity(order + 2)
    matrix[1, 0] = elapsed
    weights = _poisson(elapsed / seconds, order) if order else []
    for n in range(1, order + 1):
        # Stage n tends to the input of n time constants ago, and inherits the earlier stages' deviations.
        inherited = weights[n - 1 :: -1]
        behind = sum(stage * weight for stage, weight in enumerate(inherited, start=1)) - n
        matrix[n + 1, : n + 2] = elapsed + seconds * behind, 1 - sum(inherited), *inherited
    return matrix


def _poisson(mean: float, terms: int) -> list[float]:
    weights = [math.exp(-mean)]
    for k in range(1, terms):
        weights.append(weights[-1] * mean / k)
    return weights


@lru_cache(maxsize=MAX_ORDER)
def _time_constants_to_90(order: int) -> float:
    low, high = 0.0, 3.0 * order
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if sum(_poisson(middle, order)) > 0.1 else (low, middle)
    return high
