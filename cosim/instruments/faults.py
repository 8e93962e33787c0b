"""The `faults` of a sensor, an actuator or an asset: their settings, and what can be wrong with those."""

import math
import numbers
import re
from collections.abc import Iterable, Iterator
from graphlib import CycleError, TopologicalSorter
from typing import Annotated, Any

from pydantic import AfterValidator, Field, PlainValidator, WithJsonSchema

from cosim.base.distributions import RandomDuration
from cosim.base.durations import Duration, Period
from cosim.base.errors import Key, Problem, suggest
from cosim.base.settings import Settings
from cosim.instruments.modes import KINDS, Magnitudes, Mode, is_complete
from cosim.kernel.assets import MAINTENANCE, OK

_ROUNDING = 1e-9
_PRINTED_ROUNDING = 1e-3


def _transition(value: object) -> float | RandomDuration:
    if isinstance(value, str) and re.fullmatch(r"[\d\s.,eE+%-]*", value):
        raise ValueError(f"'{value}' is text. Write a probability such as 0.01, or a time such as 10 d.")
    if not isinstance(value, numbers.Real) or isinstance(value, bool | Duration):
        return RandomDuration.parse(value)
    if not 0 <= float(value) <= 1:
        raise ValueError(
            f"a bare number is a probability per `step`, between 0 and 1, and this is {value}. "
            "For a time, add a unit such as s or d."
        )
    return float(value)


def _weibull(life: RandomDuration) -> RandomDuration:
    if life.kind != "weibull":
        raise ValueError("ageing takes {weibull: [shape, scale]}. Put other times under `transitions`.")
    return life


_Transition = Annotated[
    float | RandomDuration,
    PlainValidator(_transition),
    WithJsonSchema(RandomDuration.json_schema() | {"title": "probability, duration or distribution"}),
]


class Scripted(Magnitudes):
    """A state that is forced at a given time. Magnitudes given here take the place of those in `modes`."""

    at: Duration
    """When it begins."""
    state: str
    """The state to force."""
    until: Duration | None = None
    """When it ends. Till then it stacks on the other faults; without this, it takes their place."""

    def problems(self) -> Iterable[Problem]:
        if self.until is not None and self.until <= self.at:
            yield Problem(f"this is a time from the start, so it must be later than {self.at}.", ("until",))


class Faults(Settings):
    """How an asset's health changes: at random, with age, or by a script. It starts as `ok`."""

    transitions: dict[str, dict[str, _Transition]] = Field(default_factory=dict)
    """From each state, the time until each next one, or a bare probability per `step`. The earliest wins."""
    step: Period | None = None
    """The time to which bare probabilities refer. Steps count from the entry into a state."""
    ageing: dict[str, Annotated[RandomDuration, AfterValidator(_weibull)]] = Field(default_factory=dict)
    """For a state, the Weibull age at which it strikes. Only work that `renews` the asset resets its age."""
    modes: dict[str, Mode] = Field(default_factory=dict)
    """Each state's magnitudes."""
    script: tuple[Scripted, ...] = ()
    """States that are forced at given times."""

    @property
    def states(self) -> tuple[str, ...]:
        """The built-in states and the user's own."""
        return tuple(KINDS | {name: None for name, mode in self.modes.items() if mode.like})

    def kind(self, state: str) -> str:
        """The built-in state that `state` acts like."""
        return (state in self.modes and self.modes[state].like) or state

    def severity(self, state: str) -> int:
        return KINDS[self.kind(state)].severity

    def magnitudes(self, state: str, scripted: Scripted | None = None) -> dict[str, Any]:
        usual = self.modes[state].given() if state in self.modes else {}
        return usual | (scripted.given() if scripted else {})

    def entries(self) -> Iterator[tuple[Key, str, Scripted | None]]:
        """Each place that leads into a state."""
        for source, row in self.transitions.items():
            yield from ((("transitions", source, to), to, None) for to in row if row[to] != 0)
        yield from ((("ageing", state), state, None) for state in self.ageing)
        yield from ((("script", i, "state"), entry.state, entry) for i, entry in enumerate(self.script))

    def problems(self) -> Iterable[Problem]:
        yield from self._unknown_states()
        yield from self._wrong_magnitudes()
        for source in self.transitions:
            yield from (problem.under("transitions", source) for problem in self._wrong_row(source))
        if not self.step and any(self.probabilities(source) for source in self.transitions):
            message = "bare numbers are probabilities per step. Add `step`, or give each time a unit."
            yield Problem(message, ("transitions",))
        if OK in self.ageing:
            yield Problem("age leads to a fault. Name one, such as failure.", ("ageing", OK))
        yield from self._timeless_cycle()

    def probabilities(self, source: str) -> dict[str, float]:
        """The chances per step of leaving `source`."""
        row = sorted(self.transitions.get(source, {}).items())
        return {to: chance for to, chance in row if isinstance(chance, float) and chance and to != source}

    def times(self, source: str) -> dict[str, RandomDuration]:
        row = sorted(self.transitions.get(source, {}).items())
        return {to: time for to, time in row if isinstance(time, RandomDuration)}

    def _unknown_states(self) -> Iterator[Problem]:
        named: dict[Key, str] = {key: state for key, state, _ in self.entries()}
        for source, row in self.transitions.items():
            named |= {("transitions", source): source} | {("transitions", source, to): to for to in row}
        for key, state in named.items():
            if state == MAINTENANCE:
                yield Problem("only a maintenance policy puts an asset in this state. Choose another.", key)
        named |= {("modes", state): state for state in self.modes}
        for key, state in named.items():
            if state not in self.states:
                own = f" To define it, write modes: {{{state}: {{like: shift, ...}}}}."
                hint = suggest(state, self.states)
                yield Problem(f"unknown state '{state}'.{hint}{'' if hint.endswith('?') else own}", key)

    def _wrong_magnitudes(self) -> Iterator[Problem]:
        for state, mode in self.modes.items():
            if mode.like and state in KINDS and mode.like != state:
                yield Problem(f"'{state}' is built in. Give yours another name.", ("modes", state, "like"))
            elif state in self.states:
                yield from (problem.under("modes", state) for problem in mode.misfits(self.kind(state)))
        for key, state, scripted in self.entries():
            if state not in self.states:
                continue
            kind = self.kind(state)
            if scripted:
                yield from (problem.under(*key[:-1]) for problem in scripted.misfits(kind))
            if not is_complete(kind, self.magnitudes(state, scripted)):
                needs = KINDS[kind].needs
                fix = "Add it here." if scripted else f"Add modes: {{{state}: {{{needs[0]}: ...}}}}."
                yield Problem(f"'{state}' needs its {' or '.join(needs)}. {fix}", key)

    def _wrong_row(self, source: str) -> Iterator[Problem]:
        leaving, staying = (
            math.fsum(self.probabilities(source).values()),
            self.transitions[source].get(source),
        )
        if leaving > 1 + _ROUNDING:
            yield Problem(f"these probabilities add up to {leaving:.10g}, which is above 1. Lower them.")
        elif isinstance(staying, RandomDuration):
            yield Problem("a state lasts until it leads to another. Remove this.", (source,))
        elif staying is not None and abs(leaving + staying - 1) > _PRINTED_ROUNDING:
            total = f"these probabilities add up to {leaving + staying:.10g}, not 1."
            yield Problem(f"{total} Leave out '{source}', which takes the rest.")

    def _timeless_cycle(self) -> Iterator[Problem]:
        at_once = {
            source: [to for to, time in self.times(source).items() if time.is_zero and to != source]
            for source in self.transitions
        }
        try:
            TopologicalSorter(at_once).prepare()
        except CycleError as error:
            cycle = error.args[1][::-1]
            message = f"{' -> '.join(cycle)} takes no time, and would never end. Give one stay a duration."
            yield Problem(message, ("transitions", *cycle[:2]))

    def range_problems(self, ends: tuple[float, float], sampled: bool) -> Iterator[Problem]:
        """What these faults ask of a component that it does not have. Keys are relative to the component."""
        places: list[tuple[Key, str, Magnitudes | None]] = [*self.entries()]
        places += [(("modes", state), state, mode) for state, mode in self.modes.items()]
        for key, state, given in places:
            if lack := lacking(self.kind(state), given.output if given else None, ends, sampled):
                yield Problem(lack, ("faults", *key))


def lacking(kind: str, output: object, ends: tuple[float, float], sampled: bool) -> str | None:
    """Why a component with this range cannot be in such a state."""
    if kind == "oscillation" and not sampled:
        return "only a sensor can oscillate. Choose another state."
    if kind == "oscillation" and not all(map(math.isfinite, ends)):
        return "an oscillation jumps between the ends of the range. Add `range: [low, high]`."
    if output in ("min", "max") and math.isinf(ends[output == "max"]):
        return f"`{output}` is an end of the range. Add `range: [low, high]`, or give a number."
    return None
