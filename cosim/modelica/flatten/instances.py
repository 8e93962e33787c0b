"""The tree of instances.

Each part is made when it is first asked for, so declarations may come in any order.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cosim.base.wording import counted
from cosim.modelica.flatten.classes import Class, Scope
from cosim.modelica.flatten.modifiers import Modifier, check_targets, winner
from cosim.modelica.flatten.values import Shape, Value, array, limit_size
from cosim.modelica.place import Place, TooLarge
from cosim.modelica.scalars import REAL, Type, Variability, Variable
from cosim.modelica.syntax import tree

if TYPE_CHECKING:
    from cosim.modelica.flatten.evaluator import Evaluator
    from cosim.modelica.flatten.world import World

MAX_NESTING = 40
ATTRIBUTES = (
    "start",
    "fixed",
    "min",
    "max",
    "nominal",
    "unit",
    "displayUnit",
    "quantity",
    "stateSelect",
    "unbounded",
)
_INHERITED = {"flow", "discrete", "parameter", "constant", "input", "output", "protected", "final"}


class Instance:
    """A class with its modifiers applied.

    Its `role` is `model` within the model being built, `package` for a class whose constants are read,
    and `call` for the variables of one call of a function.
    """

    def __init__(
        self,
        world: World,
        cls: Class,
        role: str,
        modifiers: list[Modifier],
        path: str = "",
        member: Member | None = None,
    ) -> None:
        self.world, self.cls, self.role, self.path, self.member = world, cls, role, path, member
        self.modifiers = modifiers
        self.parent: Instance | None = member.scope.instance if member else None
        self.depth: int = self.parent.depth + 1 if self.parent else 0
        self.prefixes: frozenset[str] = member.prefixes & _INHERITED if member else frozenset()
        self.caller: Evaluator | None = self.parent.caller if self.parent else None
        self.scopes: list[Scope] = []
        self.names: dict[str, Class | Member] = {}

    def populate(self) -> Instance:
        self._include(self.cls, self.modifiers, self.names, ())
        check_targets(self.modifiers, [member.name for member in self.members], self.cls.name)
        return self

    @property
    def members(self) -> list[Member]:
        return [member for member in self.names.values() if isinstance(member, Member)]

    @property
    def kind(self) -> str:
        return self.member.kind if self.member else self.cls.definition.kind

    def _include(
        self,
        cls: Class,
        modifiers: list[Modifier],
        names: dict[str, Class | Member],
        heirs: tuple[Class, ...],
    ) -> None:
        """Put the elements of a class into `names`, those of its base classes first."""
        cls.check_supported()
        definition, scope = cls.definition, Scope(self, cls, names)
        self.world.spend(1 + len(definition.components) + len(definition.classes), definition.place)
        for name, nested in definition.classes.items():
            names[name] = Class(nested, f"{cls.name}.{name}".lstrip("."), scope)
        for clause in definition.extends:
            base = scope.find_type(clause.base)
            if isinstance(base, Type) or base.definition.dimensions or base.definition.literals:
                raise clause.place.error(f"{cls.name} cannot have members, as it extends {clause.base}.")
            if any(base.definition is heir.definition for heir in (*heirs, cls)):
                raise clause.place.error(f"{cls.name} extends itself.")
            own = self.world.modifiers(
                clause.modifications, cls.parent if definition.is_short and cls.parent else scope
            )
            inherited: dict[str, Class | Member] = {}
            self._include(base, modifiers + own, inherited, (*heirs, cls))
            check_targets(
                own, [name for name, item in inherited.items() if isinstance(item, Member)], base.name
            )
            for name, item in inherited.items():
                _declare(names, name, item, clause.place)
        for name, component in definition.components.items():
            outer = [part for modifier in modifiers if (part := modifier.member(name))]
            _declare(names, name, Member(component, scope, outer), component.place)
        self.scopes.append(scope)


def _declare(names: dict[str, Class | Member], name: str, item: Class | Member, place: Place) -> None:
    first = names.setdefault(name, item)
    if first is not item and not (
        isinstance(first, Class) and isinstance(item, Class) and first.source is item.source
    ):
        raise place.refusal(f"declaring or inheriting '{name}' twice")


@dataclass(eq=False)
class Leaf:
    """A variable, with the modifiers that give its value and attributes."""

    variable: Variable
    member: Member
    modifiers: list[Modifier]

    def modifier(self, *path: str) -> Modifier | None:
        return winner(self.modifiers, path, self.variable.name)


@dataclass
class _Resolved:
    """A component's type, followed through short class definitions."""

    base: Class | Type
    kind: str = "type"
    prefixes: frozenset[str] = frozenset()
    layers: list[tuple[list[tree.Node], Scope, list[Modifier]]] = field(default_factory=list)
    """The dimensions that the declaration and each short class add, their scope, and the modifiers."""


@dataclass(eq=False)
class Member:
    """A declared component of an instance."""

    declaration: tree.Component
    scope: Scope
    outer: list[Modifier]
    _busy: bool = False

    @property
    def name(self) -> str:
        return self.declaration.name

    @property
    def path(self) -> str:
        return f"{self.scope.instance.path}.{self.name}".lstrip(".")

    @property
    def kind(self) -> str:
        return self._type.kind

    @property
    def rank(self) -> int:
        return sum(len(dimensions) for dimensions, _, _ in self._type.layers)

    @property
    def prefixes(self) -> frozenset[str]:
        return self.declaration.prefixes | self._type.prefixes | self.scope.instance.prefixes

    @cached_property
    def is_present(self) -> bool:
        condition = self.declaration.condition
        return condition is None or self.scope.instance.world.holds(condition, self.scope)

    @cached_property
    def _type(self) -> _Resolved:
        world, declaration = self.scope.instance.world, self.declaration
        found = _Resolved(self.scope.find_type(declaration.type))
        own = world.modifiers(declaration.modifications, self.scope)
        found.layers.append((declaration.dimensions, self.scope, self.outer + own))
        while isinstance(cls := found.base, Class):
            cls.check_supported()
            definition = cls.definition
            found.kind = definition.kind if found.kind == "type" else found.kind
            if definition.literals:
                found.base = Type(cls.name, definition.literals)
            elif definition.is_short or (definition.kind == "type" and len(definition.extends) == 1):
                if len(found.layers) > MAX_NESTING or cls.parent is None:
                    raise definition.place.error(f"{cls.name} is defined in terms of itself.")
                clause = definition.extends[0]
                found.prefixes |= definition.prefixes & {"input", "output"}
                found.layers.append(
                    (definition.dimensions, cls.parent, world.modifiers(clause.modifications, cls.parent))
                )
                found.base = cls.parent.find_type(clause.base)
            elif "partial" in definition.prefixes or definition.kind in ("package", "function"):
                what = "partial" if "partial" in definition.prefixes else f"a {definition.kind}"
                raise declaration.place.error(
                    f"{cls.name} is {what}, so it cannot be the type of '{self.name}'."
                )
            else:
                break
        return found

    @cached_property
    def elements(self) -> Value:
        """An array of `Leaf` or of `Instance`."""
        place, instance = self.declaration.place, self.scope.instance
        if "outer" in self.declaration.prefixes:
            return self._inner().elements
        if self._busy:
            raise place.error(f"the size of {self.path} depends on itself.")
        if instance.depth > MAX_NESTING:
            message = f"components nest over {MAX_NESTING} deep. Does {instance.cls.name} contain itself?"
            raise TooLarge(place.problem(message))
        self._busy = True
        try:
            shape = self._shape()
        finally:
            self._busy = False
        limit_size(shape, place)
        return array([self._element(index, shape) for index in np.ndindex(shape)], shape)

    def _inner(self) -> Member:
        if "inner" in self.declaration.prefixes or self.declaration.modifications or self.outer:
            raise self.declaration.place.refusal("an outer component that is also inner, or is modified,")
        instance = self.scope.instance.parent
        while instance:
            found = instance.names.get(self.name)
            if isinstance(found, Member) and "inner" in found.declaration.prefixes:
                return found
            instance = instance.parent
        raise self.declaration.place.error(f"no enclosing model declares an inner '{self.name}'.")

    def _shape(self) -> Shape:
        written = [(item, scope) for dimensions, scope, _ in self._type.layers for item in dimensions]

        def size(axis: int) -> int:
            dimension, scope = written[axis]
            if not isinstance(dimension, tree.Colon):
                other = self._own_axis(dimension)
                return size(other) if 0 <= other < axis else scope.instance.world.size(dimension, scope)
            binding = winner(self._type.layers[0][2], (), self.path)
            if binding is None or binding.value().ndim != self.rank:
                message = (
                    f"{self.path} needs a value with {counted(self.rank, 'dimension')}, to give ':' its size."
                )
                raise (binding or self.declaration).place.error(message)
            return int(binding.value().shape[axis])

        return tuple(map(size, range(len(written))))

    def _own_axis(self, dimension: tree.Node) -> int:
        """The axis that a dimension repeats, as in the square `A[:, size(A, 1)]`, or else -1."""
        match dimension:
            case tree.Call(arguments=[tree.Reference() as subject, tree.Literal(value=int(number))]):
                is_plain = str(subject) == self.name and not subject.parts[0].subscripts
                return number - 1 if is_plain and str(dimension.function) == "size" else -1
        return -1

    def _element(self, index: Shape, shape: Shape) -> Leaf | Instance:
        owner, base = self.scope.instance, self._type.base
        owner.world.spend(5, self.declaration.place)
        name = self.path + (f"[{','.join(str(i + 1) for i in index)}]" if shape else "")
        modifiers, done = [], 0
        for dimensions, _, layer in self._type.layers:
            modifiers += [modifier.element(index[done:], shape[done:], self.path) for modifier in layer]
            done += len(dimensions)
        if isinstance(base, Class):
            return Instance(owner.world, base, owner.role, modifiers, name, self).populate()
        check_targets(modifiers, ATTRIBUTES, f"{name}, of type {base},")
        if nested := next((modifier for modifier in modifiers if len(modifier.path) > 1), None):
            raise nested.place.error(f"the attribute '{nested.path[0]}' has no members to modify.")
        variable = Variable(name, base, self._variability(base), self.declaration.place)
        leaf = owner.world.leaves[variable] = Leaf(variable, self, modifiers)
        return leaf

    def _variability(self, type: Type) -> Variability:
        for variability in (Variability.CONSTANT, Variability.PARAMETER, Variability.DISCRETE):
            if variability.name.lower() in self.prefixes:
                return variability
        return Variability.CONTINUOUS if type == REAL else Variability.DISCRETE
