"""Sorting matched equations into steps: assignments, and blocks that Newton's method solves."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter

from cosim.modelica.algebra import apply, linear_parts
from cosim.modelica.flat import Equation
from cosim.modelica.place import Place
from cosim.modelica.scalars import REAL, Expr, Variability, Variable, variables_in, walk

MAX_ITERATED = 300
_MAX_CHAIN = 3
"""The most operations in a row between an iterated variable and a residual.

Long chains blow rounding errors up.
"""


@dataclass(frozen=True, eq=False)
class Assignment:
    variable: Variable
    value: Expr
    equation: Equation

    @property
    def writes(self) -> list[Variable]:
        return [self.variable]

    @property
    def reads(self) -> list[Variable]:
        return variables_in(self.value)


@dataclass(frozen=True, eq=False)
class Block:
    """Given the `iterated` variables, the assignments give the others, and the residuals must be 0."""

    iterated: list[Variable]
    assignments: list[Assignment]
    residuals: list[Expr]
    place: Place

    @property
    def writes(self) -> list[Variable]:
        return [*self.iterated, *(step.variable for step in self.assignments)]

    @property
    def reads(self) -> list[Variable]:
        return variables_in(*self.residuals, *(step.value for step in self.assignments))


Step = Assignment | Block


def sort(equation_of: Mapping[Variable, Equation]) -> list[Step]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    unknowns = list(equation_of)
    if not unknowns:
        return []
    index = {variable: i for i, variable in enumerate(unknowns)}
    edges = [
        (i, index[used])
        for i, equation in enumerate(equation_of.values())
        for used in (unknowns[i], *variables_in(equation.left, equation.right))
        if used in index
    ]
    graph = csr_array(([1] * len(edges), tuple(zip(*edges, strict=True))), shape=(len(index), len(index)))
    labels = connected_components(graph, connection="strong")[1].tolist()
    groups: dict[int, dict[Variable, Equation]] = {}
    for variable, label in zip(unknowns, labels, strict=True):
        groups.setdefault(label, {})[variable] = equation_of[variable]
    order = TopologicalSorter[int](dict.fromkeys(groups, ()))
    for user, used in edges:
        if labels[user] != labels[used]:
            order.add(labels[user], labels[used])
    return [_step(groups[label]) for label in order.static_order()]


def _step(group: dict[Variable, Equation]) -> Step:
    variable, equation = next(iter(group.items()))
    if len(group) == 1 and (value := _isolate(equation, variable, safely=False)):
        return Assignment(variable, value, equation)
    for variable, equation in group.items():
        if variable.type != REAL or variable.variability == Variability.DISCRETE:
            raise equation.place.error(
                f"{variable.name} changes only at events, but is part of an algebraic loop: {names(group)}. "
                "Break the loop with pre()."
            )
    return _tear(group)


def _isolate(equation: Equation, variable: Variable, *, safely: bool) -> Expr | None:
    """The equation solved for a variable. To do so `safely` is never to divide by what could be zero."""
    for side, other in ((equation.left, equation.right), (equation.right, equation.left)):
        if side.variable is variable and variable not in variables_in(other):
            return other
    parts = (
        linear_parts(apply("-", equation.left, equation.right), variable) if variable.type == REAL else None
    )
    if parts is None:
        return None
    slope, offset = parts
    if slope.is_constant and slope.value == 0 and not safely:
        raise equation.place.error(
            f"this equation must determine {variable.name}, but that cancels out of it."
        )
    if safely and not (slope.is_constant and slope.value):
        return None
    return apply("/", apply("neg", offset), slope)


def _tear(group: dict[Variable, Equation]) -> Block:
    """Iterate on as few variables as a greedy choice finds, and on those with a start value first."""
    block = Block([], [], [], next(iter(group.values())).place)
    inside = {
        equation: [v for v in variables_in(equation.left, equation.right) if v in group]
        for equation in group.values()
    }
    users: dict[Variable, list[Equation]] = {variable: [] for variable in group}
    for equation, variables in inside.items():
        for variable in variables:
            users[variable].append(equation)
    missing = {equation: set(variables) for equation, variables in inside.items()}
    chain: dict[Variable, int] = {}
    for guess in sorted(group, key=lambda variable: (variable.start is None, -len(users[variable]))):
        if guess in chain:
            continue
        block.iterated.append(guess)
        chain[guess], known = 0, [guess]
        for variable in known:
            for equation in (user for user in users[variable] if user in missing):
                missing[equation].discard(variable)
                if len(missing[equation]) != 1 or (last := next(iter(missing[equation]))) in chain:
                    continue
                value = _isolate(equation, last, safely=True)
                length = max(chain.get(v, 0) for v in inside[equation]) + (
                    value is not None and not _is_sum(value)
                )
                if value and length <= _MAX_CHAIN:
                    block.assignments.append(Assignment(last, value, equation))
                    chain[last] = length
                    known.append(last)
                    del missing[equation]
    block.residuals.extend(apply("-", equation.left, equation.right) for equation in missing)
    if len(block.iterated) > MAX_ITERATED:
        raise block.place.refusal(
            f"an algebraic loop that needs iteration on more than {MAX_ITERATED} variables"
        )
    return block


def _is_sum(value: Expr) -> bool:
    return all(expr.op in ("variable", "constant", "+", "-", "neg") for expr in walk([value]))


def names(variables: Iterable[Variable]) -> str:
    found = [variable.name for variable in variables]
    return ", ".join(found[:6]) + (f" and {len(found) - 6} more" if len(found) > 6 else "")


def needed(steps: Sequence[Step], wanted: Iterable[Variable]) -> list[Step]:
    """The steps that lead to some variables."""
    open_, kept = set(wanted), []
    for step in reversed(steps):
        if not open_.isdisjoint(step.writes):
            open_.update(step.reads)
            kept.append(step)
    return kept[::-1]


def dependencies(
    steps: Sequence[Step],
    knowns: Sequence[Variable],
    follows: Mapping[Variable, Variable],
    wanted: Iterable[Variable],
) -> dict[Variable, list[Variable]]:
    """The knowns that each wanted variable depends on. At an event, a variable may also `follow` another."""
    masks = {known: 1 << i for i, known in enumerate(knowns)}
    links = [(step.writes, step.reads) for step in steps] + [([a], [b]) for a, b in follows.items()]
    changed = True
    while changed:
        changed = False
        for writes, reads in links:
            mask = 0
            for variable in reads:
                mask |= masks.get(variable, 0)
            for variable in writes:
                changed |= bool(mask & ~masks.get(variable, 0))
                masks[variable] = mask | masks.get(variable, 0)
    return {variable: [knowns[i] for i in _bits(masks.get(variable, 0))] for variable in wanted}


def _bits(mask: int) -> Iterable[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
