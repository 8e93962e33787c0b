"""Handing an actuator to a fallback while its commands fail to arrive."""

import math

from cosim.base.durations import Duration, Period
from cosim.base.fields import Input, SignalName
from cosim.control.readings import with_stale_flags
from cosim.kernel.clock import Task
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal


class Watchdog(Component):
    """Passes a command on while it keeps coming, and else a local controller's output or a safe position.

    It trips when the watched signal turns stale, or has had no valid update for `timeout`; until then it
    repeats the last valid command. Without a `timeout`, NaN trips it at once. Before the first valid command
    it gives the fallback.

    Ports: `tripped` (1 or 0). Events: `trip`, with `stale`, `timeout` or `nan`; and `restore`.
    """

    input: SignalName
    """The command, usually a link's output."""
    fallback: Input
    """The output while tripped: a signal or a constant. Where it is NaN, the output holds."""
    watch: SignalName | None = None
    """The signal to watch in place of `input`, such as a heartbeat or the controller's measurement."""
    timeout: Period | None = None
    """The longest wait for a valid update. One that comes just at its end is in time."""
    hold_off: Duration = Duration(0)
    """How long the watched signal must be sound again before the command is restored."""

    def build(self, ctx: Context) -> None:
        ctx.when_wired(_Guard(self, ctx).schedule)


class _Guard:
    judging: Task

    def __init__(self, settings: Watchdog, ctx: Context) -> None:
        self.settings, self.ctx, self.clock = settings, ctx, ctx.clock
        self.command, self.fallback = ctx.input(settings.input), ctx.input(settings.fallback)
        self.watched = ctx.input(settings.watch) if settings.watch else self.command
        self.output, self.tripped = ctx.output(like=self.command), ctx.output("tripped", initial=0.0)
        self.heard = Signal("", ctx.clock, None)
        """When the last valid update came, if any has."""
        self.sound_since: int | None = None
        self.last_command = math.nan
        self.alarms: set[int] = set()

    def schedule(self) -> None:
        # `tripped` has a task of its own, so that the local controller can read it without making a loop.
        ctx, watched = self.ctx, with_stale_flags([self.watched])
        ctx.follow([self.watched], self._hear, reads=watched, writes=[self.heard])
        causes = [*watched, self.heard]
        self.judging = ctx.follow(causes, self._judge, reads=causes, writes=[self.tripped])
        sources = [self.command, self.fallback, self.tripped]
        ctx.follow(sources, self._pass_on, reads=sources, writes=[self.output])

    def _hear(self) -> None:
        if math.isfinite(self.watched.fresh):
            self.heard.set(self.clock.now)

    def _judge(self) -> None:
        now, timeout = self.clock.now, self.settings.timeout
        if fault := self._fault():
            self.sound_since = None
            if not self.tripped.value:
                self.ctx.log("trip", fault)
                self.tripped.set(1.0)
            return
        if self.tripped.value:
            self.sound_since = now if self.sound_since is None else self.sound_since
            if now >= self.sound_since + self.settings.hold_off:
                self.ctx.log("restore")
                self.tripped.set(0.0)
            else:
                self._judge_by(self.sound_since + self.settings.hold_off)
        if timeout:
            self._judge_by((self.heard.value or 0) + timeout)

    def _fault(self) -> str | None:
        now, heard, timeout = self.clock.now, self.heard.value, self.settings.timeout
        if self.watched.stale and self.watched.stale.value and now:
            return "stale"
        if timeout:
            return "timeout" if now - (heard or 0) >= timeout else None
        return "nan" if heard is not None and not math.isfinite(self.watched.value) else None

    def _judge_by(self, time: int) -> None:
        """Judge again at `time`, unless that is due earlier anyway: so an update costs no timer."""

        def ring() -> None:
            self.alarms.remove(time)
            self.clock.wake(self.judging)

        if not self.alarms or time < min(self.alarms):
            self.alarms.add(time)
            self.ctx.after_ns(time - self.clock.now, ring)

    def _pass_on(self) -> None:
        if math.isfinite(command := self.command.fresh):
            self.last_command = command
        value = (
            self.fallback.value if self.tripped.value or math.isnan(self.last_command) else self.last_command
        )
        self.output.set(self.output.value if math.isnan(value) else value)
