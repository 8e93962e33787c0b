"""A formula on intervals: bounds of its value, and of the arguments that can give a value.

The tree is walked here rather than handed to codac's `AnalyticFunction`, which is no faster, crashes on `log`
and refuses to invert a power that is not whole (codac 2.1).
"""

import math
from collections import Counter, deque
from collections.abc import Mapping
from itertools import islice
from typing import Any

from cosim.base.errors import InputError
from cosim.base.formula import Formula, Node
from cosim.monitoring.interval_operations import Operation, operations
from cosim.monitoring.intervals import Box, Interval, halves

MAX_NODES = 2000
BISECTIONS = 16
"""How often `bounds` may cut a box in which the formula is not monotonic."""


def _expanded(node: Node, terms: Mapping[str, Formula]) -> Node:
    if node.kind == "name" and node.value in terms:
        return terms[node.value].tree
    return Node(node.kind, tuple(_expanded(operand, terms) for operand in node.operands), node.value)


class IntervalFormula:
    """The formula as a list of steps. Its values are those of its names, its numbers, and then each step."""

    def __init__(self, codac: Any, formula: Formula, terms: Mapping[str, Formula]) -> None:
        """Each name among `terms` stands for that formula."""
        self._interval, self._operations = codac.Interval, operations(codac)
        tree = _expanded(formula.tree, terms)
        nodes = list(islice(tree.walk(), MAX_NODES + 1))
        if len(nodes) > MAX_NODES:
            raise InputError(f"with its terms, this has over {MAX_NODES} values and operations. Simplify it.")
        uses = Counter(node.value for node in nodes if node.kind == "name")
        self.names = tuple(uses)
        self._repeated = {name: slot for slot, name in enumerate(self.names) if uses[name] > 1}
        numbers = list(dict.fromkeys(node.value for node in nodes if node.kind == "number"))
        if not all(map(math.isfinite, numbers)):
            raise InputError("an equation cannot hold inf or nan. Write a finite number.")
        self._numbers = [self._interval(number) for number in numbers]
        self._leaves = {leaf: slot for slot, leaf in enumerate([*self.names, *numbers])}
        self._steps: list[tuple[Operation, tuple[int, ...]]] = []
        self._varying = set(self._repeated.values())
        """The slots that depend on a repeated name."""
        self._result = self._compile(tree)

    def _compile(self, node: Node) -> int:
        if node.kind in ("name", "number"):
            return self._leaves[node.value]
        if node.kind not in self._operations:
            functions = ", ".join(name for name in self._operations if name.isalpha() and name != "negative")
            hint = f" Use + - * / ^ and {functions}."
            raise InputError(f"'{node.kind}' cannot stand in an equation on intervals.{hint}")
        first, *others = map(self._compile, node.operands)
        if not others and node.kind not in ("min", "max"):
            return self._step(node.kind, first)
        for other in others:
            first = self._step(node.kind, first, other)
        return first

    def _step(self, kind: str, *operands: int) -> int:
        slot = len(self._leaves) + len(self._steps)
        self._steps.append((self._operations[kind], operands))
        if self._varying.intersection(operands):
            self._varying.add(slot)
        return slot

    def _values(self, box: Box) -> list[Interval]:
        values = [box[name] for name in self.names] + self._numbers
        for operation, at in self._steps:
            if len(at) == 2:
                values.append(operation.value(values[at[0]], values[at[1]]))
            else:
                values.append(operation.value(values[at[0]]))
        return values

    def bounds(self, box: Box) -> Interval:
        """An interval that holds every value that the formula takes in the box.

        Plain interval arithmetic treats each use of a name as independent, so that the bounds on
        `h - sqrt(h)` would grow at every step. Where the formula is monotonic in such a name, its ends
        give the exact bounds.
        """
        hull, pieces, cuts = self._interval.empty(), deque([box]), 0
        while pieces:
            piece = pieces.popleft()
            values = self._values(piece)
            if (plain := values[self._result]).is_empty():
                continue
            lowest, highest, unsure = self._corners(piece, values)
            if unsure and cuts < BISECTIONS:
                pieces.extend(halves(piece, unsure[cuts % len(unsure)]))
                cuts += 1
            elif lowest or highest:
                low, high = (self._values(piece | corner)[self._result] for corner in (lowest, highest))
                hull |= plain if low.is_empty() or high.is_empty() else plain & (low | high)
            else:
                hull |= plain
        return hull

    def _corners(self, box: Box, values: list[Interval]) -> tuple[Box, Box, list[str]]:
        """The ends of repeated names that give the lowest and highest value, and the names that have none."""
        lowest, highest, unsure = {}, {}, []
        slopes = self._slopes(values)
        for name, slot in self._repeated.items():
            side, slope = box[name], slopes[slot]
            if side.is_unbounded() or not side.is_bisectable():
                continue
            if slope.is_unbounded() or slope.is_empty() or slope.lb() < 0 < slope.ub():
                unsure.append(name)
            else:
                ends = self._interval(side.lb()), self._interval(side.ub())
                lowest[name], highest[name] = ends if slope.lb() >= 0 else ends[::-1]
        return lowest, highest, unsure

    def _slopes(self, values: list[Interval]) -> dict[int, Interval]:
        """The derivatives by the repeated names' slots, by the chain rule from the result down."""
        slopes = {self._result: self._interval(1)}
        for slot, (operation, at) in zip(range(len(values) - 1, -1, -1), reversed(self._steps), strict=False):
            if slot in self._varying:
                partials = operation.slopes(values[slot], *[values[operand] for operand in at])
                for operand, partial in zip(at, partials, strict=True):
                    if operand in self._varying:
                        term = slopes[slot] * partial
                        slopes[operand] = slopes[operand] + term if operand in slopes else term
        return slopes

    def narrow(self, box: Box, result: Interval) -> bool:
        """Cut from the box values that cannot give `result`. False if none is left."""
        values = list(map(self._interval, self._values(box)))
        values[self._result] &= result
        for slot, (operation, at) in zip(range(len(values) - 1, -1, -1), reversed(self._steps), strict=False):
            if values[slot].is_empty():
                return False
            operands = [self._interval(values[operand]) for operand in at]  # apart, as they may be the same
            operation.narrow(values[slot], *operands)
            for operand, narrowed in zip(at, operands, strict=True):
                values[operand] &= narrowed
        box.update(zip(self.names, values, strict=False))
        return not any(value.is_empty() for value in values[: len(self._leaves)])
