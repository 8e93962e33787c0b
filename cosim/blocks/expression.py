"""A formula over signals."""

from collections.abc import Iterator, Mapping
from functools import partial

from pydantic import Field

from cosim.base.durations import Period
from cosim.base.errors import suggest
from cosim.base.fields import Input
from cosim.base.formula import Formula, Node
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal, never_is


class Expression(Component):
    """A formula over signals, evaluated whenever one of them is updated.

    One that reads `time` (in seconds) or another continuous signal is evaluated whenever it is read.
    """

    formula: Formula
    """Such as `lt1 - plant.h1`, or `1 if lt1.state == 'ok' else 0`."""
    inputs: dict[str, Input] = Field(default_factory=dict)
    """Short names for signals or constants, to use in the formula."""
    every: Period | None = None
    """Evaluate it at this period only, and hold the value."""
    unit: str | None = None
    """The result's unit."""

    def build(self, ctx: Context) -> None:
        for name in self.inputs.keys() - self.formula.names:
            ctx.problem(f"the formula does not use this.{suggest(name, self.formula.names)}", "inputs", name)
        signals = {name: self._signal(ctx, name) for name in self.formula.names}
        output = ctx.output(unit=self.unit)
        evaluate = self.formula.bind(
            {name: partial(getattr, signal, "value") for name, signal in signals.items()}
        )
        if self.every:
            ctx.every(self.every, lambda: output.set(evaluate()))
        else:
            ctx.derive(output, list(signals.values()), evaluate, smooth=self.formula.is_smooth)

        def check() -> None:
            for message in _misuse(Node("result", (self.formula.tree,)), signals):
                ctx.problem(message, "formula")

        ctx.when_wired(check)

    def _signal(self, ctx: Context, name: str) -> Signal:
        if name in self.inputs:
            return ctx.input(self.inputs[name], key=("inputs", name), text=None)
        if name != "time":
            return ctx.input(name, key=("formula",), text=None)
        time = Signal("time", ctx.clock)
        time.ramp(0.0, 1.0)
        return time


def _misuse(tree: Node, signals: Mapping[str, Signal]) -> Iterator[str]:
    """Where the formula treats text as a number, or compares a signal with text that it never has."""
    for node in tree.walk():
        named = [signals[operand.value] for operand in node.operands if operand.kind == "name"]
        quoted = [operand.value for operand in node.operands if operand.kind == "text"]
        texts = [signal.name for signal in named if signal.is_text] + quoted
        if not texts or any(signal.owner is None and signal.used for signal in named):
            continue
        if node.kind not in ("==", "!=") or len(texts) == 1:
            yield f"'{texts[0]}' is text, which can only be compared with text, as in lt1.state == 'ok'."
        elif named and quoted and (message := never_is(named[0], quoted[0])):
            yield message
