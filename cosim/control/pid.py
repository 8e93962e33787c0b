"""The PID controller."""

import math
from collections.abc import Callable, Iterable
from typing import Annotated, Literal

from pydantic import StrictBool

from cosim.base.durations import Duration, Period
from cosim.base.errors import Problem
from cosim.base.fields import ComponentName, Input, Limits, Number, SignalName, one_or_more
from cosim.base.formula import is_true
from cosim.kernel.clock import Phase
from cosim.kernel.component import Component
from cosim.kernel.context import Context


class Pid(Component):
    """A sampled PID controller.

    At each sample, e = setpoint - input and I += kp * e * every / ti, and the output is bias + kp * e + I,
    plus the derivative term and `feedforward`, within `limits`. On NaN it holds; before the first valid input
    it gives `bias`.

    Events: `mode`, with `manual` or `auto`.
    """

    input: SignalName
    """The measurement."""
    setpoint: Input
    """A signal or a constant. A stale set point stays in use."""
    every: Period
    """The sampling period."""
    kp: Number
    """The gain. Make it negative where more output lowers the measurement."""
    ti: Period | None = None
    """The integral time. Without it there is no integral action."""
    td: Duration = Duration(0)
    """The derivative time. The derivative acts on the measurement, so a new set point gives no kick."""
    tf: Duration = Duration(0)
    """The time constant of the derivative's filter; a tenth of `td` is usual."""
    tt: Period | None = None
    """The tracking time of back-calculation: I += (applied - unlimited output) * min(every / tt, 1)."""
    bias: Number = 0.0
    """The output at zero error and zero integral."""
    feedforward: SignalName | None = None
    """Added to the output, before the limits. While it is missing or stale, its last value counts."""
    limits: Limits = (-math.inf, math.inf)
    """The output's [low, high]. Without `tt` or `track`, the integral stops where it reaches a limit."""
    track: SignalName | None = None
    """What is really applied, such as a selector's output. The integral follows it within `tt`, or `ti`."""
    inner: Annotated[tuple[ComponentName, ...], one_or_more(ComponentName, or_none=True)] = ()
    """The PIDs whose set points rise with this output. The integral stops while none of them can follow."""
    manual: Input | StrictBool | None = None
    """A signal or a constant. While it is true, the output is `manual_output`. With `ti`, the return is
    bumpless."""
    manual_output: Input | None = None
    """The output in manual mode. By default it is `track`, or else the output stays where it was."""
    on_stale: Literal["continue", "hold"] = "continue"
    """While a link marks the input stale: continue with the value that the link gives, or hold as on NaN."""
    unit: str | None = None
    """The output's unit."""

    def problems(self) -> Iterable[Problem]:
        unused = [
            ("tt", "ti", self.tt and not self.ti),
            ("track", "ti", self.track and not self.ti),
            ("manual_output", "manual", self.manual_output is not None and self.manual is None),
        ]
        for key, needed, lacking in unused:
            if lacking:
                yield Problem(f"this has no effect without `{needed}`. Add that, or remove this.", (key,))

    def build(self, ctx: Context) -> None:
        loop = _Loop(self, ctx)
        ctx.provide(loop)
        ctx.when_wired(loop.schedule)


class _Loop:
    """A PID in one run. The outer loop of a cascade asks it whether it can follow."""

    def __init__(self, pid: Pid, ctx: Context) -> None:
        self.pid, self.ctx = pid, ctx
        self.measurement, self.setpoint = ctx.input(pid.input), ctx.input(pid.setpoint)
        self.feedforward, self.track, self.manual, self.manual_output = (
            None if source is None else ctx.input(source)
            for source in (pid.feedforward, pid.track, pid.manual, pid.manual_output)
        )
        self.low, self.high = pid.limits
        self.output = ctx.output(initial=self._limited(pid.bias), unit=pid.unit)
        self.ki = pid.kp * pid.every / pid.ti if pid.ti else 0.0
        tracking_time = pid.tt or (pid.ti if pid.track else None)
        self.kt = min(pid.every / tracking_time, 1.0) if tracking_time else 0.0
        self.integral = self.derivative = self.forward = 0.0
        self.measured = self.applied = math.nan
        self.in_manual = self.overridden = self.has_outer = False
        self.inners: list[_Loop] = []
        for name in pid.inner:
            if name == ctx.name:
                ctx.problem("a PID cannot be its own inner loop. Name another.", "inner")
            elif inner := ctx.find(name, _Loop, "PID", key=("inner",)):
                inner.has_outer = True
                self.inners.append(inner)

    def schedule(self) -> None:
        pid = self.pid
        extras = [signal for signal in (self.feedforward, self.manual, self.manual_output) if signal]
        plain = not (extras or pid.td or self.track or self.inners or self.has_outer)
        reads = [self.measurement, self.setpoint, *extras]
        self.ctx.every(pid.every, self._shortcut() if plain else self._sample, reads=reads)
        if self.track:
            # What is applied depends on the output, so it is read once the signals have flowed.
            self.ctx.every(pid.every, self._follow_track, phase=Phase.INPUT)

    def can_follow(self, change: float) -> bool:
        """Whether, as of its last sample, this loop would act on such a change of its set point."""
        if self.in_manual or math.isnan(self.measured):
            return False
        push = change * self.pid.kp
        free = self.output.value < self.high if push > 0 else self.output.value > self.low
        return free and self._is_followed(push)

    def _is_followed(self, change: float) -> bool:
        return not self.inners or any(inner.can_follow(change) for inner in self.inners)

    def _shortcut(self) -> Callable[[], None]:
        """`_sample` for a plain PI controller, quick while the input is valid and no limit is reached."""
        measurement, setpoint, output = self.measurement, self.setpoint, self.output
        stale = measurement.stale or self.ctx.input(0.0)
        bias, kp, ki, low, high = self.pid.bias, self.pid.kp, self.ki, self.low, self.high

        def sample() -> None:
            error = setpoint.value - measurement.value
            integral = self.integral + ki * error
            value = bias + kp * error + integral
            if low < value < high and not stale.value:
                self.integral = integral
                output.set(value)
            else:
                self._sample()

        return sample

    def _sample(self) -> None:
        pid = self.pid
        measured = self.measurement.fresh if pid.on_stale == "hold" else self.measurement.value
        error = self.setpoint.value - measured
        self._differentiate(measured if math.isfinite(error) else math.nan)
        if self.feedforward and math.isfinite(forward := self.feedforward.fresh):
            self.forward = forward
        if (imposed := self._imposed()) is not None:
            self.overridden = True
            self.output.set(self._limited(imposed) if math.isfinite(imposed) else self.output.value)
        elif math.isfinite(error):
            self._control(error, pid.bias + pid.kp * error + self.derivative + self.forward)
        else:
            self.output.set(self.output.value)

    def _differentiate(self, measured: float) -> None:
        pid, change = self.pid, measured - self.measured
        self.measured = measured
        if pid.td:
            filtered = (pid.tf * self.derivative - pid.kp * pid.td * change) / (pid.tf + pid.every)
            self.derivative = filtered if math.isfinite(filtered) else 0.0

    def _imposed(self) -> float | None:
        """The output that manual mode, here or further in, calls for. NaN means the present one."""
        if self.manual and is_true(self.manual.value) != self.in_manual:
            self.in_manual = not self.in_manual
            self.ctx.log("mode", "manual" if self.in_manual else "auto")
        if self.in_manual:
            return self.manual_output.value if self.manual_output else self.applied
        if self.inners and all(inner.overridden for inner in self.inners):
            # A set point that follows the inner measurement leaves no error to act on at the return.
            direct = all(inner.setpoint is self.output for inner in self.inners)
            return sum(inner.measured for inner in self.inners) / len(self.inners) if direct else math.nan
        return None

    def _control(self, error: float, rest: float) -> None:
        """Integrate, and give the output. `rest` is all of it but the integral."""
        if self.overridden and self.ki:
            self.integral = self.output.value - rest
        self.overridden = False
        before, step = self.integral, self.ki * error
        grown = before + step if self._is_followed(step) else before
        unlimited = rest + grown
        value = self._limited(unlimited)
        if self.kt:
            grown += self.kt * (value - unlimited)
        elif value < unlimited:
            grown = min(grown, max(before, value - rest))
        elif value > unlimited:
            grown = max(grown, min(before, value - rest))
        self.integral = grown
        self.output.set(value)

    def _follow_track(self) -> None:
        assert self.track
        self.applied = self.track.fresh
        if math.isfinite(self.applied + self.measured) and not self.overridden:
            self.integral += self.kt * (self.applied - self.output.value)

    def _limited(self, value: float) -> float:
        return self.high if value > self.high else self.low if value < self.low else value
