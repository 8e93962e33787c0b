"""Modelica's built-in functions and operators of scalars. On arrays they work element by element."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from cosim.modelica import algebra
from cosim.modelica.algebra import ONE, ZERO, all_of, apply, cast, choose, common_type, constant, negate
from cosim.modelica.flatten.values import typed
from cosim.modelica.place import Place
from cosim.modelica.scalars import BOOLEAN, INTEGER, REAL, STRING, Expr, Variability, node, variables_in, walk

if TYPE_CHECKING:
    from cosim.modelica.flatten.evaluator import Evaluator

UNSUPPORTED = {
    *("delay", "terminal", "inStream", "actualStream", "spatialDistribution", "cardinality"),
    *("Clock", "previous", "hold", "subSample", "superSample", "shiftSample", "backSample", "noClock"),
    *("interval", "firstTick", "transition", "initialState", "activeState", "ticksInState", "timeInState"),
    *("Connections", "symmetric", "skew", "pure", "rooted"),
}


def _numeric(op: str, _: Evaluator, place: Place, *args: object) -> Expr:
    return apply(op, *(typed(arg, place, REAL) for arg in args))


def _rounded(op: str, setting: Evaluator, place: Place, x: object) -> Expr:
    return setting.located(_numeric(op, setting, place, x), place)


def _quotient(op: str, setting: Evaluator, place: Place, x: Expr, y: Expr) -> Expr:
    quotient = _numeric("/", setting, place, x, y)
    return cast(_rounded(op, setting, place, quotient), common_type(x, y))


def _remainder(op: str, setting: Evaluator, place: Place, x: Expr, y: Expr) -> Expr:
    whole = _quotient(op, setting, place, x, y)
    return apply("-", x, apply("*", whole, y))


def _semi_linear(_: Evaluator, place: Place, *args: object) -> Expr:
    x, positive, negative = (typed(arg, place, REAL) for arg in args)
    return apply("*", x, choose(apply("<=", ZERO, x), positive, negative))


def _ordinal(_: Evaluator, place: Place, item: object) -> Expr:
    value = typed(item, place)
    if not value.type.literals:
        raise place.error("Integer() takes an enumeration. Use integer() to round a Real down.")
    return cast(value, INTEGER)


def in_model(name: str, setting: Evaluator, place: Place) -> None:
    if setting.calls or setting.scope.instance.role != "model":
        raise place.error(f"only a model can use {name}(); a function cannot.")


def _der(setting: Evaluator, place: Place, item: object) -> Expr:
    """The derivative with time, by the chain rule down to variables."""
    in_model("der", setting, place)
    root, rates = typed(item, place, REAL), {}

    def steady(expr: Expr) -> bool:
        return expr.variability < Variability.CONTINUOUS

    for expr in walk([root], skip=steady):
        if steady(expr) or expr.type != REAL:
            rates[expr] = ZERO
        elif expr.variable:
            rates[expr] = ONE if expr.variable is setting.world.time else node("der", REAL, (expr,), place)
        else:
            rates[expr] = _chain_rule(expr, [rates[arg] for arg in expr.args], place)
    return cast(rates[root], REAL)


def _chain_rule(expr: Expr, rates: list[Expr], place: Place) -> Expr:
    x, dx = expr.args[0], rates[0]
    match expr.op:
        case "+" | "-" | "neg":
            return apply(expr.op, *rates)
        case "*":
            return apply("+", apply("*", dx, expr.args[1]), apply("*", x, rates[1]))
        case "/":
            return apply("/", apply("-", dx, apply("*", expr, rates[1])), expr.args[1])
        case "if":
            return choose(x, rates[1], rates[2])
        case "pow" if rates[1] is ZERO:
            power = expr.args[1]
            return apply("*", apply("*", power, apply("pow", x, apply("-", power, ONE))), dx)
    slopes = {
        "sqrt": lambda: apply("/", constant(0.5), expr),
        "exp": lambda: expr,
        "log": lambda: apply("/", ONE, x),
        "sin": lambda: apply("cos", x),
        "cos": lambda: apply("neg", apply("sin", x)),
    }
    if expr.op not in slopes:
        raise place.refusal(f"der() of an expression that holds {expr.op}()")
    return apply("*", slopes[expr.op](), dx)


def _pre(setting: Evaluator, place: Place, item: object) -> Expr:
    in_model("pre", setting, place)
    value = typed(item, place)
    if value.variability <= Variability.PARAMETER:
        return value
    if value.variable is None:
        raise place.error("pre(), edge() and change() take a variable, not an expression.")
    return node("pre", value.type, (value,), None if setting.in_when else place, Variability.DISCRETE)


def _edge(setting: Evaluator, place: Place, item: object) -> Expr:
    return all_of(typed(item, place, BOOLEAN), negate(_pre(setting, place, item)))


def _change(setting: Evaluator, place: Place, item: object) -> Expr:
    return negate(apply("==", typed(item, place), _pre(setting, place, item)))


def _sample(setting: Evaluator, place: Place, *args: object) -> Expr:
    in_model("sample", setting, place)
    start, interval = (typed(arg, place, REAL) for arg in args)
    if max(start.variability, interval.variability) > Variability.PARAMETER:
        raise place.error("the start and the interval of sample() may depend only on parameters.")
    setting.require(apply("<", ZERO, interval), "the interval of sample() must be above 0", place)
    setting.world.untunable.update(variables_in(start, interval))
    return node("sample", BOOLEAN, (start, interval), place, Variability.DISCRETE)


def _string(_: Evaluator, place: Place, item: object) -> Expr:
    value = typed(item, place, REAL, BOOLEAN)
    if value.type == BOOLEAN:
        return choose(value, constant("true"), constant("false"))
    return constant(f"{value.value:.9g}") if value.is_constant else node("text", STRING, (value,))


FUNCTIONS: dict[str, tuple[int, Callable[..., Expr]]] = {
    **{name: (1, partial(_numeric, name)) for name in (*algebra.FUNCTIONS, "abs", "sign")},
    "atan2": (2, partial(_numeric, "atan2")),
    "floor": (1, partial(_rounded, "floor")),
    "ceil": (1, partial(_rounded, "ceil")),
    "integer": (1, lambda setting, place, x: cast(_rounded("floor", setting, place, x), INTEGER)),
    "div": (2, partial(_quotient, "trunc")),
    "mod": (2, partial(_remainder, "floor")),
    "rem": (2, partial(_remainder, "trunc")),
    "semiLinear": (3, _semi_linear),
    "smooth": (2, lambda _setting, _place, _order, value: value),
    "homotopy": (2, lambda _setting, _place, actual, _simplified: actual),
    "Integer": (1, _ordinal),
    "String": (1, _string),
    "der": (1, _der),
    "pre": (1, _pre),
    "edge": (1, _edge),
    "change": (1, _change),
    "sample": (2, _sample),
}
"""By name: the number of arguments, and the function."""
