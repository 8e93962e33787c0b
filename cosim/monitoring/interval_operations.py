"""The continuous operations of formulas, on intervals."""

import operator
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from cosim.monitoring.intervals import Interval


class Operation(NamedTuple):
    """`slopes` and `narrow` take the result, and then the operands."""

    value: Callable[..., Interval]
    slopes: Callable[..., tuple[Any, ...]]
    """The derivative by each operand. It is unbounded wherever the operation is not defined throughout."""
    narrow: Callable[..., object]
    """Cuts from the operands, in place, values that cannot give the result."""


# codac's own inverse of division can round inwards, so these two use forward operations only.
def _narrow_product(y: Interval, a: Interval, b: Interval) -> None:
    for factor, other in ((a, b), (b, a)):
        if not (y.contains(0) and other.contains(0)):
            factor &= y / other


def _narrow_quotient(y: Interval, a: Interval, b: Interval) -> None:
    a &= y * b
    _narrow_product(a, type(y)(y), b)


def _narrow_negative(y: Interval, x: Interval) -> None:
    x &= -y


@cache
def operations(codac: Any) -> dict[str, Operation]:
    c, interval = codac, codac.Interval
    everything = interval()

    def inverse(x: Interval) -> Interval:
        return everything if x.contains(0) else 1 / x

    def chosen(first: Interval, second: Interval) -> tuple[Interval, Interval]:
        """The slopes of the smaller of two operands."""
        if first.ub() < second.lb() or second.ub() < first.lb():
            return interval(float(first.ub() < second.lb())), interval(float(second.ub() < first.lb()))
        return interval(0, 1), interval(0, 1)

    def power_slopes(y: Interval, x: Interval, p: Interval) -> tuple[Interval, Interval]:
        whole = p.is_degenerated() and p.lb().is_integer()
        if x.lb() > 0:
            return p * c.pow(x, p - 1), y * c.log(x)
        return p * power(x, p - 1) if whole and (p.lb() > 0 or x.ub() < 0) else everything, everything

    def power(x: Interval, p: Interval) -> Interval:
        if p.is_degenerated() and p.lb().is_integer() and p.mag() < 2**31:
            return c.pow(x, int(p.lb()))
        if x.lb() < 0 and not c.integer(p).is_empty():  # a negative number does have whole powers
            return everything
        positive = c.exp(p * c.log(x))
        if x.contains(0) and p.ub() >= 0:
            return positive | interval(0, 1 if p.lb() <= 0 else 0)
        return positive

    def narrow_power(y: Interval, x: Interval, p: Interval) -> None:
        if x.lb() >= 0 and p.lb() > 0:
            x &= power(y & interval(0, c.oo), 1 / p)

    return {
        "+": Operation(operator.add, lambda y, a, b: (1, 1), c.AddOp.bwd),
        "-": Operation(operator.sub, lambda y, a, b: (1, -1), c.SubOp.bwd),
        "*": Operation(operator.mul, lambda y, a, b: (b, a), _narrow_product),
        "/": Operation(operator.truediv, lambda y, a, b: (inverse(b), -y * inverse(b)), _narrow_quotient),
        "^": Operation(power, power_slopes, narrow_power),
        "negative": Operation(operator.neg, lambda y, x: (-1,), _narrow_negative),
        "min": Operation(c.min, lambda y, a, b: chosen(a, b), c.MinOp.bwd),
        "max": Operation(c.max, lambda y, a, b: chosen(b, a), c.MaxOp.bwd),
        "abs": Operation(c.abs, lambda y, x: (operator.sub(*chosen(-x, x)),), c.AbsOp.bwd),
        "sqrt": Operation(c.sqrt, lambda y, x: (inverse(2 * y),), c.SqrtOp.bwd),
        "exp": Operation(c.exp, lambda y, x: (y,), c.ExpOp.bwd),
        "log": Operation(c.log, lambda y, x: (inverse(x),), c.LogOp.bwd),
        "sin": Operation(c.sin, lambda y, x: (c.cos(x),), c.SinOp.bwd),
        "cos": Operation(c.cos, lambda y, x: (-c.sin(x),), c.CosOp.bwd),
        "tan": Operation(c.tan, lambda y, x: (1 + c.sqr(y),), c.TanOp.bwd),
        "atan": Operation(c.atan, lambda y, x: (1 / (1 + c.sqr(x)),), c.AtanOp.bwd),
        "tanh": Operation(c.tanh, lambda y, x: (1 - c.sqr(y),), c.TanhOp.bwd),
    }
