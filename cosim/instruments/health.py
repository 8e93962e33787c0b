"""The health that sensors, actuators and assets share: which faults are present, and what they do."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from cosim.base.distributions import RandomNumber
from cosim.instruments.chain import Chain
from cosim.instruments.faults import Faults, Scripted, lacking
from cosim.instruments.modes import DISTORTS, KINDS, distortion, holding, is_complete
from cosim.kernel.assets import MAINTENANCE, OK, Maintainable
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal

Effect = Callable[[float], float]


@dataclass(eq=False)
class _Episode:
    """One stay in a state, with its magnitudes drawn."""

    state: str
    effect: Effect | None = None
    replaces: bool = False
    holds: bool = False


class Health(Maintainable):
    """A stack of episodes: the chain's at the bottom, and above it those that are imposed for a time.

    The top one gives the state. Where it only distorts, the distortions beneath it act too.
    """

    def __init__(
        self, ctx: Context, faults: Faults, output: Signal, ends: tuple[float, float], *, sampled: bool
    ) -> None:
        """`ends` is the range of `output`, and `sampled` tells a sensor from what acts on the plant."""
        super().__init__(ctx, (state for state in faults.states if _possible(faults, state, ends, sampled)))
        self.state.labels = faults.states  # a study may take a fault away, and keep the policy for it
        self.effect: Effect | None = None
        """What becomes of a value now, unless that is nothing."""
        self.replaces = False
        """Whether the effect leaves nothing of the value."""
        self.holds = False
        """Whether the effect is to keep the last output."""
        self._ctx, self._faults, self._output, self._ends = ctx, faults, output, ends
        # A dead sensor reads its lowest value, and a dead actuator does as little as it can.
        self._dead = ends[0] if sampled and math.isfinite(ends[0]) else min(max(0.0, ends[0]), ends[1])
        self._rng = cache(ctx.rng)
        self._stack = [_Episode(OK)]
        self._work: _Episode | None = None
        self._chain = Chain(ctx, faults, self._replace_bottom)
        self._follow_script()
        ctx.provide(self)

    def restore(self, condition: str, renew: bool) -> None:
        self._chain.restart(condition, renew)
        self._stack = [self._begin(condition)]
        self._changed()

    def set_offline(self, state: str | None) -> None:
        self._work = self._begin(state) if state else None
        self._chain.pause(state is not None)
        self._combine()
        super().set_offline(state)

    def strike(self, state: str, lasts: int | None) -> None:
        """Suffer an outside cause: for a time, or as if by a transition. A worse fault stays as it is."""
        severity = self._faults.severity
        if severity(state) < severity(self._chain.state):
            return
        if lasts is not None:
            worse = (n for n, other in enumerate(self._stack) if severity(other.state) > severity(state))
            episode = self._impose(self._begin(state), beneath=next(worse, None))
            self._ctx.after_ns(lasts, partial(self._lift, episode))
        elif state != self._chain.state:
            self._chain.restart(state)
            self._replace_bottom(state)

    def _follow_script(self) -> None:
        imposed: dict[int, _Episode] = {}

        def start(index: int, entry: Scripted) -> None:
            episode = self._begin(entry.state, entry, f"script {index} ")
            if entry.until is None:
                self._chain.restart(entry.state)
                self._stack.clear()
            imposed[index] = self._impose(episode)

        def end(index: int) -> None:
            self._lift(imposed.pop(index))

        # Starts go first, so that one entry can hand over to the next with no `ok` between them.
        for index, entry in enumerate(self._faults.script):
            self._ctx.after_ns(entry.at, partial(start, index, entry))
        for index, entry in enumerate(self._faults.script):
            if entry.until is not None:
                self._ctx.after_ns(entry.until, partial(end, index))

    def _replace_bottom(self, state: str) -> None:
        self._stack[0] = self._begin(state)
        self._changed()

    def _impose(self, episode: _Episode, beneath: int | None = None) -> _Episode:
        self._stack.insert(len(self._stack) if beneath is None else beneath, episode)
        self._changed()
        return episode

    def _lift(self, episode: _Episode) -> None:
        if episode in self._stack:
            self._stack.remove(episode)
            self._changed()

    def _changed(self) -> None:
        self._combine()
        self.enter(self._stack[-1].state)

    def _combine(self) -> None:
        top = self._work or self._stack[-1]
        self.replaces, self.holds = top.replaces, top.holds
        if top.replaces:
            self.effect = top.effect
            return
        effects: list[Effect] = []
        for episode in self._stack:
            if episode.state == OK:
                effects.clear()
            elif episode.effect and not episode.replaces:
                effects.append(episode.effect)
        self.effect = partial(_in_turn, effects) if len(effects) > 1 else next(iter(effects), None)

    def _begin(self, state: str, scripted: Scripted | None = None, stream: str = "") -> _Episode:
        kind = self._faults.kind(state)
        if kind == OK:
            return _Episode(state)
        sizes = {
            name: self._drawn(size, f"{stream}{state} {name}")
            for name, size in self._faults.magnitudes(state, scripted).items()
        }
        if KINDS[kind].severity == DISTORTS:
            clock, since = self._ctx.clock, self._ctx.clock.now
            return _Episode(state, distortion(kind, sizes, lambda: clock.now - since))
        if kind == "oscillation":
            ends, toss = self._ends, self._rng("oscillation").random
            return _Episode(state, lambda _: ends[toss() < 0.5], replaces=True)
        output = sizes.get("output", KINDS[kind].output)
        if output == "hold":
            return _Episode(state, holding(self._output.value), replaces=True, holds=True)
        named = {"min": self._ends[0], "max": self._ends[1], "nan": math.nan, None: self._dead}
        constant: float = output if isinstance(output, float) else named[output]
        return _Episode(state, lambda _: constant, replaces=True)

    def _drawn(self, size: Any, purpose: str) -> Any:
        if not isinstance(size, RandomNumber):
            return size
        return size.mean if size.kind == "fixed" else float(size.draw(self._rng(purpose), 1)[0])


def _possible(faults: Faults, state: str, ends: tuple[float, float], sampled: bool) -> bool:
    """Whether the asset has what it takes to be put into `state` from outside."""
    kind = faults.kind(state)
    complete = is_complete(kind, faults.magnitudes(state))
    return state != MAINTENANCE and complete and not lacking(kind, None, ends, sampled)


def _in_turn(effects: Sequence[Effect], value: float) -> float:
    for effect in effects:
        value = effect(value)
    return value
