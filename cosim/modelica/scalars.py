"""Scalar variables and expressions: the form that every stage after flattening works on.

Equal expressions are one object, so they compare by identity and form a graph without repeats. Every pass
over that graph goes through `walk`, which does not recurse, so a long sum costs no stack.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from cosim.modelica.place import Place


class Type(NamedTuple):
    """A built-in type, or an enumeration with its literals."""

    name: str
    literals: tuple[str, ...] = ()

    def __str__(self) -> str:
        return self.name


REAL, INTEGER, BOOLEAN, STRING = map(Type, ("Real", "Integer", "Boolean", "String"))


class Variability(IntEnum):
    CONSTANT = 0
    PARAMETER = 1
    DISCRETE = 2
    CONTINUOUS = 3


@dataclass(frozen=True, eq=False, repr=False, slots=True, weakref_slot=True)
class Expr:
    """An operation on `args`.

    `value` is a constant's value, a variable's `Variable`, or a detail of the operation.
    """

    op: str
    type: Type
    args: tuple[Expr, ...]
    value: Any
    variability: Variability

    @property
    def is_constant(self) -> bool:
        return self.op == "constant"

    @property
    def variable(self) -> Variable | None:
        """The variable that this is a bare use of."""
        return self.value if self.op == "variable" else None


_KNOWN: WeakValueDictionary[Hashable, Expr] = WeakValueDictionary()


def node(
    op: str,
    type: Type,
    args: tuple[Expr, ...] = (),
    value: Hashable = None,
    variability: Variability | None = None,
) -> Expr:
    """The one expression with these parts. Unless told otherwise, it varies as much as its arguments do."""
    if variability is None:
        variability = max((arg.variability for arg in args), default=Variability.CONSTANT)
    key = (op, type, args, value, variability)
    return _KNOWN.get(key) or _KNOWN.setdefault(key, Expr(*key))


@dataclass(eq=False, repr=False)
class Variable:
    """One scalar, with its attributes."""

    name: str
    type: Type
    variability: Variability
    place: Place
    causality: str = "local"
    """`input`, `output`, `local`, or `hidden` for what the builder adds for its own use."""
    description: str = ""
    binding: Expr | None = None
    """The value of a parameter or a constant."""
    final: bool = False
    start: Expr | None = None
    fixed: bool = False
    numbers: dict[str, Expr] = field(default_factory=dict)
    """Those of `min`, `max` and `nominal` that are given."""
    texts: dict[str, str] = field(default_factory=dict)
    """Those of `unit`, `displayUnit` and `quantity` that are given."""

    @property
    def expr(self) -> Expr:
        return node("variable", self.type, (), self, self.variability)


@dataclass(frozen=True, eq=False)
class Loop:
    """A while-loop that reads nothing but its own `slots`.

    A `loop` expression gives them their first values.
    """

    slots: tuple[Variable, ...]
    condition: Expr
    updates: tuple[Expr, ...]
    place: Place


def walk(roots: Iterable[Expr], skip: Callable[[Expr], bool] = lambda _: False) -> Iterator[Expr]:
    """Each distinct expression under `roots`, after its arguments.

    It does not look inside those to `skip`.
    """
    seen: set[Expr] = set()
    for root in roots:
        stack = [(root, False)]
        while stack:
            expr, ready = stack.pop()
            if ready:
                yield expr
            elif expr not in seen:
                seen.add(expr)
                stack.append((expr, True))
                if not skip(expr):
                    stack.extend((arg, False) for arg in reversed(expr.args))


def variables_in(*roots: Expr) -> list[Variable]:
    return [expr.value for expr in walk(roots) if expr.op == "variable"]
