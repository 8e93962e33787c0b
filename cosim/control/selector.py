"""Choosing among signals."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import fmean, median
from typing import Annotated, Literal

from pydantic import Field

from cosim.base.errors import Problem
from cosim.base.fields import Input, SignalName
from cosim.control.readings import with_stale_flags
from cosim.kernel.component import Component
from cosim.kernel.context import Context

_RULES: Mapping[str, Callable[[Sequence[float]], float]] = {
    "min": min,
    "max": max,
    "median": median,
    "mean": fmean,
    "first": lambda values: values[0],
}


class Selector(Component):
    """One value from several: for override control, voting among transmitters, or a change-over.

    Inputs that are not finite, or stale, are left out. With none left, the output is NaN.

    Ports: `index` (the position from 0 of the first input that equals the output, or NaN), and `valid`
    (how many inputs are valid).
    """

    inputs: Annotated[tuple[Input, ...], Field(min_length=1)]
    """Signals or constants."""
    select: Literal["min", "max", "median", "mean", "first"] | None = None
    """The rule. `first` is the first valid input. The median of an even number averages the middle two."""
    switch: SignalName | None = None
    """In place of a rule: the position of the input to pass, from 0. False is 0, and true is 1."""
    unit: str | None = None
    """The output's unit. By default, that of the first signal."""

    def problems(self) -> Iterable[Problem]:
        if (self.select is None) == (self.switch is None):
            yield Problem("give exactly one of `select` and `switch`.")

    def build(self, ctx: Context) -> None:
        inputs = [ctx.input(source) for source in self.inputs]
        switch = ctx.input(self.switch) if self.switch else None
        output = ctx.output(unit=self.unit, like=next((signal for signal in inputs if signal.used), None))
        index, count = ctx.output("index"), ctx.output("valid")

        def choose() -> None:
            valid = {i: value for i, signal in enumerate(inputs) if math.isfinite(value := signal.fresh)}
            if switch:
                value = valid.get(switch.value, math.nan)
                position = switch.value if switch.value in valid else math.nan
            else:
                value = _RULES[str(self.select)](list(valid.values())) if valid else math.nan
                position = next((i for i in valid if valid[i] == value), math.nan)
            output.set(value)
            index.set(float(position))
            count.set(float(len(valid)))

        def schedule() -> None:
            reads = with_stale_flags(inputs) + ([switch] if switch else [])
            ctx.follow(reads, choose, reads=reads)

        ctx.when_wired(schedule)
