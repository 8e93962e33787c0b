"""On/off control."""

import math
from collections.abc import Iterable
from typing import Literal

from cosim.base.durations import Duration, Period
from cosim.base.errors import Problem
from cosim.base.fields import Input, SignalName
from cosim.control.readings import with_stale_flags
from cosim.kernel.clock import Task
from cosim.kernel.component import Component
from cosim.kernel.context import Context


class OnOff(Component):
    """A two-position controller with hysteresis and minimum times.

    With `on_at` below `off_at` it turns on as the input falls, like a pump that fills a tank. With `on_at`
    above `off_at` it turns on as the input rises.

    Events: `switch`, with `on` or `off`.
    """

    input: SignalName
    """The measurement."""
    on_at: Input
    """Turn on when the input reaches this."""
    off_at: Input
    """Turn off when the input reaches this."""
    every: Period | None = None
    """The sampling period. Without it, the controller acts on each update of its inputs."""
    min_on: Duration = Duration(0)
    """Once turned on, stay on at least this long."""
    min_off: Duration = Duration(0)
    """Once turned off, stay off at least this long."""
    on_value: Input = 1.0
    """The output while on."""
    off_value: Input = 0.0
    """The output while off."""
    initial: Literal["on", "off"] = "off"
    """The position at the start. It can be left at once."""
    on_stale: Literal["continue", "hold", "on", "off"] = "continue"
    """What to do while the input is NaN or stale. `continue` uses a stale value, and holds on NaN."""
    unit: str | None = None
    """The output's unit."""

    def problems(self) -> Iterable[Problem]:
        if self.on_at == self.off_at:
            yield Problem(
                "this equals `on_at`. Set them apart: their order gives the direction.", ("off_at",)
            )

    def build(self, ctx: Context) -> None:
        ctx.when_wired(_Switch(self, ctx).schedule)


class _Switch:
    task: Task

    def __init__(self, settings: OnOff, ctx: Context) -> None:
        self.settings, self.ctx = settings, ctx
        sources = settings.input, settings.on_at, settings.off_at, settings.on_value, settings.off_value
        self.inputs = [ctx.input(source) for source in sources]
        self.measurement, self.on_at, self.off_at, self.on_value, self.off_value = self.inputs
        self.output = ctx.output(unit=settings.unit, like=self.on_value)
        self.is_on, self.free_from = settings.initial == "on", 0

    def schedule(self) -> None:
        reads = with_stale_flags(self.inputs)
        if self.settings.every:
            self.task = self.ctx.every(self.settings.every, self._act, reads=reads)
        else:
            self.task = self.ctx.follow(reads, self._act, reads=reads)

    def _act(self) -> None:
        settings, clock = self.settings, self.ctx.clock
        if clock.now >= self.free_from and self._wanted() != self.is_on:
            self.is_on = not self.is_on
            self.ctx.log("switch", "on" if self.is_on else "off")
            stay = settings.min_on if self.is_on else settings.min_off
            self.free_from = clock.now + stay
            if stay and not settings.every:
                self.ctx.after_ns(stay, lambda: clock.wake(self.task))
        self.output.set((self.on_value if self.is_on else self.off_value).value)

    def _wanted(self) -> bool:
        on_stale = self.settings.on_stale
        measured = self.measurement.value if on_stale == "continue" else self.measurement.fresh
        if math.isnan(measured) and on_stale in ("on", "off"):
            return on_stale == "on"
        on_at, off_at = self.on_at.value, self.off_at.value
        if on_at < off_at:
            return bool(not measured >= off_at if self.is_on else measured <= on_at)
        if on_at > off_at:
            return bool(not measured <= off_at if self.is_on else measured >= on_at)
        return self.is_on
