"""Modelica's built-in functions that build, reshape and reduce arrays."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import TYPE_CHECKING

import numpy as np

from cosim.base.wording import counted
from cosim.modelica.algebra import ONE, ZERO, apply, cast, constant
from cosim.modelica.flatten.values import (
    Record,
    Value,
    alike,
    array,
    describe,
    each,
    limit_size,
    scalar,
    single,
    stack,
    typed,
)
from cosim.modelica.place import Place
from cosim.modelica.scalars import REAL, STRING, Expr

if TYPE_CHECKING:
    from cosim.modelica.flatten.evaluator import Evaluator


def uniform(value: Value, place: Place) -> Value:
    """An array whose elements have one type: a single Real makes all of its Integers Real."""
    if all(isinstance(item, Record) for item in value.flat):
        return value
    types = {alike(value.flat[0], item, place)[1].type for item in value.flat}
    return each(lambda item: cast(item, REAL), place, value) if len(types) > 1 else value


def concatenate(axis: int, values: Sequence[Value], place: Place) -> Value:
    limit_size([sum(value.size for value in values)], place)
    try:
        return uniform(np.concatenate(values, axis), place)
    except ValueError:
        raise place.error(
            f"cannot join {' and '.join(map(describe, values))} along dimension {axis + 1}."
        ) from None


def matrix(rows: list[list[Value]], place: Place) -> Value:
    """`[a, b; c, d]`"""
    rank = max(2, *(value.ndim for row in rows for value in row))
    padded = [[value.reshape(value.shape + (1,) * (rank - value.ndim)) for value in row] for row in rows]
    return concatenate(0, [concatenate(1, row, place) for row in padded], place)


def identity(size: int, place: Place) -> Value:
    limit_size((size, size), place)
    return _diagonal([ONE] * size, place)


def _diagonal(items: Sequence[object], place: Place) -> Value:
    size = len(items)
    limit_size((size, size), place)
    return uniform(
        array([item if i == j else ZERO for i, item in enumerate(items) for j in range(size)], (size, size)),
        place,
    )


def _size(setting: Evaluator, value: Value, place: Place) -> int:
    size = setting.integer(single(value, place), place, "an array's size")
    if size < 0:
        raise place.error(f"an array cannot have the size {size}.")
    return size


def _fill(setting: Evaluator, place: Place, item: Value, *sizes: Value) -> Value:
    shape = tuple(_size(setting, size, place) for size in sizes) + item.shape
    limit_size(shape, place)
    return np.broadcast_to(item, shape)


def _linspace(setting: Evaluator, place: Place, start: Value, stop: Value, count: Value) -> Value:
    first, last, size = single(start, place, REAL), single(stop, place, REAL), _size(setting, count, place)
    if size < 2:
        raise place.error("linspace needs at least 2 points.")
    limit_size([size], place)
    span = apply("-", last, first)
    return array(
        [
            apply("+", first, apply("/", apply("*", span, constant(i)), constant(size - 1)))
            for i in range(size)
        ]
    )


def _ranked(value: Value, place: Place, *ranks: int) -> Value:
    if value.ndim not in ranks:
        raise place.error(
            f"expected {'a vector' if ranks == (1,) else 'a matrix'}, but found {describe(value)}."
        )
    return value


def _squeezed(value: Value, shape: tuple[int, ...], place: Place) -> Value:
    """The value in a shape that differs only by dimensions of size 1."""
    if [size for size in value.shape if size != 1] != [size for size in shape if size != 1]:
        raise place.error(f"{describe(value)} cannot be given {counted(len(shape), 'dimension')}.")
    return value.reshape(shape)


def _cross(_: Evaluator, place: Place, a: Value, b: Value) -> Value:
    if a.shape != (3,) or b.shape != (3,):
        raise place.error("cross takes two vectors of size 3.")
    return array(
        [
            apply("-", _times(a[i], b[j], place), _times(a[j], b[i], place))
            for i, j in ((1, 2), (2, 0), (0, 1))
        ]
    )


def _outer_product(_: Evaluator, place: Place, a: Value, b: Value) -> Value:
    limit_size((a.size, b.size), place)
    return array(
        [_times(x, y, place) for x in _ranked(a, place, 1) for y in _ranked(b, place, 1)], (a.size, b.size)
    )


def _times(a: object, b: object, place: Place) -> Expr:
    return apply("*", typed(a, place, REAL), typed(b, place, REAL))


def _cat(setting: Evaluator, place: Place, axis: Value, *values: Value) -> Value:
    dimension = _size(setting, axis, place)
    if not 1 <= dimension <= values[0].ndim:
        raise place.error(f"{describe(values[0])} has no dimension {dimension}.")
    return concatenate(dimension - 1, values, place)


def reduction(name: str, values: Sequence[Value], place: Place) -> Value:
    """`sum`, `product`, `min` or `max` of equally sized values."""
    op, empty = {"sum": ("+", ZERO), "product": ("*", ONE)}.get(name, (name, None))
    if not values:
        if empty is None:
            raise place.error(f"{name} of an empty array has no value.")
        return scalar(empty)

    def combine(*items: object) -> Expr:
        checked = [typed(item, place, REAL) if empty else alike(items[0], item, place)[1] for item in items]
        if checked[0].type == STRING:
            raise place.error(f"{name} does not take strings.")
        return reduce(lambda a, b: apply(op, a, b), checked)

    return each(combine, place, *values)


MANY = 1_000_000

FUNCTIONS: dict[str, tuple[int, int, Callable[..., Value]]] = {
    "fill": (2, MANY, _fill),
    "zeros": (1, MANY, lambda setting, place, *sizes: _fill(setting, place, scalar(ZERO), *sizes)),
    "ones": (1, MANY, lambda setting, place, *sizes: _fill(setting, place, scalar(ONE), *sizes)),
    "identity": (1, 1, lambda setting, place, size: identity(_size(setting, size, place), place)),
    "diagonal": (1, 1, lambda _, place, value: _diagonal(list(_ranked(value, place, 1)), place)),
    "linspace": (3, 3, _linspace),
    "transpose": (1, 1, lambda _, place, value: _ranked(value, place, *range(2, 9)).swapaxes(0, 1)),
    "cat": (2, MANY, _cat),
    "array": (1, MANY, lambda _, place, *items: uniform(stack(items, place), place)),
    "scalar": (1, 1, lambda _, place, value: _squeezed(value, (), place)),
    "vector": (1, 1, lambda _, place, value: _squeezed(value, (value.size,), place)),
    "matrix": (1, 1, lambda _, place, value: _squeezed(value, (*value.shape, 1, 1)[:2], place)),
    "cross": (2, 2, _cross),
    "outerProduct": (2, 2, _outer_product),
}
"""By name: the fewest and the most arguments, and the function."""
