"""connect(): potentials are equal, and flows sum to zero."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from cosim.modelica.algebra import ZERO, apply, total
from cosim.modelica.flat import Equation
from cosim.modelica.flatten import references
from cosim.modelica.flatten.evaluator import Evaluator
from cosim.modelica.flatten.instances import Instance, Leaf, Member
from cosim.modelica.flatten.values import pairs
from cosim.modelica.place import Place
from cosim.modelica.scalars import Variability, Variable
from cosim.modelica.syntax import tree


@dataclass(frozen=True)
class End:
    """A variable of a connector: of the connecting model's own (`outside`), or of one of its components'."""

    variable: Variable
    is_flow: bool
    outside: bool


@dataclass(frozen=True)
class Link:
    left: End
    right: End
    place: Place


def links(setting: Evaluator, item: tree.Connect) -> Iterator[Link]:
    place = item.place
    try:
        found = [references.locate(setting, side, connecting=True) for side in (item.left, item.right)]
    except references.Absent:
        return
    for side, connectors in zip((item.left, item.right), found, strict=True):
        if not all(_is_connector(connector) for connector in connectors.flat):
            raise place.error(f"'{side}' is not a connector, or its subscripts are not parameters.")
    for a, b in pairs(references.fields(found[0], place), references.fields(found[1], place), place):
        left, right = _end(setting, a), _end(setting, b)
        known = [end.variable.variability <= Variability.PARAMETER for end in (left, right)]
        if left.is_flow != right.is_flow or a.variable.type != b.variable.type or known[0] != known[1]:
            raise place.error(
                f"{a.variable.name} and {b.variable.name} differ in type, in 'flow' or in 'parameter'."
            )
        if known[0]:
            values = (references.current(setting, leaf) or leaf.variable.expr for leaf in (a, b))
            setting.require(
                apply("==", *values), f"{a.variable.name} and {b.variable.name} must be equal", place
            )
        else:
            yield Link(left, right, place)


def _is_connector(item: Any) -> bool:
    return isinstance(item, Leaf | Instance) and item.member is not None and item.member.kind == "connector"


def _end(setting: Evaluator, leaf: Leaf) -> End:
    member: Member | None = leaf.member
    while member and member.scope.instance is not setting.scope.instance:
        member = member.scope.instance.member
    return End(
        leaf.variable, "flow" in leaf.member.prefixes, member is not None and member.kind == "connector"
    )


def connection_equations(found: list[Link], flows: list[Variable]) -> Iterator[Equation]:
    """The equations of all connections.

    A flow that nothing connects to from outside its component is zero.
    """
    groups: dict[End, list[End]] = {}
    places: dict[End, Place] = {}
    for link in found:
        for end in (link.left, link.right):
            groups.setdefault(end, [end])
            places.setdefault(end, link.place)
        small, large = sorted((groups[link.right], groups[link.left]), key=len)
        if small is not large:
            large += small
            groups.update(dict.fromkeys(small, large))
            if not link.left.is_flow:
                yield Equation(link.left.variable.expr, link.right.variable.expr, link.place)
    for end, group in groups.items():
        if end.is_flow and end is group[0]:
            terms = (apply("neg", one.variable.expr) if one.outside else one.variable.expr for one in group)
            yield Equation(total(terms), ZERO, places[end])
    for variable in flows:
        if End(variable, True, False) not in groups:
            yield Equation(variable.expr, ZERO, variable.place)
