"""Detection and diagnosis from the plant's structure: parity relations, and the faults that break each."""

import math
from collections.abc import Iterable, Mapping, Set
from typing import Annotated

from pydantic import Field

from cosim.base.errors import Problem
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal
from cosim.monitoring.detector import Detector, Verdict
from cosim.monitoring.relation import Relation, Residual


class Parity(Detector):
    """Checks balances and laws between signals, and names the fault that best explains the broken ones.

    A sample is abnormal if any residual exceeds its tolerance. The evidence is every relation that broke in
    the samples that raised the alarm, and every one that later breaks `alarm_after` times in a row. It is
    kept until the alarm clears, since a fault may break a balance only as it begins. The suspect is the one
    that explains the most of the evidence, and among those, the one that is in the fewest relations. A tie
    names nobody.

    It has the ports and events of all detectors, and for each relation the ports `NAME`, its residual, and
    `NAME.tolerance`.
    """

    relations: Annotated[dict[str, Relation], Field(min_length=1)]
    """The equations that hold while all is well, by name."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        for name, relation in self.relations.items():
            if self.every and relation.window and relation.window % self.every:
                message = (
                    f"this is a time, {relation.window}, and no count of samples. "
                    f"Give a multiple of the sampling period, {self.every}."
                )
                yield Problem(message, ("relations", name, "window"))
            if name in ("", "alarm", "suspect") or "." in name:
                message = (
                    "a relation cannot be called alarm or suspect, be nameless or hold a dot. Rename it."
                )
                yield Problem(message, ("relations", name))

    def build(self, ctx: Context) -> None:
        sample: list[float] = []
        inputs: dict[str | float, Signal] = {}
        checks = {
            name: _Check(ctx, name, Residual(relation, sample, _places(ctx, name, relation, inputs)))
            for name, relation in self.relations.items()
        }
        signatures = {
            suspect: {name for name, other in self.relations.items() if suspect in other.suspects}
            for relation in self.relations.values()
            for suspect in relation.suspects
        }
        evidence: set[str] = set()
        was_abnormal = False

        def judge(values: list[float]) -> Verdict | None:
            nonlocal was_abnormal
            sample[:] = values
            streaks = {name: streak for name, check in checks.items() if (streak := check.run()) is not None}
            if not (alarm.on or was_abnormal):
                evidence.clear()
            abnormal, needed = any(streaks.values()), self.alarm_after if alarm.on else 1
            if not abnormal and (not streaks or evidence - streaks.keys()):
                return None  # a relation that cannot be checked may still be broken
            was_abnormal = abnormal
            evidence.update(name for name, streak in streaks.items() if streak >= needed)
            return Verdict(abnormal, best_explanation(evidence, signatures) if abnormal else "")

        def restart() -> None:
            evidence.clear()
            for check in checks.values():
                check.restart()

        alarm = self.watch(ctx, list(inputs.values()), judge, suspects=signatures, restart=restart)


def best_explanation(broken: Set[str], signatures: Mapping[str, Set[str]]) -> str:
    """The suspect whose relations cover the most of those broken with the fewest to spare, or "" on a tie."""
    scores = {suspect: (len(broken & own), -len(own)) for suspect, own in signatures.items()}
    best = max(scores.values())
    leaders = [suspect for suspect, score in scores.items() if score == best]
    return leaders[0] if len(leaders) == 1 and best[0] else ""


def _places(ctx: Context, name: str, relation: Relation, inputs: dict[str | float, Signal]) -> dict[str, int]:
    """Where among `inputs` each name in the relation's formulas is. Those not yet there are added."""
    places = {}
    for key, formula in relation.formulas().items():
        for word in formula.names:
            source = relation.inputs.get(word, word)
            if source not in inputs:
                place = ("inputs", word) if word in relation.inputs else (key,)
                inputs[source] = ctx.input(source, key=("relations", name, *place))
            places[word] = list(inputs).index(source)
    return places


class _Check:
    """A residual with its ports."""

    def __init__(self, ctx: Context, name: str, residual: Residual) -> None:
        self._clock, self._residual, self._streak = ctx.clock, residual, 0
        self._value, self._tolerance = ctx.output(name), ctx.output(f"{name}.tolerance")

    def run(self) -> int | None:
        """How many times in a row the relation is now broken. None if it cannot be judged."""
        value, tolerance = self._residual.sample(self._clock.now)
        self._value.set(value)
        self._tolerance.set(tolerance)
        if math.isnan(value):
            return None
        self._streak = self._streak + 1 if abs(value) > tolerance else 0
        return self._streak

    def restart(self) -> None:
        self._residual.restart()
        self._streak = 0
