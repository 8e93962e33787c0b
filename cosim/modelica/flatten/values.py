"""Values while flattening: arrays of any rank, zero included, whose elements are expressions or records."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cosim.modelica.place import Place
from cosim.modelica.scalars import INTEGER, REAL, Expr, Type

Value = NDArray[Any]
Shape = tuple[int, ...]

MAX_ELEMENTS = 100_000
MAX_RANK = 8


@dataclass(eq=False)
class Record:
    name: str
    fields: dict[str, Value]


def limit_size(shape: Sequence[int], place: Place) -> None:
    if prod(size or 1 for size in shape) > MAX_ELEMENTS or len(shape) > MAX_RANK:
        raise place.error(
            f"an array may have {MAX_ELEMENTS} elements, in {MAX_RANK} dimensions. This has more."
        )


def array(items: Sequence[object], shape: Shape | None = None) -> Value:
    result = np.empty(len(items), dtype=object)
    result[:] = items
    return result if shape is None else result.reshape(shape)


def scalar(item: object) -> Value:
    return array([item], ())


def at(value: Value, index: Shape) -> Value:
    """The part of an array at some leading indices."""
    found = value[index]
    return found if len(index) < value.ndim else scalar(found)


def describe(value: Value) -> str:
    return f"an array of size {list(value.shape)}" if value.ndim else "a scalar"


def stack(items: Sequence[Value], place: Place, shape: Shape | None = None) -> Value:
    """One array of equally sized ones, whose own dimensions come last."""
    inner = items[0].shape if items else ()
    if any(item.shape != inner for item in items):
        raise place.error("the elements of an array must all have the same size.")
    shape = ((len(items),) if shape is None else shape) + inner
    limit_size(shape, place)
    return array([element for item in items for element in item.flat], shape)


def each(function: Callable[..., object], place: Place, *values: Value) -> Value:
    """Apply a function element by element. A scalar goes with every element of an array."""
    shape = max((value.shape for value in values), key=len)
    if not shape:
        return scalar(function(*(value.item() for value in values)))
    if any(value.ndim and value.shape != shape for value in values):
        raise place.error(f"the sizes do not match: {' and '.join(map(describe, values))}.")
    columns = (np.broadcast_to(value, shape).flat for value in values)
    return array([function(*items) for items in zip(*columns, strict=True)], shape)


def merge(function: Callable[..., object], place: Place, *values: Value) -> Value:
    """Apply a function to the corresponding scalars of values of one size, through records too."""
    if any(value.shape != values[0].shape for value in values):
        raise place.error(f"the sizes do not match: {' and '.join(map(describe, values))}.")

    def one(*items: Any) -> object:
        records = [item for item in items if isinstance(item, Record)]
        if not records:
            return function(*items)
        first = records[0]
        if len(records) < len(items) or any(item.fields.keys() != first.fields.keys() for item in records):
            raise place.error(f"a {first.name} goes only with a record that has the same fields.")
        fields = {
            name: merge(function, place, *(item.fields[name] for item in records)) for name in first.fields
        }
        return Record(first.name, fields)

    return each(one, place, *values)


def leaves(value: Value) -> Iterator[Any]:
    for item in value.flat:
        if isinstance(item, Record):
            for field in item.fields.values():
                yield from leaves(field)
        else:
            yield item


def pairs(left: Value, right: Value, place: Place) -> list[tuple[Any, Any]]:
    return list(leaves(merge(lambda a, b: (a, b), place, left, right)))


def typed(item: object, place: Place, *types: Type) -> Expr:
    """The item, if it is an expression of one of these types, or of any if none is given.

    An Integer is a Real.
    """
    if isinstance(item, Expr) and (
        not types or item.type in types or (item.type == INTEGER and REAL in types)
    ):
        return item
    wanted = " or ".join(map(str, types)) or "a number"
    found = item.type if isinstance(item, Expr) else "a record"
    hint = " Use integer() or div() to get an Integer." if types == (INTEGER,) and found == REAL else ""
    raise place.error(f"expected {wanted}, but found {found}.{hint}")


def single(value: Value, place: Place, *types: Type) -> Expr:
    if value.ndim:
        raise place.error(f"expected a scalar, but found {describe(value)}.")
    return typed(value.item(), place, *types)


def alike(a: object, b: object, place: Place) -> tuple[Expr, Expr]:
    """Two expressions that can be compared or equated."""
    first = typed(a, place)
    return first, typed(b, place, REAL if first.type == INTEGER else first.type)
