"""How an actuator's position moves towards its target. Reading the position never changes its course."""

import math

from cosim.base.durations import SECOND
from cosim.instruments.lag import Lag
from cosim.instruments.timer import Timer
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal

_STEPS_PER_TIME_CONSTANT = 32


class Slewing:
    """A rate limit alone: straight lines. While the target is NaN, so is the output, and nothing moves."""

    def __init__(self, ctx: Context, output: Signal, rate: float, position: float) -> None:
        self._output, self._rate, self._position, self._target = output, rate, position, math.nan
        self._arrival = Timer(ctx, lambda: output.ramp(self._target, 0.0))
        output.ramp(position, 0.0)

    def head_for(self, target: float, at_once: bool) -> None:
        if not math.isnan(self._output.value):
            self._position = self._output.value
        self._target, distance = target, target - self._position
        span = abs(distance) / self._rate * SECOND
        if at_once or not 1 <= span < math.inf:
            self._output.ramp(target, 0.0)
            self._arrival.set(None)
        else:
            self._output.ramp(self._position, math.copysign(self._rate, distance))
            self._arrival.set(int(span))


class Settling:
    """A lag, and after it a rate limit, which may be infinite.

    While the lag can outrun the limit, the two are followed in short steps from the last new target.
    """

    def __init__(self, ctx: Context, output: Signal, rate: float, position: float, lag: Lag) -> None:
        self._clock, self._output, self._rate, self._lag = ctx.clock, output, rate, lag
        self._step = max(1, round(lag.seconds * SECOND / _STEPS_PER_TIME_CONSTANT))
        self._position, self._target, self._outrun = position, math.nan, False
        if not math.isnan(position):
            lag.reset(position)
        output.compute(self._present, smooth=True)

    def head_for(self, target: float, at_once: bool) -> None:
        if at_once or target != self._target:
            if not math.isnan(present := self._present()):
                self._position = present
            self._target = target
            self._lag.feed(self._clock.now, target)
            if self._lag.valid and (at_once or math.isnan(self._position)):
                self._lag.reset(target)
                self._position = target
            self._outrun = self._rate < math.inf and self._lag.valid
        self._output.notify()

    def _present(self) -> float:
        lag, now = self._lag, self._clock.now
        while self._outrun and lag.time + self._step <= now:
            self._position = self._limited(lag.time + self._step)
            lag.advance(lag.time + self._step)
            self._outrun = lag.fastest() > self._rate
        return self._limited(now)

    def _limited(self, time: int) -> float:
        wanted = self._lag.at(time)
        if self._rate == math.inf:
            return wanted
        reach = self._rate * (time - self._lag.time) / SECOND
        return min(max(wanted, self._position - reach), self._position + reach)
