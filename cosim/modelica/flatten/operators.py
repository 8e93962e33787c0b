"""Modelica's operators, on scalars and arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cosim.modelica.algebra import apply, negate, total
from cosim.modelica.flatten import arrays
from cosim.modelica.flatten.values import (
    Value,
    alike,
    array,
    describe,
    each,
    limit_size,
    merge,
    scalar,
    single,
    typed,
)
from cosim.modelica.place import Place
from cosim.modelica.scalars import BOOLEAN, REAL, STRING, Expr, node, walk

if TYPE_CHECKING:
    from cosim.modelica.flatten.evaluator import Evaluator

_PARTIAL = {"sqrt", "log", "log10", "asin", "acos", "pow", "/", "undefined", "loop"}


def unary(operator: str, operand: object, place: Place) -> Expr:
    if operator == "not":
        return negate(typed(operand, place, BOOLEAN))
    number = typed(operand, place, REAL)
    return apply("neg", number) if operator == "-" else number


def binary(setting: Evaluator, operator: str, left: Value, right: Value, place: Place) -> Value:
    if operator in ("<", "<=", ">", ">=", "==", "<>"):
        return scalar(
            _compare(setting, operator, *alike(single(left, place), single(right, place), place), place)
        )
    if operator in ("and", "or"):
        return merge(
            lambda a, b: apply(operator, typed(a, place, BOOLEAN), typed(b, place, BOOLEAN)),
            place,
            left,
            right,
        )
    if operator == "*" and left.ndim and right.ndim:
        return product(setting, left, right, place)
    if operator == "^" and left.ndim == 2 and not right.ndim:
        return _matrix_power(setting, left, setting.integer(right.item(), place, "a matrix's power"), place)
    fits = {
        "+": left.ndim == right.ndim,
        "-": left.ndim == right.ndim,
        "/": not right.ndim,
        "^": not (left.ndim or right.ndim),
    }
    if not fits.get(operator, True):
        raise place.error(
            f"'{operator}' does not go between {describe(left)} and {describe(right)}. "
            f"Write '.{operator}' to work element by element."
        )
    return each(lambda a, b: _arithmetic(operator[-1], a, b, place), place, left, right)


def _arithmetic(operator: str, a: object, b: object, place: Place) -> Expr:
    if operator == "+" and isinstance(a, Expr) and a.type == STRING:
        return join(a, typed(b, place, STRING), place)
    return apply("pow" if operator == "^" else operator, typed(a, place, REAL), typed(b, place, REAL))


def pieces(text: Expr) -> tuple[Expr, ...]:
    """The strings and the numbers that a text is made of."""
    return text.args if text.op == "text" else (text,)


def join(a: Expr, b: Expr, place: Place) -> Expr:
    parts = (*pieces(a), *pieces(b))
    if sum(len(part.value) if part.is_constant and part.type == STRING else 50 for part in parts) > 10_000:
        raise place.error("a string may have 10000 characters. This has more.")
    if a.is_constant and b.is_constant:
        return node("constant", STRING, (), a.value + b.value)
    return node("text", STRING, parts)


def _compare(setting: Evaluator, operator: str, a: Expr, b: Expr, place: Place) -> Expr:
    if a.type == STRING and not (a.is_constant and b.is_constant):
        raise place.refusal("comparing strings that are not constants")
    for side in (a, b):
        require_defined(setting, side, place)
    if operator in ("==", "<>"):
        equal = setting.located(apply("==", a, b), place)
        return equal if operator == "==" else negate(equal)
    if operator[0] == ">":
        operator, a, b = operator.replace(">", "<"), b, a
    return setting.located(apply(operator, a, b), place)


def require_defined(setting: Evaluator, operand: Expr, place: Place) -> None:
    """Arithmetic passes an undefined value on to where it is noticed, but a comparison would hide it."""
    known = setting.world.is_partial
    for expr in walk([operand], skip=known.__contains__):
        if expr not in known:
            is_safe = expr.op == "/" and expr.args[1].is_constant and expr.args[1].value
            known[expr] = (expr.op in _PARTIAL and not is_safe) or any(known[arg] for arg in expr.args)
    if known[operand]:
        message = "a compared value is undefined, as sqrt(-1) and 0/0 are"
        setting.require(apply("defined", operand), message, place)


def product(setting: Evaluator, left: Value, right: Value, place: Place) -> Value:
    """The product of vectors and matrices."""
    if left.ndim > 2 or right.ndim > 2 or left.shape[-1] != right.shape[0]:
        raise place.error(
            f"cannot multiply {describe(left)} by {describe(right)}. '.*' works element by element."
        )
    rows, columns = (left if left.ndim == 2 else [left]), (right.T if right.ndim == 2 else [right])
    shape = left.shape[:-1] + right.shape[1:]
    limit_size(shape, place)
    setting.world.spend(len(rows) * right.size, place)
    sums = [
        total(_arithmetic("*", a, b, place) for a, b in zip(row, column, strict=True))
        for row in rows
        for column in columns
    ]
    return array(sums, shape)


def _matrix_power(setting: Evaluator, matrix: Value, power: int, place: Place) -> Value:
    if power < 0 or matrix.shape[0] != matrix.shape[1]:
        raise place.error("only a square matrix has a power, and that cannot be negative.")
    result = arrays.identity(len(matrix), place)
    for _ in range(power):
        setting.world.spend(1, place)
        result = product(setting, result, matrix, place)
    return result
