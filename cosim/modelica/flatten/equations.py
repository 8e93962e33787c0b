"""Equation and algorithm sections to scalar equations."""

from dataclasses import dataclass, field, replace

from cosim.modelica.algebra import ZERO, apply, choose, negate
from cosim.modelica.flat import Equation
from cosim.modelica.flatten import algorithms, calls, whens
from cosim.modelica.flatten.connections import Link, links
from cosim.modelica.flatten.evaluator import Evaluator
from cosim.modelica.flatten.values import alike, pairs, typed
from cosim.modelica.place import Place
from cosim.modelica.scalars import REAL, STRING, Expr, Variability, node, variables_in, walk
from cosim.modelica.syntax import tree


@dataclass
class Found:
    """What some equations amount to."""

    equations: list[Equation] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)

    def add(self, other: "Found") -> None:
        self.equations += other.equations
        self.links += other.links


def expand(setting: Evaluator, body: list[tree.Node]) -> Found:
    found = Found()
    for item in body:
        match item:
            case tree.Equality():
                for left, value in algorithms.sides(setting, item):
                    found.equations += [
                        _equate(setting, a, b, item.place)
                        for a, b in pairs(setting.value(left), value, item.place)
                    ]
            case tree.For():
                for inner in setting.iterate(item.name, item.values):
                    found.add(expand(inner, item.body))
            case tree.If():
                found.add(_if(setting, item))
            case tree.When():
                found.equations += _when(setting, item)
            case tree.Connect():
                if not setting.events:
                    raise item.place.error("connect() cannot stand in an initial section or in a 'when'.")
                found.links += links(setting, item)
            case tree.Call():
                calls.perform(setting, item)
    return found


def _equate(setting: Evaluator, a: object, b: object, place: Place) -> Equation:
    left, right = alike(a, b, place)
    if left.type == STRING:
        raise place.refusal("an equation of strings")
    if setting.in_when:
        if left.variability <= Variability.PARAMETER or left.variable in (None, setting.world.time):
            raise place.error("within 'when', each equation has a variable alone on its left.")
        typed(right, place, left.type)
    return Equation(left, right, place)


def _if(setting: Evaluator, item: tree.If) -> Found:
    condition = setting.condition(item.condition)

    def both() -> Found:
        then, otherwise = (
            expand(setting.under(condition), item.then),
            expand(setting.under(negate(condition)), item.otherwise),
        )
        if then.links or otherwise.links or any(e.assigns for e in then.equations + otherwise.equations):
            raise item.place.error("an 'if' around connect() or 'when' may depend only on parameters.")
        if len(then.equations) != len(otherwise.equations):
            counts = f"{len(then.equations)} and {len(otherwise.equations)}"
            raise item.place.error(
                f"the branches of this 'if' must have equally many equations, but have {counts}."
            )
        if _differentiated(then) != _differentiated(otherwise):
            raise item.place.refusal("an 'if' whose branches differentiate different variables")
        merged = _merge(
            condition,
            then.equations,
            otherwise.equations,
            item.place,
            strict=setting.in_when or condition.variability <= Variability.PARAMETER,
        )
        if condition.variability == Variability.PARAMETER and merged:
            setting.world.untunable.update(variables_in(condition))
        return Found(merged)

    return setting.either(
        condition, item.place, both, lambda holds: expand(setting, item.then if holds else item.otherwise)
    )


def _differentiated(found: Found) -> set[Expr]:
    sides = (side for equation in found.equations for side in (equation.left, equation.right))
    return {expr.args[0] for expr in walk(sides) if expr.op == "der"}


def _key(side: Expr) -> object:
    """What makes two left sides the same, wherever each is written."""
    return ("der", side.args[0]) if side.op == "der" else side


def _merge(
    condition: Expr, then: list[Equation], otherwise: list[Equation], place: Place, *, strict: bool
) -> list[Equation]:
    """One equation for each pair from two branches. Those with the same left side pair up first."""
    waiting: dict[object, list[Equation]] = {}
    for equation in otherwise:
        waiting.setdefault(_key(equation.left), []).append(equation)
    merged, unpaired = [], []
    for equation in then:
        if twins := waiting.get(_key(equation.left)):
            merged.append(replace(equation, right=choose(condition, equation.right, twins.pop(0).right)))
        else:
            unpaired.append(equation)
    rest = [equation for equation in otherwise if equation in waiting[_key(equation.left)]]
    for a, b in zip(unpaired, rest, strict=True):
        if strict or not all(e.left.type == REAL or e.right.type == REAL for e in (a, b)):
            raise place.error("here, each branch must have the same variables on the left of its equations.")
        residual = choose(condition, apply("-", a.left, a.right), apply("-", b.left, b.right))
        merged.append(Equation(residual, ZERO, a.place))
    return merged


def _previous(variable: Expr) -> Expr:
    return node("pre", variable.type, (variable,), None, Variability.DISCRETE)


def _when(setting: Evaluator, item: tree.When) -> list[Equation]:
    """Each variable keeps its previous value unless a branch fires."""
    result: list[Equation] | None = None
    for fires, inner, body in reversed(whens.branches(setting, item)):
        equations = expand(inner, body).equations
        if result is None:
            result = [replace(equation, right=_previous(equation.left)) for equation in equations]
        if len(equations) != len(result):
            raise item.place.error("each branch of a 'when' must define the same variables.")
        result = _merge(fires, equations, result, item.place, strict=True)
    for equation in result or []:
        setting.world.discrete.add(equation.left.value)
    return [replace(equation, assigns=True) for equation in result or []]


def algorithm(setting: Evaluator, section: tree.Section) -> Found:
    """One equation for each variable that an algorithm assigns.

    Each begins at its start or previous value.
    """
    world, before = setting.world, {}
    found = list(algorithms.targets(setting, section.body))
    world.discrete.update(leaf.variable for leaf, in_when in found if in_when)
    for leaf, _ in found:
        variable = leaf.variable
        if variable.type == STRING:
            raise section.place.refusal("assigning a string in a model")
        if variable.variability <= Variability.PARAMETER and (not section.is_initial or world.is_fixed(leaf)):
            raise section.place.error(
                f"{variable.name} is a parameter or a constant, so it cannot be assigned."
            )
        remembers = variable.variability == Variability.DISCRETE or variable in world.discrete
        before[variable] = (
            _previous(variable.expr) if remembers and not section.is_initial else world.start(leaf)
        )
    after = algorithms.run(replace(setting, assigned=before), section.body)
    return Found([Equation(v.expr, value, section.place, assigns=True) for v, value in after.items()])
