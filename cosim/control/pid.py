"""The PID controller."""

import math

from cosim.base.durations import Duration, Period
from cosim.base.fields import Input, Limits, Number, SignalName
from cosim.kernel.component import Component
from cosim.kernel.context import Context


class Pid(Component):
    """A sampled PID controller.

    At each sample, e = setpoint - input and I += kp * e * every / ti, and the output is bias + kp * e + I,
    plus the derivative term, within `limits`. On NaN it holds; before the first valid input it gives `bias`.
    """

    input: SignalName
    """The measurement."""
    setpoint: Input
    """A signal or a constant."""
    every: Period
    """The sampling period."""
    kp: Number
    """The gain. Make it negative where more output lowers the measurement."""
    ti: Period | None = None
    """The integral time. Without it there is no integral action."""
    td: Duration = Duration(0)
    """The derivative time. The derivative acts on the measurement, so a new set point gives no kick."""
    bias: Number = 0.0
    """The output at zero error and zero integral."""
    limits: Limits = (-math.inf, math.inf)
    """The output's [low, high]. The integral grows no further than what takes the output to a limit."""
    unit: str | None = None
    """The output's unit."""

    def build(self, ctx: Context) -> None:
        measurement, setpoint = ctx.input(self.input), ctx.input(self.setpoint)
        (low, high), kp, bias = self.limits, self.kp, self.bias
        output = ctx.output(initial=min(max(bias, low), high), unit=self.unit)
        ki, kd = kp * self.every / self.ti if self.ti else 0.0, kp * self.td / self.every
        integral, previous = 0.0, math.nan

        def sample() -> None:
            nonlocal integral, previous
            measured = measurement.value
            error = setpoint.value - measured
            if error - error != 0:  # NaN or infinite
                previous = math.nan
                output.set(output.value)
                return
            rest = bias + kp * error
            if kd:
                rest -= kd * (measured - previous) if previous == previous else 0.0
                previous = measured
            grown = integral + ki * error
            value = rest + grown
            if value > high:
                value, grown = high, min(grown, max(integral, high - rest))
            elif value < low:
                value, grown = low, max(grown, min(integral, low - rest))
            integral = grown
            output.set(value)

        ctx.every(self.every, sample)
