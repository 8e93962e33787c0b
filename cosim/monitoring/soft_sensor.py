"""A fitted model as a sensor."""

import math
from collections import deque
from collections.abc import Callable

import numpy as np
from pydantic import Field

from cosim.base.durations import Period, spelled
from cosim.base.errors import InputError, Problem
from cosim.base.fields import FilePath, Input
from cosim.kernel.clock import Phase
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal
from cosim.monitoring.fitted_model import MAX_LAG, FittedModel, ModelInput
from cosim.tables.names import find, split_unit


class SoftSensor(Component):
    """Estimates a value from other signals, with a model from `cosim fit-model`.

    It gives NaN while an input is missing or stale, and until it has the past samples that the model's lags
    need. An input with a lag breaks a loop of signals.

    Ports: `outside`, which is 1 while an input lies outside the range that the model was fitted on.
    """

    model: FilePath
    """The model's JSON file."""
    inputs: dict[str, Input] = Field(default_factory=dict)
    """For each column that the model reads, a signal or a constant. By default, the signal of that name."""
    every: Period | None = None
    """The sampling period. By default that of the fitted rows, which it also stands for if they had none."""
    unit: str | None = None
    """The estimate's unit. By default, the model's."""

    def build(self, ctx: Context) -> None:
        with ctx.blame("model"):
            model = FittedModel.load(self.model)
        if not (every := self.every or model.every):
            raise InputError("the model's rows had no even step. Add `every`.")
        signals = self._signals(ctx, model)
        output, outside = ctx.output(unit=self.unit or model.unit), ctx.output("outside", initial=0.0)
        readers = [
            _reader(ctx, signal, _samples(wanted, model.every or every, every), every)
            for wanted, signal in zip(model.inputs, signals, strict=True)
        ]
        function, ranges = model.function(), [wanted.range for wanted in model.inputs]

        def sample() -> None:
            values = [read() for read in readers]
            output.set(float(function(np.array(values))) if all(map(math.isfinite, values)) else math.nan)
            outside.set(
                float(any(x < low or x > high for x, (low, high) in zip(values, ranges, strict=True)))
            )

        at_once = [signal for wanted, signal in zip(model.inputs, signals, strict=True) if not wanted.lag]
        ctx.every(every, sample, reads=at_once)

    def _signals(self, ctx: Context, model: FittedModel) -> list[Signal]:
        names, given = [wanted.name for wanted in model.inputs], {}
        for key, source in self.inputs.items():
            with ctx.blame("inputs", key):
                given[find(key, names, None)] = ctx.input(source, key=("inputs", key))
        return [given.get(name) or ctx.input(split_unit(name)[0], key=("inputs", name)) for name in names]


def _samples(wanted: ModelInput, row: int, every: int) -> int:
    """An input's lag in the soft sensor's own samples."""
    count, rest = divmod(wanted.lag * row, every)
    if rest or count > MAX_LAG:
        message = (
            f"the model takes '{wanted.name}' from {spelled(wanted.lag * row)} earlier. Choose a period that"
            f" divides this into at most {MAX_LAG} samples, such as {spelled(row)}."
        )
        raise InputError(Problem(message, ("every",)))
    return count


def _reader(ctx: Context, signal: Signal, samples: int, every: Period) -> Callable[[], float]:
    """A function that gives the signal as it settled that many samples ago."""
    if not samples:
        return lambda: signal.fresh
    past = deque([math.nan] * samples, samples)
    ctx.every(every, lambda: past.append(signal.fresh), phase=Phase.OBSERVE)
    return lambda: past[0]
