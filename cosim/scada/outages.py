"""When a link or a channel is down."""

from collections.abc import Iterable
from functools import partial

from cosim.base.distributions import RandomDuration
from cosim.base.durations import Duration, ends_before_start
from cosim.base.errors import Problem
from cosim.base.settings import Settings
from cosim.kernel.assets import OK, Maintainable
from cosim.kernel.context import Context

DOWN = "down"


class Outage(Settings):
    """An outage from `start` up to, but not including, `end`. A repair ends it sooner."""

    start: Duration
    """When it begins."""
    end: Duration | None = None
    """When it ends. Without this, it lasts until it is repaired."""

    def problems(self) -> Iterable[Problem]:
        return ends_before_start(self.start, self.end)


class RandomOutages(Settings):
    """Spells of working and of being down, in turn. The first is one of working."""

    up: RandomDuration
    """The time from the end of one outage to the start of the next."""
    down: RandomDuration | None = None
    """How long an outage lasts, unless it is repaired sooner. Without this, until it is repaired."""

    def problems(self) -> Iterable[Problem]:
        if self.up.is_zero and self.down and self.down.is_zero:
            yield Problem("`up` and `down` both take no time. Give them durations.")


class Health(Maintainable):
    """Whether a link or channel works. It also carries nothing while maintenance keeps it out of service."""

    def __init__(self, ctx: Context) -> None:
        super().__init__(ctx, [DOWN])
        self._ctx = ctx
        self.down = False
        self.watch(self._note)
        ctx.provide(self)

    def _note(self) -> None:
        self.down = self.state.value != OK


class _Scheduled(Health):
    def __init__(self, ctx: Context, outages: tuple[Outage, ...]) -> None:
        super().__init__(ctx)
        self._under_way: set[int] = set()
        lasting = [outage for outage in outages if outage.end != outage.start]
        # All the starts are scheduled before the ends, so that outages which touch make one.
        for index, outage in enumerate(lasting):
            ctx.after_ns(outage.start, partial(self._begin, index))
        for index, outage in enumerate(lasting):
            if outage.end is not None:
                ctx.after_ns(outage.end, partial(self._end, index))

    def restore(self, condition: str, renew: bool) -> None:
        if condition == OK:
            self._under_way.clear()
        self.enter(condition)

    def _begin(self, index: int) -> None:
        self._under_way.add(index)
        self.enter(DOWN)

    def _end(self, index: int) -> None:
        if self._under_way == {index}:
            self.enter(OK)
        self._under_way.discard(index)


class _Alternating(Health):
    def __init__(self, ctx: Context, outages: RandomOutages) -> None:
        super().__init__(ctx)
        self._stays = {OK: outages.up.sampler(ctx.rng("up"))}
        if outages.down:
            self._stays[DOWN] = outages.down.sampler(ctx.rng("down"))
        self._spell = 0
        self._begin(OK)

    def restore(self, condition: str, renew: bool) -> None:
        if renew or condition != self.condition:
            self._begin(condition)
        else:
            self.enter(condition)

    def _begin(self, condition: str) -> None:
        self._spell += 1
        if stay := self._stays.get(condition):
            self._ctx.after_ns(stay(), partial(self._end, self._spell))
        self.enter(condition)

    def _end(self, spell: int) -> None:
        if spell == self._spell:
            self._begin(DOWN if self.condition == OK else OK)


def health_of(ctx: Context, outages: tuple[Outage, ...] | RandomOutages) -> Health:
    return _Alternating(ctx, outages) if isinstance(outages, RandomOutages) else _Scheduled(ctx, outages)
