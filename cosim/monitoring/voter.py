"""Triple redundancy: two measurements that agree outvote the third (Fellini et al.)."""

import math
from collections.abc import Iterable, Sequence

from cosim.base.errors import Problem
from cosim.kernel.context import Context
from cosim.monitoring.detector import NORMAL, Detector, Verdict
from cosim.monitoring.measured import MISSING, Measured, Reading, Readings

_PAIRS = ((1, 2), (0, 2), (0, 1))
"""At each index, the pair that leaves that measurement out."""


class Voter(Detector):
    """Compares three measurements A, B and C of one quantity, names a faulty one, and selects the best.

    A residual is the difference of two of them, and its tolerance the sum of theirs. A sample is abnormal if
    any residual exceeds its tolerance. A measurement that alone disagrees with both others is left out at
    once, and is the suspect once it has done so `alarm_after` times in a row. Two measurements still give an
    alarm and a value, but no new suspect.

    It has the ports and events of all detectors, and these ports. `value`: the earlier listed of the closest
    pair, leaving out the suspect; NaN if no other is left. `tolerance`: that of `value`. `selected`: the
    signal that `value` comes from. `ab`, `ac` and `bc`: the residuals. `ab.tolerance`, and so on: theirs.
    """

    inputs: tuple[Measured, ...]
    """The three measurements, the most trusted first. A balance usually comes last."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        names = [each.input for each in self.inputs]
        if len(names) != 3:
            fix = "Add a `level_balance` or `flow_balance`." if len(names) == 2 else "List three."
            yield Problem(f"a vote takes three measurements, and this has {len(names)}. {fix}", ("inputs",))
        for index in (index for index, name in enumerate(names) if name in names[:index]):
            message = f"'{names[index]}' would vote twice. Give an independent measurement."
            yield Problem(message, ("inputs", index, "input"))

    def build(self, ctx: Context) -> None:
        readings = Readings(ctx, {"inputs": self.inputs})
        signals, like = readings.values, readings.values[0]
        value, tolerance = ctx.output("value", like=like), ctx.output("tolerance", like=like)
        selected = ctx.output("selected", initial="", labels=("", *(signal.name for signal in signals)))
        residuals = [
            (*pair, ctx.output(name, like=like), ctx.output(f"{name}.tolerance", like=like))
            for pair, name in zip(_PAIRS, ("bc", "ac", "ab"), strict=True)
        ]
        vote = _Vote([signal.name for signal in signals], self.alarm_after)

        def judge(_: list[float]) -> Verdict | None:
            three, sizes, exceeded = readings.read(), [], []
            for left_out, (first, second, residual, limit) in enumerate(residuals):
                residual.set(difference := three[first][0] - three[second][0])
                limit.set(allowed := three[first][1] + three[second][1])
                sizes.append(size := abs(difference))
                if size > allowed:
                    exceeded.append(left_out)
            verdict, best = vote.take(three, sizes, exceeded, alarm.on)
            chosen, name = (MISSING, "") if best is None else (three[best], signals[best].name)
            value.set(chosen[0])
            tolerance.set(chosen[1])
            if name != selected.value:
                selected.set(name)
            return verdict

        alarm = self.watch(ctx, readings.signals, judge, restart=vote.forget)


class _Vote:
    """Isolation and selection. Measurements go by their index, and pairs by the index that they leave out."""

    def __init__(self, names: Sequence[str], patience: int) -> None:
        self._names, self._patience = names, patience
        self.forget()

    def forget(self) -> None:
        self._suspect: int | None = None
        self._outvoted: int | None = None
        self._times = 0

    def take(
        self, three: Sequence[Reading], sizes: list[float], exceeded: list[int], alarm_on: bool
    ) -> tuple[Verdict | None, int | None]:
        """The verdict and the best measurement, from the residuals' sizes and those that are too large."""
        if not alarm_on:
            self._suspect = None
        if MISSING in three:
            return self._take_fewer([i for i in range(3) if three[i] is not MISSING], bool(exceeded))
        outvoted = 3 - sum(exceeded) if len(exceeded) == 2 else None
        self._times = self._times + 1 if outvoted == self._outvoted else 1
        self._outvoted = outvoted
        if outvoted is not None and self._times >= self._patience:
            self._suspect = outvoted
        left_out = self._suspect if outvoted is None else outvoted
        if left_out is None:
            if len(exceeded) == 1:
                sizes[exceeded[0]] = math.inf
            # Of equally close pairs, the last holds the most trusted measurement.
            left_out = 2 - sizes[::-1].index(min(sizes))
        return self._verdict(bool(exceeded)), _PAIRS[left_out][0]

    def _take_fewer(self, present: list[int], disagree: bool) -> tuple[Verdict | None, int | None]:
        best = next((index for index in present if index != self._suspect), None)
        # That the others agree says nothing about a suspect which has fallen silent.
        if len(present) < 2 or not (disagree or self._suspect is None or self._suspect in present):
            return None, best
        self._outvoted = None
        return self._verdict(disagree), best

    def _verdict(self, abnormal: bool) -> Verdict:
        if not abnormal:
            return NORMAL
        return Verdict(True, "" if self._suspect is None else self._names[self._suspect])
