"""The random course of an asset's health. Each stay is drawn once, and nothing happens while it lasts."""

import math
from bisect import bisect_right
from collections.abc import Callable, Mapping
from itertools import accumulate
from operator import itemgetter

import numpy as np

from cosim.base.distributions import RandomDuration
from cosim.base.durations import LONGEST, SECOND
from cosim.instruments.faults import Faults
from cosim.instruments.timer import Timer
from cosim.kernel.assets import OK
from cosim.kernel.context import Context


class _Timed:
    """A way out of a state, to `target` after `left` nanoseconds there.

    Where the time has no memory, what is left of it is kept for the next stay. That changes no probability,
    and lets policies that interrupt the stay at different times meet the same faults.
    """

    def __init__(self, target: str, time: RandomDuration, rng: np.random.Generator) -> None:
        self._draw, self._memoryless = time.sampler(rng), time.kind == "exponential"
        self.target, self.left = target, self._draw()

    def spend(self, stay: int) -> None:
        self.left = self.left - stay if self._memoryless and self.left > stay else self._draw()


class _Stepped:
    """All of a state's chances per step, as one way out: a geometric number of steps, and then a choice."""

    def __init__(self, chances: Mapping[str, float], step: int, rng: np.random.Generator) -> None:
        self._targets, self._bounds = list(chances), list(accumulate(chances.values()))
        self._hazard = -math.log1p(-self._bounds[-1]) if self._bounds[-1] < 1 else math.inf
        self._step, self._rng = step, rng
        self._draw()

    def _draw(self) -> None:
        self.left = self._step * (1 + int(min(self._rng.exponential() / self._hazard, LONGEST)))
        self.target = self._targets[bisect_right(self._bounds[:-1], self._rng.random() * self._bounds[-1])]

    def spend(self, stay: int) -> None:
        self.left -= stay - stay % self._step
        if self.left <= 0:
            self._draw()


class _Wear:
    """The age at which a state next strikes, given the age that the asset has reached."""

    def __init__(self, life: RandomDuration, rng: np.random.Generator) -> None:
        (self._shape, self._scale), self._rng = life.parameters, rng
        self.draw(0)

    def draw(self, age: int) -> None:
        # The cumulative hazard (age / scale)^shape grows by an exponential draw; in logarithms, for its size.
        reached = self._shape * math.log(age / SECOND / self._scale) if age else -math.inf
        hazard = np.logaddexp(reached, math.log(self._rng.exponential()))
        self.age = max(age, round(self._scale * SECOND * math.exp(hazard / self._shape)))


class Chain:
    """Follows `transitions` and `ageing`, and calls `entered` with each state that they lead to.

    Its time is that in service: it stands still while the asset is offline.
    """

    def __init__(self, ctx: Context, faults: Faults, entered: Callable[[str], None]) -> None:
        self.state = OK
        self._ctx, self._faults, self._entered = ctx, faults, entered
        self._exits = {source: self._ways_out(source) for source in faults.transitions}
        self._wear = {to: _Wear(life, ctx.rng(f"ageing {to}")) for to, life in sorted(faults.ageing.items())}
        self._timer = Timer(ctx, self._move)
        self._since = self._new_at = self._idle = 0
        self._paused_at: int | None = None
        self._plan()

    def _ways_out(self, source: str) -> list[_Timed | _Stepped]:
        faults, rng = self._faults, self._ctx.rng
        exits: list[_Timed | _Stepped] = [
            _Timed(to, time, rng(f"{source} -> {to}")) for to, time in faults.times(source).items()
        ]
        if faults.step and (chances := faults.probabilities(source)):
            exits.append(_Stepped(chances, faults.step, rng(f"{source} -> steps")))
        return exits

    @property
    def _now(self) -> int:
        return (self._ctx.clock.now if self._paused_at is None else self._paused_at) - self._idle

    def _yields_to(self, state: str) -> bool:
        """Whether age can bring `state` about now: it is another, and no less severe."""
        return state != self.state and self._faults.severity(state) >= self._faults.severity(self.state)

    def restart(self, state: str, renew: bool = False) -> None:
        """Begin a stay in `state`, without calling `entered`."""
        now = self._now
        for way in self._exits.get(self.state, ()):
            way.spend(now - self._since)
        self.state, self._since = state, now
        if renew:
            self._new_at = now
        for target, wear in self._wear.items():
            if renew or (self._new_at + wear.age <= now and self._yields_to(target)):
                wear.draw(now - self._new_at)
        self._plan()

    def pause(self, paused: bool) -> None:
        now = self._ctx.clock.now
        if self._paused_at is not None:
            self._idle += now - self._paused_at
        self._paused_at = now if paused else None
        self._plan()

    def _plan(self) -> None:
        moves = [(self._since + way.left, way.target) for way in self._exits.get(self.state, ())]
        moves += [(self._new_at + wear.age, to) for to, wear in self._wear.items() if self._yields_to(to)]
        if moves and self._paused_at is None:
            due, self._next = min(moves, key=itemgetter(0))
            self._timer.set(due - self._now)
        else:
            self._timer.set(None)

    def _move(self) -> None:
        self.restart(self._next)
        self._entered(self.state)
