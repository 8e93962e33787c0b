"""Calls. A function is written out at each call, so its constants fold and its dependencies are exact."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from cosim.base.errors import suggest
from cosim.base.wording import counted
from cosim.modelica.algebra import TRUE, constant, negate
from cosim.modelica.flat import INITIAL
from cosim.modelica.flatten import algorithms, arrays, builtins, references
from cosim.modelica.flatten.classes import Class
from cosim.modelica.flatten.instances import Instance, Member
from cosim.modelica.flatten.modifiers import given
from cosim.modelica.flatten.operators import pieces
from cosim.modelica.flatten.values import Value, array, at, describe, each, pairs, scalar, stack, typed
from cosim.modelica.place import Place
from cosim.modelica.scalars import BOOLEAN, REAL, STRING, Expr, walk
from cosim.modelica.syntax import tree

if TYPE_CHECKING:
    from cosim.modelica.flatten.evaluator import Evaluator

MAX_CALL_DEPTH = 25
_REDUCTIONS = ("sum", "product", "min", "max")
_SPECIAL = ("size", "ndims", "noEvent", "initial", "getInstanceName", *_REDUCTIONS)
_BUILT_IN = {*builtins.FUNCTIONS, *arrays.FUNCTIONS, *_SPECIAL}
_KEYWORDS = {"assert": ("condition", "message", "level"), "homotopy": ("actual", "simplified")}
_LAYOUT = {"significantDigits", "minimumLength", "leftJustified", "format"}
"""Options of String() that are passed over, as its text goes only into messages."""


def outputs(setting: Evaluator, call: tree.Call, wanted: int) -> list[Value]:
    """The first `wanted` outputs of a call."""
    first, place = call.function.parts[0].name, call.place
    declared = setting.scope.lookup(first, call.function.is_global)
    if isinstance(declared, Class) or (declared and first not in _BUILT_IN):
        found = _declared(setting, setting.scope.find_class(call.function), call, wanted)
    elif first in builtins.UNSUPPORTED:
        raise place.refusal(f"{call.function}()")
    elif str(call.function) in _BUILT_IN:
        found = [_built_in(setting, first, _positional(call), place)]
    else:
        hint = suggest(first, {*_BUILT_IN, *setting.scope.names})
        raise place.error(f"there is no function '{call.function}' that gives a value.{hint}")
    if len(found) < wanted:
        raise place.error(f"{call.function} has {counted(len(found), 'output')}, not {wanted}.")
    return found


def perform(setting: Evaluator, call: tree.Call) -> None:
    """A call that stands alone, as an equation or a statement."""
    name, place = str(call.function), call.place
    if name == "assert":
        condition, message, *level = _counted(name, _positional(call), 2, 3, place)
        live = replace(setting, events=False)
        failed = negate(live.scalar(condition, BOOLEAN))
        kind = _level(live, level[0]) if level else "error"
        setting.act(kind, failed, _message(live.under(failed), message), place)
    elif name == "terminate":
        (message,) = _counted(name, _positional(call), 1, 1, place)
        setting.act("terminate", TRUE, _message(setting, message), place)
    elif name == "reinit":
        if not setting.in_when or setting.assigned or setting.calls:
            raise place.error("reinit() belongs in a when-equation.")
        states, values = map(setting.value, _counted(name, _positional(call), 2, 2, place))
        for state, value in pairs(states, values, place):
            setting.act("reinit", TRUE, (typed(state, place, REAL), typed(value, place, REAL)), place)
    else:
        outputs(setting, call, 0)


def _message(setting: Evaluator, item: tree.Node) -> tuple[Expr, ...]:
    parts = pieces(setting.scalar(item, STRING))
    if any(expr.op == "text" for expr in walk(parts)):
        raise item.place.refusal("a message with String() within an 'if'")
    return parts


def _level(setting: Evaluator, item: tree.Node) -> str:
    level = setting.world.freeze(setting.scalar(item), item.place, "an assertion's level")
    if level.type.name != "AssertionLevel":
        raise item.place.error("the level is AssertionLevel.error or AssertionLevel.warning.")
    return str(level.type.literals[level.value - 1])


def _positional(call: tree.Call) -> list[tree.Node]:
    if str(call.function) == "String" and set(call.named) <= _LAYOUT:
        return call.arguments
    names = _KEYWORDS.get(str(call.function), ())[len(call.arguments) :][: len(call.named)]
    if set(names) != set(call.named):
        raise call.place.refusal(f"{call.function}() with named arguments ({', '.join(call.named)})")
    return [*call.arguments, *(call.named[name] for name in names)]


def _counted(name: str, arguments: list[tree.Node], fewest: int, most: int, place: Place) -> list[tree.Node]:
    if not fewest <= len(arguments) <= most:
        too_few = len(arguments) < fewest
        bound = "" if fewest == most else "at least " if too_few else "at most "
        wanted = bound + counted(fewest if too_few else most, "argument")
        raise place.error(f"{name}() takes {wanted}, not {len(arguments)}.")
    return arguments


def _built_in(setting: Evaluator, name: str, arguments: list[tree.Node], place: Place) -> Value:
    if name in builtins.FUNCTIONS:
        count, function = builtins.FUNCTIONS[name]
        # These look at a variable itself, not at what an algorithm has assigned to it so far.
        reader = replace(setting, assigned={}) if name in ("pre", "der") and not setting.calls else setting
        values = map(reader.value, _counted(name, arguments, count, count, place))
        return each(partial(function, setting, place), place, *values)
    if name in arrays.FUNCTIONS:
        fewest, most, build = arrays.FUNCTIONS[name]
        if name == "array" and len(arguments) == 1 and isinstance(arguments[0], tree.Comprehension):
            return setting.value(arguments[0])
        return build(setting, place, *map(setting.value, _counted(name, arguments, fewest, most, place)))
    if name in _REDUCTIONS:
        return _reduction(setting, name, arguments, place)
    if name == "getInstanceName":
        _counted(name, arguments, 0, 0, place)
        root = instance = setting.scope.instance
        while root.parent:
            root = root.parent
        return scalar(constant(f"{root.cls.definition.name}.{instance.path}".rstrip(".")))
    if name == "initial":
        _counted(name, arguments, 0, 0, place)
        builtins.in_model(name, setting, place)
        return scalar(INITIAL)
    subject, *rest = _counted(name, arguments, 1, 2 if name == "size" else 1, place)
    if name == "noEvent":
        return replace(setting, events=False).value(subject)
    found = (
        references.locate(setting, subject) if isinstance(subject, tree.Reference) else setting.value(subject)
    )
    if not rest:
        return (
            array([constant(size) for size in found.shape])
            if name == "size"
            else scalar(constant(found.ndim))
        )
    dimension = setting.integer(setting.scalar(rest[0]), place, "a dimension")
    if not 1 <= dimension <= found.ndim:
        raise place.error(f"{describe(found)} has no dimension {dimension}.")
    return scalar(constant(found.shape[dimension - 1]))


def _reduction(setting: Evaluator, name: str, arguments: list[tree.Node], place: Place) -> Value:
    first, *rest = _counted(name, arguments, 1, 2 if name in ("min", "max") else 1, place)
    if rest:
        return arrays.reduction(name, [setting.value(first), setting.value(rest[0])], place)
    if isinstance(first, tree.Comprehension) and first.is_bare:
        passes = [setting]
        for iterator in first.iterators:
            passes = [inner for outer in passes for inner in outer.iterate(*iterator)]
        return arrays.reduction(name, [one.value(first.body) for one in passes], place)
    value = setting.value(first)
    if not value.ndim:
        raise place.error(f"{name}() with one argument takes an array.")
    setting.world.spend(value.size, place)
    return arrays.reduction(name, [scalar(item) for item in value.flat], place)


def _declared(setting: Evaluator, cls: Class, call: tree.Call, wanted: int) -> list[Value]:
    definition, place = cls.definition, call.place
    if definition.builtin in _BUILT_IN:
        return [_built_in(setting, definition.builtin, _positional(call), place)]
    if definition.kind not in ("function", "record") or "partial" in definition.prefixes:
        raise place.error(f"{cls.name} cannot be called: it is neither a complete function nor a record.")
    if setting.calls >= MAX_CALL_DEPTH:
        raise place.refusal(
            f"a recursion of {cls.name} that does not end within {MAX_CALL_DEPTH} calls when built"
        )
    inputs = _inputs(setting.world.package(cls))
    if len(call.arguments) > len(inputs):
        raise place.error(
            f"{cls.name} has {counted(len(inputs), 'input')}, but is given {len(call.arguments)}."
        )
    nodes = dict(zip(inputs, call.arguments, strict=False))
    for name, item in call.named.items():
        if name in nodes or name not in inputs:
            raise place.error(
                f"{cls.name} has no further input '{name}'.{suggest(name, inputs.keys() - nodes)}"
            )
        nodes[name] = item
    arguments = {name: setting.value(item) for name, item in nodes.items()}
    extra = {
        name: value.shape[: value.ndim - inputs[name].rank]
        for name, value in arguments.items()
        if value.ndim > inputs[name].rank
    }
    if not extra:
        return _invoke(setting, cls, arguments, place)
    # A function of scalars that is given arrays is called for each element.
    shape, *others = set(extra.values())
    if others or wanted > 1:
        raise place.error(f"the arguments of {cls.name} have more dimensions than its inputs.")
    results = [
        _invoke(
            setting,
            cls,
            {name: at(value, index) if name in extra else value for name, value in arguments.items()},
            place,
        )
        for index in np.ndindex(shape)
    ]
    return [stack([found[0] for found in results], place, shape)] if all(results) else []


def _inputs(instance: Instance) -> dict[str, Member]:
    if instance.kind == "record":
        return {m.name: m for m in instance.members if not m.prefixes & {"final", "constant", "protected"}}
    return {member.name: member for member in instance.members if "input" in member.prefixes}


def _invoke(setting: Evaluator, cls: Class, arguments: dict[str, Value], place: Place) -> list[Value]:
    modifiers = [given(name, value, place) for name, value in arguments.items()]
    frame = Instance(setting.world, cls, "call", modifiers, cls.definition.name)
    frame.caller = setting
    frame.populate()
    inside = setting.inside(frame.scopes[-1])
    for member in _inputs(frame).values():
        if (
            frame.kind == "function"
            and not member.outer
            and not any(not m.path for m in member.declaration.modifications)
        ):
            raise place.error(f"the input '{member.name}' of {cls.name} is not given.")
        references.contents(inside, member.elements, place)  # checks sizes and types, even of unused inputs
    if frame.kind == "record":
        return [references.contents(inside, scalar(frame), place)]
    sections = [(scope, section) for scope in frame.scopes for section in scope.cls.definition.sections]
    if len(sections) > 1 or any(not section.is_algorithm or section.is_initial for _, section in sections):
        raise sections[-1][1].place.error("a function has one algorithm section, and no equations.")
    for scope, section in sections:
        inside = replace(inside, assigned=algorithms.run(setting.inside(scope), section.body))
    found = (member for member in frame.members if "output" in member.prefixes)
    return [references.contents(inside, member.elements, member.declaration.place) for member in found]
