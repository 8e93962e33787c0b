"""What one flattening shares: packages, variables, structural parameters, and a limit on work."""

from functools import cache, partial

from cosim.modelica.algebra import FALSE, Rewriter, cast, default_start
from cosim.modelica.flat import Action
from cosim.modelica.flatten.classes import Class, Scope
from cosim.modelica.flatten.evaluator import Evaluator
from cosim.modelica.flatten.instances import Instance, Leaf
from cosim.modelica.flatten.modifiers import Modifier
from cosim.modelica.flatten.values import single
from cosim.modelica.place import ADVICE, Place, TooLarge
from cosim.modelica.scalars import BOOLEAN, INTEGER, REAL, Expr, Variability, Variable, variables_in
from cosim.modelica.syntax import tree

MAX_WORK = 1_000_000
"""Roughly the number of scalar operations in a model, with its loops and functions written out."""


class World:
    def __init__(self, top: tree.Definition) -> None:
        self.time = Variable("time", REAL, Variability.CONTINUOUS, top.place, "hidden")
        self.leaves: dict[Variable, Leaf] = {}
        self.actions: list[Action] = []
        """Those that arise in the values of modifiers."""
        self.structural: dict[Variable, Expr] = {}
        """The parameters that the model's structure depends on, with their values."""
        self.untunable: set[Variable] = set()
        self.discrete: set[Variable] = set()
        """The variables that a `when` defines."""
        self.is_partial: dict[Expr, bool] = {}
        """Whether an expression could be undefined."""
        self._packages: dict[Class, Instance] = {}
        self._bindings: dict[Leaf, Expr | None] = {}
        self._open: set[Leaf] = set()
        self._work = 0
        self._defaults = Rewriter(self._default)
        self.top = self.package(Class(top, "", None)).scopes[-1]

    def spend(self, work: int, place: Place) -> None:
        self._work += work
        if self._work > MAX_WORK:
            message = (
                f"the model has more than {MAX_WORK} operations once its loops and calls are written out."
            )
            raise TooLarge(place.problem(f"{message} {ADVICE}"))

    def package(self, cls: Class) -> Instance:
        """The instance through which the classes and constants of a class are read."""
        if cls not in self._packages:
            self._packages[cls] = Instance(self, cls, "package", [], cls.name)
            try:
                self._packages[cls].populate()
            except Exception:
                del self._packages[cls]
                raise
        return self._packages[cls]

    def evaluator(self, scope: Scope) -> Evaluator:
        caller = scope.instance.caller
        return caller.inside(scope) if caller else Evaluator(self, scope, self.actions)

    def modifiers(self, modifications: list[tree.Modification], scope: Scope) -> list[Modifier]:
        return [
            Modifier(
                item.path,
                item.each,
                cache(partial(self.evaluator(scope).value, item.value)),
                item.place,
                item.final,
            )
            for item in modifications
        ]

    def binding(self, leaf: Leaf) -> Expr | None:
        """What a variable is declared to be equal to."""
        if leaf not in self._bindings:
            variable, modifier = leaf.variable, leaf.modifier()
            if leaf in self._open:
                raise variable.place.error(f"the value of {variable.name} depends on itself.")
            self._open.add(leaf)
            try:
                self._bindings[leaf] = self._checked(variable, modifier) if modifier else None
            finally:
                self._open.discard(leaf)
        return self._bindings[leaf]

    def _checked(self, variable: Variable, modifier: Modifier) -> Expr:
        value = cast(single(modifier.value(), modifier.place, variable.type), variable.type)
        is_local = self.leaves[variable].member.scope.instance.role == "call"
        if variable.variability <= Variability.PARAMETER < value.variability and not is_local:
            kind = variable.variability.name.lower()
            raise modifier.place.error(f"{variable.name} is a {kind}, but its value changes with time.")
        return value

    def attribute(self, leaf: Leaf, name: str) -> Expr | None:
        """The value of `start`, `min`, `max`, `nominal` or `fixed`."""
        modifier = leaf.modifier(name)
        if modifier is None:
            return None
        type = BOOLEAN if name == "fixed" else leaf.variable.type
        value = cast(single(modifier.value(), modifier.place, type), type)
        if value.variability > Variability.PARAMETER:
            raise modifier.place.error(f"the {name} of {leaf.variable.name} may depend only on parameters.")
        return value

    def start(self, leaf: Leaf) -> Expr:
        return self.attribute(leaf, "start") or default_start(leaf.variable.type)

    def is_fixed(self, leaf: Leaf) -> bool:
        fixed = self.attribute(leaf, "fixed")
        if fixed is None:
            return leaf.variable.variability <= Variability.PARAMETER
        return self.freeze(fixed, leaf.variable.place, "'fixed'") is not FALSE

    def parameter_value(self, leaf: Leaf) -> Expr | None:
        """What gives a parameter its value, unless the initial equations do."""
        value = self.binding(leaf)
        if value is None and self.is_fixed(leaf):
            value = self.attribute(leaf, "start")
            if value is None:
                raise leaf.variable.place.error(f"{leaf.variable.name} has no value. Give it one with '='.")
        return value

    def default(self, expr: Expr) -> Expr:
        """An expression with each parameter at its declared value."""
        return self._defaults(expr)

    def _default(self, expr: Expr) -> Expr:
        if expr.op != "variable" or expr.variability != Variability.PARAMETER:
            return expr
        leaf = self.leaves[expr.value]
        value = self.parameter_value(leaf)
        if leaf in self._open:
            raise leaf.variable.place.error(f"the value of {leaf.variable.name} depends on itself.")
        self._open.add(leaf)
        try:
            return self.default(value) if value else expr
        finally:
            self._open.discard(leaf)

    def freeze(self, expr: Expr, place: Place, what: str) -> Expr:
        """The value of something that shapes the model. The parameters behind it become constants."""
        value = self.default(expr) if expr.variability <= Variability.PARAMETER else expr
        if not value.is_constant:
            raise place.error(
                f"{what} must be computable from constants and parameters when the model is built."
            )
        waiting = variables_in(expr)
        while waiting:
            variable = waiting.pop()
            if variable not in self.structural:
                self.structural[variable] = self.default(variable.expr)
                waiting += variables_in(self.parameter_value(self.leaves[variable]) or FALSE)
        return value

    def settled(self, expr: Expr) -> Expr:
        """The value of an expression of structural parameters alone, and any other expression as it is."""
        if expr.variability == Variability.PARAMETER and all(
            v in self.structural for v in variables_in(expr)
        ):
            return self.default(expr)
        return expr

    def size(self, node: tree.Node, scope: Scope) -> int:
        if isinstance(node, tree.Reference) and str(node) == "Boolean":
            raise node.place.refusal("Boolean as a dimension")
        value = self.evaluator(scope).value(node)
        if isinstance(node, tree.Reference) and value.ndim and isinstance(scope.descend(node)[0], Class):
            return value.size  # an enumeration
        size = self.freeze(single(value, node.place, INTEGER), node.place, "an array's size").value
        if size < 0:
            raise node.place.error(f"an array cannot have the size {size}.")
        return int(size)

    def holds(self, node: tree.Node, scope: Scope) -> bool:
        return (
            self.freeze(self.evaluator(scope).scalar(node, BOOLEAN), node.place, "a component's condition")
            is not FALSE
        )
