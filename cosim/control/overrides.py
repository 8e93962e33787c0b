"""Reconfiguration while running: values that take over when a signal says so."""

import math
from typing import Annotated

from pydantic import BeforeValidator

from cosim.base.errors import Key
from cosim.base.fields import Input, SignalName
from cosim.base.formula import is_true
from cosim.base.settings import Settings
from cosim.control.readings import with_stale_flags
from cosim.kernel.clock import Phase
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal, never_is


class Override(Settings):
    """A value that takes over while a condition holds."""

    when: SignalName
    """A signal that is true, or that `equals` a text, while the override is in force."""
    equals: str | None = None
    """The text to compare it with, such as the name that a detector's `suspect` port gives."""
    value: Input | None = None
    """What takes over. Without it, or while it is NaN, an input stays put and a measurement is left out."""
    at_once: bool = False
    """Read `when` and `value` at the sample itself. By default they count as they stood just before it, so
    that they may depend on this component's outputs without making a loop."""


class StateMeasurement(Settings):
    """Where a model's variable is measured. A signal's name alone stands for `{input: name}`."""

    input: Input | None = None
    """The measured signal. Without it, or while it is NaN or stale, the model's prediction counts."""
    replace: Override | None = None
    """An estimate to use in its place on a condition."""


def _spelled_out(value: object) -> object:
    return {"input": value} if isinstance(value, str | int | float) else value


MeasuredState = Annotated[
    StateMeasurement, BeforeValidator(_spelled_out, json_schema_input_type=Input | StateMeasurement)
]


class Takeover:
    """An override in one run. It logs `event` as it comes into force, and `release` as it ends."""

    def __init__(self, ctx: Context, override: Override, key: Key, event: str) -> None:
        self.active = False
        self._ctx, self._equals, self._key, self._event = ctx, override.equals, key, event
        when = ctx.input(override.when, key=(*key, "when"), text=override.equals is not None)
        value = ctx.input(math.nan if override.value is None else override.value, key=(*key, "value"))
        self.reads = [when, value] if override.at_once else []
        """The signals that must flow before the sample."""
        self._when, self._value = self.reads or (_earlier(ctx, when), _earlier(ctx, value))
        ctx.when_wired(lambda: self._check(when))

    def _check(self, when: Signal) -> None:
        if self._equals is not None and (message := never_is(when, self._equals)):
            self._ctx.problem(message, *self._key, "equals")

    def read(self, otherwise: float) -> float:
        """The override's value while it is in force."""
        condition = self._when.value
        active = is_true(condition) if self._equals is None else condition == self._equals
        if active != self.active:
            self.active = active
            self._ctx.log(self._event if active else "release", str(self._key[1]))
        return self._value.fresh if active else otherwise


def _earlier(ctx: Context, source: Signal) -> Signal:
    """A copy of `source` that is updated only after the signals of an instant have flowed."""
    if not source.used:
        return source
    copy = Signal(source.name, ctx.clock)

    def note() -> None:
        copy.value, flag.value = source.value, source.stale.value if source.stale else 0.0

    copy.stale = flag = Signal("", ctx.clock, 0.0)
    ctx.when_wired(lambda: ctx.follow(with_stale_flags([source]), note, phase=Phase.INPUT))
    return copy
