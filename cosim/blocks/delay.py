"""A signal's earlier value."""

from typing import Any

from cosim.base.durations import Period
from cosim.base.fields import AnyNumber, SignalName
from cosim.kernel.clock import Phase
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal


class Delay(Component):
    """Its input's value from before this instant, or `by` earlier. It breaks a loop of signals.

    With `by`, a linear source or an age comes through exactly, and any other input that changes continuously
    is exact whenever a component samples or steps. Without `by`, it is sampled at those instants.
    """

    input: SignalName
    """The signal to delay."""
    by: Period | None = None
    """A dead time. Without it, followers hear of a new value when any component next samples or steps."""
    initial: AnyNumber = 0.0
    """The output until there is an earlier value."""

    def build(self, ctx: Context) -> None:
        source = ctx.input(self.input)
        output = ctx.output(initial=self.initial, like=source)
        if self.by:
            ctx.delay(output, source, self.by)
        else:
            _previous(ctx, source, output)


def _previous(ctx: Context, source: Signal, output: Signal) -> None:
    clock = ctx.clock
    older = newer = output.value
    noted_at, untold = -1, False

    def value() -> Any:
        return older if noted_at == clock.now else newer

    def note() -> None:
        nonlocal older, newer, noted_at, untold
        older, newer, noted_at, untold = value(), source.value, clock.now, True

    def tell() -> None:
        nonlocal untold
        if untold:
            untold = False
            output.notify()

    output.compute(value, continuous=False)
    ctx.follow([source], note, phase=Phase.OBSERVE)
    ctx.follow([], tell, phase=Phase.PLANT, ticks=True)
