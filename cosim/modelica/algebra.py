"""Building scalar expressions, with constants folded and the plainest identities applied."""

import math
import operator
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, reduce
from typing import Any

from cosim.modelica.scalars import BOOLEAN, INTEGER, REAL, STRING, Expr, Type, Variable, node, walk

MAX_INTEGER = 2**53
"""Integers are computed as doubles, which hold them exactly up to here."""

FUNCTIONS = (
    "sqrt",
    "exp",
    "log",
    "log10",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
)
RELATIONS = ("<", "<=", "==")
ROUNDINGS = ("floor", "ceil", "trunc")

_FOLD: dict[str, Callable[..., Any]] = {
    **{name: getattr(math, name) for name in (*FUNCTIONS, *ROUNDINGS, "atan2", "pow")},
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
    "<": operator.lt,
    "<=": operator.le,
    "==": operator.eq,
    "not": operator.not_,
    "abs": abs,
    "min": min,
    "max": max,
    "sign": lambda x: (x > 0) - (x < 0),
    "defined": lambda _: True,
    "cast": lambda x: x,
}
_KEEP_TYPE = {"+", "-", "*", "neg", "abs", "min", "max"}
_FIXED_TYPE = {**dict.fromkeys((*RELATIONS, "not", "and", "or", "defined"), BOOLEAN), "sign": INTEGER}


@lru_cache(maxsize=4096, typed=True)
def constant(value: bool | int | float | str, type: Type | None = None) -> Expr:
    type = type or {bool: BOOLEAN, int: INTEGER, float: REAL, str: STRING}[value.__class__]
    if type == REAL:
        value = float(value) + 0.0  # there is only one zero
    elif type == BOOLEAN:
        value = bool(value)
    elif type != STRING:
        value = int(value)
    return node("constant", type, (), value)


ZERO, ONE, TRUE, FALSE = constant(0), constant(1), constant(True), constant(False)


def default_start(type: Type) -> Expr:
    return constant(1 if type.literals else 0, type)


def undefined(type: Type) -> Expr:
    """The value of a function's variable before it is assigned."""
    return node("undefined", type)


def common_type(*exprs: Expr) -> Type:
    return REAL if any(expr.type == REAL for expr in exprs) else exprs[0].type


def cast(expr: Expr, type: Type) -> Expr:
    """The same number as another type."""
    if expr.type == type:
        return expr
    return constant(expr.value, type) if expr.is_constant else node("cast", type, (expr,))


def apply(op: str, *args: Expr) -> Expr:
    """An operator or a built-in function.

    What cannot be folded, such as 1/0, fails only if a run reaches it.
    """
    type = common_type(*args) if op in _KEEP_TYPE else _FIXED_TYPE.get(op, REAL)
    if op in _FOLD and all(arg.is_constant for arg in args):
        try:
            value = _FOLD[op](*(arg.value for arg in args))
            if math.isfinite(value) and (type == REAL or abs(value) <= MAX_INTEGER):
                return constant(value, type)
        except (ArithmeticError, ValueError):
            pass
    simpler = _logic(op, *args) if type == BOOLEAN else _arithmetic(op, *args)
    return cast(simpler, type) if simpler else node(op, type, args)


def _equals(expr: Expr, number: int) -> bool:
    return expr.is_constant and expr.value == number


def _arithmetic(op: str, a: Expr, b: Expr = ZERO) -> Expr | None:
    if (op in ("+", "-") and _equals(b, 0)) or (op in ("*", "/", "pow") and _equals(b, 1)):
        return a
    if (op == "+" and _equals(a, 0)) or (op == "*" and _equals(a, 1)):
        return b
    if op == "*" and (_equals(a, 0) or _equals(b, 0)):
        return ZERO
    if op == "-" and _equals(a, 0):
        return apply("neg", b)
    if op == "/" and _equals(b, -1):
        return apply("neg", a)
    if op == "neg" and a.op == "neg":
        return a.args[0]
    if op == "pow" and b.is_constant and b.value in (2, 3, 4):
        square = node("*", REAL, (a, a))
        return square if b.value == 2 else node("*", REAL, (square, a if b.value == 3 else square))
    return None


def _logic(op: str, a: Expr, b: Expr = FALSE) -> Expr | None:
    if op in ("and", "or"):
        neutral, decisive = (TRUE, FALSE) if op == "and" else (FALSE, TRUE)
        if decisive in (a, b):
            return decisive
        return b if a in (neutral, b) else a if b is neutral else None
    return a.args[0] if op == "not" and a.op == "not" else None


def choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    type = common_type(then, otherwise)
    if condition.is_constant or then is otherwise:
        return cast(otherwise if condition is FALSE else then, type)
    if then is TRUE and otherwise is FALSE:
        return condition
    return node("if", type, (condition, then, otherwise))


def negate(condition: Expr) -> Expr:
    return apply("not", condition)


def all_of(*conditions: Expr) -> Expr:
    return reduce(lambda a, b: apply("and", a, b), conditions, TRUE)


def any_of(*conditions: Expr) -> Expr:
    return reduce(lambda a, b: apply("or", a, b), conditions, FALSE)


def total(terms: Iterable[Expr]) -> Expr:
    return reduce(lambda a, b: apply("+", a, b), terms, ZERO)


def rebuild(expr: Expr, args: tuple[Expr, ...]) -> Expr:
    """The same operation on other arguments."""
    if args == expr.args:
        return expr
    if expr.op == "if":
        return choose(*args)
    if expr.op == "cast":
        return cast(args[0], expr.type)
    if expr.op in _FOLD or expr.op in ("and", "or"):
        return cast(apply(expr.op, *args), expr.type)
    is_own = expr.variability != max(arg.variability for arg in expr.args)
    return node(expr.op, expr.type, args, expr.value, expr.variability if is_own else None)


class Rewriter:
    """Applies a rule to every part of expressions, from the leaves up, and remembers what it has done."""

    def __init__(self, rule: Callable[[Expr], Expr]) -> None:
        self._rule = rule
        self._done: dict[Expr, Expr] = {}

    def __call__(self, root: Expr) -> Expr:
        done = self._done
        for expr in walk([root], skip=done.__contains__):
            if expr not in done:
                done[expr] = self._rule(rebuild(expr, tuple(done[arg] for arg in expr.args)))
        return done[root]


def substitution(values: Mapping[Variable, Expr]) -> Rewriter:
    return Rewriter(lambda expr: values.get(expr.value, expr) if expr.op == "variable" else expr)


def linear_parts(root: Expr, unknown: Variable) -> tuple[Expr, Expr] | None:
    """`a` and `b` such that `root` is a * unknown + b, if it has that form."""
    parts: dict[Expr, tuple[Expr, Expr]] = {}
    for expr in walk([root]):
        varying = [arg in parts for arg in expr.args]
        if expr.variable is unknown:
            parts[expr] = (ONE, ZERO)
        elif any(varying):
            fixed = {"*": [not varying[0], varying[0]], "/": [False, True], "if": [True, False, False]}.get(
                expr.op
            )
            if fixed is None and expr.op not in ("+", "-", "neg", "cast"):
                return None
            fixed = fixed or [False] * len(varying)
            if any(a and b for a, b in zip(fixed, varying, strict=True)):
                return None
            pairs = [
                (arg, arg) if kept else parts.get(arg, (ZERO, arg))
                for arg, kept in zip(expr.args, fixed, strict=True)
            ]
            slope, offset = zip(*pairs, strict=True)
            parts[expr] = (
                rebuild(expr, slope),
                ZERO if expr.op == "/" and _equals(offset[0], 0) else rebuild(expr, offset),
            )
    return parts.get(root, (ZERO, root))
