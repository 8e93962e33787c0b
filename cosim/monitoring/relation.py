"""An equation that a healthy plant's signals obey, and its residual in a run."""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from functools import partial

from pydantic import Field

from cosim.base.durations import SECOND, Period
from cosim.base.errors import Problem, suggest
from cosim.base.fields import ComponentNames, Input
from cosim.base.formula import Formula
from cosim.base.settings import Settings


class Relation(Settings):
    """`value`, or the `rate_of` something, `equals` a formula. It is not judged while any part is NaN."""

    value: Formula | None = None
    """The left side of a law, such as a measured flow. The residual is this less `equals`."""
    rate_of: Formula | None = None
    """What a balance stores, such as a level. The residual is its change over `window`, less the integral of
    `equals` by the trapezoid rule."""
    equals: Formula
    """What the other signals say that the value, or the rate, should be."""
    per: Period = Period(SECOND)
    """The unit of time of a rate."""
    window: Period | None = None
    """How far a balance looks back, or over how long a law's residual is averaged. By default, one sample."""
    tolerance: Formula
    """The largest normal size of the residual. Of a formula, the largest size in the window counts."""
    suspects: ComponentNames
    """Everything whose fault can break this relation."""
    inputs: dict[str, Input] = Field(default_factory=dict)
    """Short names for signals or constants, to use in the formulas."""

    def formulas(self) -> dict[str, Formula]:
        """The left side, the right side and the tolerance, by their keys."""
        keys = ("value", "rate_of", "equals", "tolerance")
        return {key: formula for key in keys if (formula := getattr(self, key))}

    def problems(self) -> Iterable[Problem]:
        if bool(self.value) == bool(self.rate_of):
            yield Problem("give exactly one of `value` and `rate_of`.")
        if "per" in self.model_fields_set and not self.rate_of:
            yield Problem("this has no effect without `rate_of`. Remove it.", ("per",))
        for key, formula in self.formulas().items():
            if any(node.kind == "text" for node in formula.tree.walk()):
                yield Problem("a relation is between numbers. Compare text in an `expression`.", (key,))
            elif key == "tolerance" and not formula.names and not formula.evaluate({}) >= 0:
                yield Problem("a tolerance is a size. Make it zero or more.", (key,))
        used = {name for formula in self.formulas().values() for name in formula.names}
        for name in sorted(self.inputs.keys() - used):
            yield Problem(f"no formula uses this.{suggest(name, used)}", ("inputs", name))


class Residual:
    """A relation in one run. `places` says where in `values`, the detector's sample, each name is."""

    def __init__(self, relation: Relation, values: list[float], places: Mapping[str, int]) -> None:
        readers = {name: partial(values.__getitem__, place) for name, place in places.items()}
        self._left, self._right, self._tolerance = (f.bind(readers) for f in relation.formulas().values())
        self._is_balance, self._per, self._window = bool(relation.rate_of), relation.per, relation.window or 1
        self._times: deque[int] = deque()
        self._parts: deque[float] = deque()
        self._tolerances: deque[float] = deque()
        self.restart()

    def restart(self) -> None:
        self._last: tuple[int, float, float, float] | None = None
        self._began: int | None = None
        self._missed = False
        for memory in (self._times, self._parts, self._tolerances):
            memory.clear()

    def sample(self, now: int) -> tuple[float, float]:
        """The residual and its tolerance. Both are NaN until valid samples span the window."""
        left, right, tolerance = self._left(), self._right(), abs(self._tolerance())
        if not math.isfinite(left - right) or math.isnan(tolerance):
            self._missed = True
            return math.nan, math.nan
        if self._missed and self._last and now - self._last[0] > self._window:
            self.restart()
        last, self._last, self._missed = self._last, (now, left, right, tolerance), False
        self._began = now if self._began is None else self._began
        if not self._is_balance:
            self._add(now, left - right, tolerance)
        elif last:
            then, stored, rate, earlier = last
            self._add(
                now, left - stored - (rate + right) / 2 * (now - then) / self._per, max(earlier, tolerance)
            )
        if not self._parts or now - self._began < self._window - 1:
            return math.nan, math.nan
        return sum(self._parts) / (1 if self._is_balance else len(self._parts)), max(self._tolerances)

    def _add(self, now: int, part: float, tolerance: float) -> None:
        self._times.append(now)
        self._parts.append(part)
        self._tolerances.append(tolerance)
        while self._times[0] <= now - self._window:
            for memory in (self._times, self._parts, self._tolerances):
                memory.popleft()
