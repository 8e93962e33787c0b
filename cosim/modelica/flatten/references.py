"""Following a reference such as `a[2].b[:]` to variables, and reading them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from cosim.base.errors import suggest
from cosim.base.wording import counted
from cosim.modelica.algebra import ONE, all_of, apply, cast, choose, constant, undefined
from cosim.modelica.flatten.classes import Class
from cosim.modelica.flatten.instances import Instance, Leaf, Member
from cosim.modelica.flatten.values import Record, Value, array, each, limit_size, merge, scalar, stack, typed
from cosim.modelica.place import Place
from cosim.modelica.scalars import INTEGER, STRING, Expr, Type, Variability
from cosim.modelica.syntax import tree

if TYPE_CHECKING:
    from cosim.modelica.flatten.evaluator import Evaluator


@dataclass(eq=False)
class Choice:
    """The option that an index picks, where the index is known only at run time."""

    index: Expr
    options: list[Any]


class Absent(Exception):
    """A connection names a conditional component that is switched off."""


def locate(setting: Evaluator, reference: tree.Reference, *, connecting: bool = False) -> Value:
    """The array of `Leaf`, `Instance`, `Choice` or plain values that a reference names."""
    first, place = reference.parts[0], reference.place
    position = 0
    if first.name in setting.iterators and not reference.is_global:
        found = setting.iterators[first.name]
    elif first.name == "time" and not setting.scope.lookup("time"):
        if setting.scope.instance.role != "model":
            raise place.error("only a model can read 'time'. Pass it as an argument.")
        found = scalar(setting.world.time.expr)
    else:
        start, position = setting.scope.descend(reference)
        if isinstance(start, Class):
            return _literal(start, reference.parts[position + 1 :], place)
        if start.scope.instance is not setting.scope.instance and not start.prefixes & {
            "constant",
            "parameter",
        }:
            raise place.error(f"{start.path} belongs to another class, and is not a constant.")
        found = _elements(start, place, connecting)
    found = _subscript(setting, found, reference.parts[position], place)
    for part in reference.parts[position + 1 :]:
        members = [_member(setting, item, part, place, connecting) for item in found.flat]
        found = stack(members, place, found.shape)
    return found


def _literal(cls: Class, rest: list[tree.Part], place: Place) -> Value:
    literals = cls.definition.literals
    if not literals or len(rest) > 1:
        raise place.error(f"{cls.name} is a class, not a value.")
    values = {name: constant(i, Type(cls.name, literals)) for i, name in enumerate(literals, 1)}
    if not rest:
        return array(list(values.values()))
    if rest[0].name not in values or rest[0].subscripts:
        raise place.error(f"{cls.name} has no '{rest[0].name}'.{suggest(rest[0].name, values)}")
    return scalar(values[rest[0].name])


def _elements(member: Member, place: Place, connecting: bool) -> Value:
    if member.is_present:
        return member.elements
    if connecting:
        raise Absent
    raise place.error(f"{member.path} is switched off by its condition, so only connect() may name it.")


def _member(setting: Evaluator, item: Any, part: tree.Part, place: Place, connecting: bool) -> Value:
    if isinstance(item, Choice):
        options = [_member(setting, option, part, place, connecting) for option in item.options]
        return merge(lambda *picked: Choice(item.index, list(picked)), place, *options)
    if isinstance(item, Record) and part.name in item.fields:
        return _subscript(setting, item.fields[part.name], part, place)
    if not isinstance(item, Instance):
        raise place.error(f"{item.variable.name if isinstance(item, Leaf) else 'this'} has no '{part.name}'.")
    member = item.names.get(part.name)
    if not isinstance(member, Member):
        hint = suggest(part.name, (member.name for member in item.members))
        raise place.error(f"{item.path} has no '{part.name}'.{hint}")
    return _subscript(setting, _elements(member, place, connecting), part, place)


def _subscript(setting: Evaluator, value: Value, part: tree.Part, place: Place) -> Value:
    if len(part.subscripts) > value.ndim:
        raise place.error(
            f"{part.name} has {counted(value.ndim, 'dimension')}, "
            f"but {counted(len(part.subscripts), 'subscript')}."
        )
    # From the last to the first, so that a dimension that goes does not move those still to do.
    for axis, subscript in reversed(list(enumerate(part.subscripts))):
        if isinstance(subscript, tree.Colon):
            continue
        indices = replace(setting, end=value.shape[axis]).value(subscript)
        if indices.ndim > 1:
            raise place.error("a subscript is an Integer, or a vector of them.")
        rows = np.moveaxis(value, axis, 0)
        limit_size((indices.size, *rows.shape[1:]), place)
        picked = [_pick(setting, rows, _position(index, place), part.name, place) for index in indices.flat]
        if indices.ndim:
            value = np.moveaxis(stack(picked, place) if picked else rows[:0], 0, axis)
        else:
            value = picked[0]
    return value


def _position(item: object, place: Place) -> Expr:
    index = typed(item, place)
    return cast(index, INTEGER) if index.type.literals else typed(index, place, INTEGER)


def _pick(setting: Evaluator, rows: Value, index: Expr, name: str, place: Place) -> Value:
    size, index = len(rows), setting.world.settled(index)
    if index.variability <= Variability.PARAMETER and not setting.calls:
        index = setting.world.freeze(index, place, "this subscript")
    if index.is_constant or not size:
        if not (size and 1 <= index.value <= size):
            raise place.error(
                f"{name} has {counted(size, 'element')} in this dimension, "
                f"so it has no element {index.value or 0}."
            )
        return rows[index.value - 1, ...]
    within = all_of(apply("<=", ONE, index), apply("<=", index, constant(size)))
    setting.require(within, f"a subscript of {name} is outside 1:{size}", place)
    setting.world.spend(rows.size, place)
    return merge(lambda *options: Choice(index, list(options)), place, *(rows[i, ...] for i in range(size)))


def read(setting: Evaluator, reference: tree.Reference) -> Value:
    return contents(setting, locate(setting, reference), reference.place)


def contents(setting: Evaluator, found: Value, place: Place) -> Value:
    return each(lambda item: _content(setting, item, place), place, found)


def _content(setting: Evaluator, item: Any, place: Place) -> object:
    if isinstance(item, Leaf):
        value = current(setting, item)
        if value is None:
            raise place.error(f"{item.variable.name} is used before it has a value.")
        return value
    if isinstance(item, Instance):
        if item.kind not in ("record", "connector"):
            raise place.error(f"{item.path} is a {item.kind}, not a value. Name one of its variables.")
        present = (member for member in item.members if member.is_present)
        return Record(
            item.cls.name, {member.name: contents(setting, member.elements, place) for member in present}
        )
    if isinstance(item, Choice):
        options = [
            scalar(
                current(setting, option) or undefined(option.variable.type)
                if isinstance(option, Leaf)
                else _content(setting, option, place)
            )
            for option in item.options
        ]
        return merge(lambda *values: _select(item.index, values, 1), place, *options).item()
    return item


def _select(index: Expr, values: tuple[Expr, ...], first: int) -> Expr:
    if len(values) == 1:
        return values[0]
    half = len(values) // 2
    is_low = apply("<", index, constant(first + half))
    return choose(is_low, _select(index, values[:half], first), _select(index, values[half:], first + half))


def current(setting: Evaluator, leaf: Leaf) -> Expr | None:
    """What reading a variable gives. Constants, strings and the variables of functions give their values."""
    variable, world = leaf.variable, setting.world
    if variable in setting.assigned:
        return setting.assigned[variable]
    role = leaf.member.scope.instance.role
    if role != "model" or variable.variability == Variability.CONSTANT or variable.type == STRING:
        return world.binding(leaf)
    return variable.expr


def fields(found: Value, place: Place) -> Value:
    """Located components with each record opened up, so that they pair with a value scalar by scalar."""

    def opened(item: Any) -> object:
        if isinstance(item, Instance):
            return Record(
                item.cls.name, {m.name: fields(m.elements, place) for m in item.members if m.is_present}
            )
        if isinstance(item, Choice):
            options = (scalar(opened(option)) for option in item.options)
            return merge(lambda *picked: Choice(item.index, list(picked)), place, *options).item()
        if not isinstance(item, Leaf):
            raise place.error("only a variable can be assigned.")
        return item

    return each(opened, place, found)
