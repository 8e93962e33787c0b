"""Evaluating an expression of the syntax tree into an array of scalar expressions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import floor
from typing import TYPE_CHECKING, TypeVar

from cosim.base.errors import InputError
from cosim.modelica.algebra import FALSE, ONE, TRUE, all_of, choose, constant, negate
from cosim.modelica.flat import Action
from cosim.modelica.flatten import arrays, calls, operators, references
from cosim.modelica.flatten.classes import Scope
from cosim.modelica.flatten.values import (
    Value,
    alike,
    array,
    each,
    limit_size,
    merge,
    scalar,
    single,
    stack,
    typed,
)
from cosim.modelica.place import Place
from cosim.modelica.scalars import BOOLEAN, INTEGER, REAL, Expr, Type, Variability, Variable, node
from cosim.modelica.syntax import tree

if TYPE_CHECKING:
    from cosim.modelica.flatten.world import World

T = TypeVar("T")


@dataclass(frozen=True)
class Evaluator:
    """The setting in which an expression is evaluated."""

    world: World
    scope: Scope
    actions: list[Action]
    guard: Expr = TRUE
    """When the expression is reached at all. Assertions hold only then."""
    iterators: Mapping[str, Value] = field(default_factory=dict)
    assigned: Mapping[Variable, Expr] = field(default_factory=dict)
    """The values that an algorithm has given its variables so far."""
    events: bool = True
    in_when: bool = False
    calls: int = 0
    end: int | None = None

    def inside(self, scope: Scope) -> Evaluator:
        """The setting within a function that is called from here."""
        return Evaluator(
            self.world,
            scope,
            self.actions,
            self.guard,
            events=False,
            in_when=self.in_when,
            calls=self.calls + 1,
        )

    def under(self, condition: Expr) -> Evaluator:
        return replace(self, guard=all_of(self.guard, condition))

    def binding(self, name: str, value: Value) -> Evaluator:
        return replace(self, iterators={**self.iterators, name: value})

    def act(self, kind: str, condition: Expr, args: tuple[Expr, ...], place: Place) -> None:
        if (condition := all_of(self.guard, condition)) is not FALSE:
            self.actions.append(Action(kind, condition, args, place, self.in_when))

    def require(self, condition: Expr, message: str, place: Place) -> None:
        self.act("error", negate(condition), (constant(message),), place)

    def located(self, expr: Expr, place: Place) -> Expr:
        """A relation or a rounding, marked so that its changes are events if that applies here."""
        if self.events and expr.variability == Variability.CONTINUOUS:
            return node("event", expr.type, (expr,), place, Variability.DISCRETE)
        return expr

    def scalar(self, item: tree.Node, *types: Type) -> Expr:
        return single(self.value(item), item.place, *types)

    def condition(self, item: tree.Node) -> Expr:
        return self.world.settled(self.scalar(item, BOOLEAN))

    def integer(self, expr: Expr, place: Place, what: str) -> int:
        return int(self.world.freeze(typed(expr, place, INTEGER), place, what).value)

    def value(self, item: tree.Node) -> Value:
        value = self._value(item)
        self.world.spend(1 + value.size, item.place)
        return value

    def _value(self, item: tree.Node) -> Value:
        place = item.place
        match item:
            case tree.Literal():
                return scalar(constant(item.value))
            case tree.Reference():
                return references.read(self, item)
            case tree.Unary():
                return each(
                    lambda operand: operators.unary(item.operator, operand, place),
                    place,
                    self.value(item.operand),
                )
            case tree.Chain():
                return self._chain(item)
            case tree.Conditional():
                return self._conditional(item)
            case tree.Call():
                return calls.outputs(self, item, 1)[0]
            case tree.Range():
                return self._range(item)
            case tree.Array():
                return arrays.uniform(stack([self.value(element) for element in item.items], place), place)
            case tree.Matrix():
                return arrays.matrix([[self.value(element) for element in row] for row in item.rows], place)
            case tree.Comprehension():
                return arrays.uniform(self._comprehension(item.body, item.iterators), place)
            case tree.End() if self.end is not None:
                return scalar(constant(self.end))
        what = "'end' outside a subscript" if isinstance(item, tree.End) else "a list in round brackets"
        raise place.error(f"expected an expression, but found {what}.")

    def iterate(self, name: str, values: tree.Node) -> Iterator[Evaluator]:
        """One setting for each pass of a for-loop."""
        found = self.value(values)
        if found.ndim != 1:
            raise values.place.error("a for-loop runs over a vector or a range, such as 1:n.")
        for item in found:
            self.world.spend(1, values.place)
            yield self.binding(name, scalar(item))

    def either(self, condition: Expr, place: Place, both: Callable[[], T], one: Callable[[bool], T]) -> T:
        """Keep both sides of an `if`, so that its parameters stay settable, or else the side they pick."""
        if not condition.is_constant:
            try:
                return both()
            except InputError:
                if (
                    condition.variability > Variability.PARAMETER
                    or not self.world.default(condition).is_constant
                ):
                    raise
        return one(self.world.freeze(condition, place, "this condition") is TRUE)

    def _conditional(self, item: tree.Conditional) -> Value:
        condition, place = self.condition(item.condition), item.place

        def both() -> Value:
            then, otherwise = (
                self.under(condition).value(item.then),
                self.under(negate(condition)).value(item.otherwise),
            )
            return merge(lambda a, b: choose(condition, *alike(a, b, place)), place, then, otherwise)

        return self.either(
            condition, place, both, lambda holds: self.value(item.then if holds else item.otherwise)
        )

    def _chain(self, item: tree.Chain) -> Value:
        left = self.value(item.first)
        for operator, operand in item.rest:
            setting = self
            if operator in ("and", "or") and not left.ndim:
                first = self.world.settled(single(left, item.place, BOOLEAN))
                goes_on = first if operator == "and" else negate(first)
                if goes_on is FALSE:
                    return scalar(first)
                setting = self.under(goes_on)
            left = operators.binary(self, operator, left, setting.value(operand), operand.place)
        return left

    def _range(self, item: tree.Range) -> Value:
        given = [self.scalar(part, REAL) if part else ONE for part in (item.start, item.step, item.stop)]
        start, step, stop = (self.world.freeze(part, item.place, "a range") for part in given)
        if step.value == 0:
            raise item.place.error("the step of a range cannot be 0.")
        exact = all(part.type == INTEGER for part in given)
        steps = (stop.value - start.value) / step.value + (0 if exact else 1e-10)
        count = floor(min(max(steps, -1), 1e9)) + 1
        limit_size([count], item.place)
        return array(
            [constant(start.value + i * step.value, INTEGER if exact else REAL) for i in range(count)]
        )

    def _comprehension(self, body: tree.Node, iterators: list[tuple[str, tree.Node]]) -> Value:
        if not iterators:
            return self.value(body)
        # The last iterator gives the first dimension.
        passes = self.iterate(*iterators[-1])
        return stack([setting._comprehension(body, iterators[:-1]) for setting in passes], body.place)
