"""When a link or a channel is down."""

from collections.abc import Iterable
from functools import partial

from cosim.base.distributions import RandomDuration
from cosim.base.durations import Duration
from cosim.base.errors import Problem
from cosim.base.settings import Settings
from cosim.kernel.context import Context


class Outage(Settings):
    """An outage from `start` up to, but not including, `end`."""

    start: Duration
    """When it begins."""
    end: Duration
    """When it ends."""

    def problems(self) -> Iterable[Problem]:
        if self.end < self.start:
            yield Problem(f"the end, {self.end}, lies before the start, {self.start}. Swap them.", ("end",))


class RandomOutages(Settings):
    """Spells of working and of being down, in turn. The first is one of working."""

    up: RandomDuration
    """The time from the end of one outage to the start of the next."""
    down: RandomDuration
    """How long an outage lasts."""


class Health:
    """Whether a link or channel is down, with its `state` port and events."""

    def __init__(self, ctx: Context, outages: tuple[Outage, ...] | RandomOutages) -> None:
        self.down = False
        self._ctx, self._causes = ctx, 0
        self.signal = ctx.output("state", initial="ok", labels=("ok", "down"))
        if isinstance(outages, RandomOutages):
            up, down = outages.up.sampler(ctx.rng("up")), outages.down.sampler(ctx.rng("down"))

            def turn() -> None:
                self._change(-1 if self.down else 1)
                ctx.after(max(1, down() if self.down else up()), turn)

            ctx.after(up(), turn)
        else:
            for outage in outages:
                ctx.after(outage.start, partial(self._change, 1))
            for outage in outages:
                ctx.after(outage.end, partial(self._change, -1))

    def _change(self, causes: int) -> None:
        self._causes += causes
        if self.down != (self._causes > 0):
            self.down = not self.down
            self.signal.set("down" if self.down else "ok")
            self._ctx.log("state", self.signal.value)
