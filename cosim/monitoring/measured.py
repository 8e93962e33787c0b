"""Measurements with tolerances, as voters and balances read them."""

import math
from collections.abc import Iterable, Mapping, Sequence

from pydantic import model_validator

from cosim.base.errors import Problem
from cosim.base.fields import NonNegative, Probability, SignalName
from cosim.base.settings import Settings
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal

Reading = tuple[float, float]
"""A value and its tolerance."""
MISSING: Reading = (math.nan, math.nan)


class Measured(Settings):
    """A measurement, and the largest error that it has while it is healthy: three standard deviations."""

    input: SignalName
    """The measured value."""
    tolerance: SignalName | NonNegative = 0.0
    """The largest error, in the value's unit: a constant, or a signal such as a balance's `tolerance`."""
    relative: Probability = 0.0
    """A share of the reading that adds to `tolerance`: 0.0025 for 0.25 %."""

    @model_validator(mode="before")
    @classmethod
    def _is_more_than_a_name(cls, data: object) -> object:
        if isinstance(data, str):
            raise ValueError(f"say how large its error may be. Write {{input: {data}, tolerance: ...}}.")
        return data

    def problems(self) -> Iterable[Problem]:
        if not {"tolerance", "relative"} & self.model_fields_set:
            yield Problem("say how large its error may be. Add `tolerance`, or `relative`.")


class Readings:
    """The signals of a component's measurements in one run. `options` has them by the option's name."""

    def __init__(self, ctx: Context, options: Mapping[str, Sequence[Measured]]) -> None:
        self._parts = [
            (
                ctx.input(each.input, key=(option, index, "input")),
                ctx.input(each.tolerance, key=(option, index, "tolerance")),
                each.relative,
            )
            for option, measurements in options.items()
            for index, each in enumerate(measurements)
        ]
        self.values: list[Signal] = [value for value, _, _ in self._parts]
        self.signals = self.values + [tolerance for _, tolerance, _ in self._parts if tolerance.used]
        """All that is read, but for constants."""

    def read(self) -> list[Reading]:
        """Each is `MISSING` if its value or tolerance is NaN, infinite or stale, or the tolerance below 0."""
        readings = []
        for signal, fixed, share in self._parts:
            value = signal.fresh
            tolerance = fixed.fresh + share * abs(value)  # not finite, if the value is not
            readings.append((value, tolerance) if 0 <= tolerance < math.inf else MISSING)
        return readings


def agree(first: Reading, second: Reading) -> bool:
    """Whether both are there, and differ by no more than the sum of their tolerances."""
    return abs(first[0] - second[0]) <= first[1] + second[1]
