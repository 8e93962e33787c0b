"""Algorithms, run on expressions rather than numbers, to give each variable's final value."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from cosim.modelica.algebra import (
    FALSE,
    ONE,
    TRUE,
    ZERO,
    all_of,
    any_of,
    apply,
    cast,
    choose,
    constant,
    negate,
    rebuild,
    undefined,
)
from cosim.modelica.flat import Action
from cosim.modelica.flatten import calls, references, whens
from cosim.modelica.flatten.instances import Leaf
from cosim.modelica.flatten.references import Choice
from cosim.modelica.flatten.values import Value, leaves, pairs, scalar, typed
from cosim.modelica.place import Place
from cosim.modelica.scalars import BOOLEAN, INTEGER, STRING, Expr, Loop, Variability, Variable, node, walk
from cosim.modelica.syntax import tree

if TYPE_CHECKING:
    from cosim.modelica.flatten.evaluator import Evaluator

State = dict[Variable, Expr]

MAX_UNROLLED = 1000
"""The passes of a while-loop that are written out while its condition is known.

The rest are left to run time.
"""

_BROKE, _RETURNED = (
    Variable(name, BOOLEAN, Variability.DISCRETE, Place("", 0)) for name in ("break", "return")
)


def run(setting: Evaluator, body: list[tree.Node]) -> State:
    """The values that an algorithm leaves in the variables that it assigns."""
    state = _block(setting, body, dict(setting.assigned))
    if _BROKE in state or (_RETURNED in state and not setting.calls):
        raise body[0].place.error("'break' belongs in a loop, and 'return' in a function.")
    state.pop(_RETURNED, None)
    return state


def sides(setting: Evaluator, item: tree.Equality) -> list[tuple[tree.Node, Value]]:
    """Each expression on the left of an equality, with its value from the right."""
    if not isinstance(item.left, tree.Outputs):
        return [(item.left, setting.value(item.right))]
    if not isinstance(item.right, tree.Call):
        raise item.place.error("a list in round brackets takes the outputs of a function call.")
    values = calls.outputs(setting, item.right, len(item.left.items))
    return [(left, value) for left, value in zip(item.left.items, values, strict=False) if left]


def targets(setting: Evaluator, body: list[tree.Node], in_when: bool = False) -> Iterator[tuple[Leaf, bool]]:
    """The variables that statements may assign, and whether in a when-statement.

    An array counts as a whole.
    """
    for item in body:
        match item:
            case tree.Equality():
                for left in item.left.items if isinstance(item.left, tree.Outputs) else [item.left]:
                    if isinstance(left, tree.Reference):
                        whole = replace(left, parts=[tree.Part(part.name, []) for part in left.parts])
                        yield from ((leaf, in_when) for leaf in leaves(_located(setting, whole)))
            case tree.If():
                yield from targets(setting, item.then + item.otherwise, in_when)
            case tree.For() | tree.While():
                yield from targets(setting, item.body, in_when)
            case tree.When():
                yield from targets(setting, [part for _, branch in item.branches for part in branch], True)


def _located(setting: Evaluator, left: tree.Node) -> Value:
    if not isinstance(left, tree.Reference):
        raise left.place.error("only a variable can be assigned.")
    return references.fields(references.locate(setting, left), left.place)


def _running(state: State) -> Expr:
    return negate(any_of(state.get(_BROKE, FALSE), state.get(_RETURNED, FALSE)))


def _block(setting: Evaluator, body: list[tree.Node], state: State) -> State:
    for item in body:
        running = _running(state)
        if running is FALSE:
            break
        if running is TRUE:
            state = _statement(replace(setting, assigned=state), item, state)
        else:
            fresh = {**state, **dict.fromkeys(state.keys() & {_BROKE, _RETURNED}, FALSE)}
            after = _statement(replace(setting.under(running), assigned=fresh), item, fresh)
            state = _merged(setting, running, after, state, item.place)
    return state


def _merged(setting: Evaluator, condition: Expr, then: State, otherwise: State, place: Place) -> State:
    setting.world.spend(len(then) // 10, place)
    return {
        v: choose(condition, _held(setting, then, v), _held(setting, otherwise, v))
        for v in {**otherwise, **then}
    }


def _held(setting: Evaluator, state: State, variable: Variable) -> Expr:
    if variable in state or variable in (_BROKE, _RETURNED):
        return state.get(variable, FALSE)
    return setting.world.binding(setting.world.leaves[variable]) or undefined(variable.type)


def _statement(setting: Evaluator, item: tree.Node, state: State) -> State:
    """The state after one statement. It may change `state` in place."""
    match item:
        case tree.Equality():
            found = [
                pairs(_located(setting, left), value, item.place) for left, value in sides(setting, item)
            ]
            for target, value in (pair for group in found for pair in group):
                _assign(setting, state, target, value, TRUE, item.place)
        case tree.If():
            return _if(setting, item, state)
        case tree.For():
            return _for(setting, item, state)
        case tree.While():
            return _while(
                setting, lambda inner: inner.condition(item.condition), item.body, state, item.place
            )
        case tree.When():
            result = state
            for fires, inner, body in reversed(whens.branches(setting, item)):
                result = _merged(setting, fires, _block(inner, body, dict(state)), result, item.place)
            return result
        case tree.Jump():
            state[_BROKE if item.keyword == "break" else _RETURNED] = TRUE
        case tree.Call():
            calls.perform(setting, item)
    return state


def _assign(
    setting: Evaluator, state: State, target: Any, value: object, condition: Expr, place: Place
) -> None:
    if isinstance(target, Choice):
        for position, option in enumerate(target.options, 1):
            picked = all_of(condition, apply("==", target.index, constant(position)))
            _assign(setting, state, option, value, picked, place)
        return
    variable = target.variable
    if setting.calls and target.member.prefixes & {"input", "constant", "parameter"}:
        raise place.error(f"{variable.name} is an input or a constant, so it cannot be assigned.")
    new = cast(typed(value, place, variable.type), variable.type)
    state[variable] = new if condition is TRUE else choose(condition, new, _held(setting, state, variable))


def _if(setting: Evaluator, item: tree.If, state: State) -> State:
    condition = setting.condition(item.condition)

    def both() -> State:
        then = _block(setting.under(condition), item.then, dict(state))
        otherwise = _block(setting.under(negate(condition)), item.otherwise, dict(state))
        return _merged(setting, condition, then, otherwise, item.place)

    return setting.either(
        condition,
        item.place,
        both,
        lambda holds: _block(setting, item.then if holds else item.otherwise, state),
    )


def _for(setting: Evaluator, item: tree.For, state: State) -> State:
    if isinstance(span := item.values, tree.Range):
        start, step, stop = (
            setting.scalar(part) if part else ONE for part in (span.start, span.step, span.stop)
        )
        varies = max(start.variability, stop.variability) > Variability.PARAMETER
        if varies and {start.type, step.type, stop.type} == {INTEGER}:
            return _counted(setting, item, start, setting.integer(step, item.place, "this step"), stop, state)
    for inner in setting.iterate(item.name, item.values):
        state = _block(inner, item.body, state)
    state.pop(_BROKE, None)
    return state


def _counted(setting: Evaluator, item: tree.For, start: Expr, step: int, stop: Expr, state: State) -> State:
    """A for-loop whose ends are known only at run time."""
    if not step:
        raise item.place.error("the step of a range cannot be 0.")
    counter = Variable(item.name, INTEGER, Variability.DISCRETE, item.place)

    def condition(inner: Evaluator) -> Expr:
        return apply("<=", *(inner.assigned[counter], stop)[:: 1 if step > 0 else -1])

    def advance(inner: Evaluator, before: State) -> State:
        index = before[counter]
        after = _block(inner.binding(item.name, scalar(index)), item.body, before)
        return {**after, counter: apply("+", index, constant(step))}

    changing = [counter, *(leaf.variable for leaf, _ in targets(setting, item.body))]
    state = _loop(setting, condition, advance, changing, {**state, counter: start}, item.place)
    del state[counter]
    return state


def _while(
    setting: Evaluator,
    condition: Callable[[Evaluator], Expr],
    body: list[tree.Node],
    state: State,
    place: Place,
) -> State:
    setting = replace(setting, events=False)
    for _ in range(MAX_UNROLLED):
        running = _running(state)
        goes_on = running if running is not TRUE else condition(replace(setting, assigned=state, actions=[]))
        if not goes_on.is_constant:
            break
        if goes_on is FALSE:
            state.pop(_BROKE, None)
            return state
        state = _block(setting, body, state)
    changing = [leaf.variable for leaf, _ in targets(setting, body)]
    return _loop(
        setting, condition, lambda inner, before: _block(inner, body, before), changing, state, place
    )


def _loop(
    setting: Evaluator,
    condition: Callable[[Evaluator], Expr],
    advance: Callable[[Evaluator, State], State],
    changing: list[Variable],
    state: State,
    place: Place,
) -> State:
    """A loop that is left to run time. It stops at an assertion that fails, and reports which one did."""
    first = {variable: _held(setting, state, variable) for variable in (*changing, _BROKE, _RETURNED)}
    if any(variable.type == STRING for variable in first):
        raise place.refusal("assigning a string in a while-loop")
    slots = {variable: _slot(variable.expr, place) for variable in first}
    failed = _slot(ZERO, place)
    before = {**state, **{variable: slot.expr for variable, slot in slots.items()}}
    actions: list[Action] = []
    inner = replace(setting, guard=TRUE, actions=actions, events=False, assigned=before)
    goes_on = condition(inner)
    after = advance(inner.under(goes_on), {**before, _BROKE: FALSE, _RETURNED: FALSE})
    # The last pass changes nothing: it is there for the assertions within the condition.
    after = _merged(setting, goes_on, after, {**before, _BROKE: TRUE}, place)
    failure = failed.expr
    for number, action in enumerate(actions, 1):
        if action.kind != "error":
            raise action.place.refusal(
                "a warning or terminate() in a loop whose length is known only at run time"
            )
        failure = choose(action.condition, constant(number), failure)
    running = all_of(_running(before), apply("==", failed.expr, ZERO))
    updates = [*(after[variable] for variable in slots), failure]
    starts = [*first.values(), ZERO]
    starts[-3] = any_of(starts[-3], negate(setting.guard))  # a loop that is not reached must not run
    *results, outcome = _closed([*slots.values(), failed], starts, running, updates, place)
    for number, action in enumerate(actions, 1):
        message = tuple(part if part.is_constant else constant("...") for part in action.args)
        setting.act("error", apply("==", outcome, constant(number)), message, action.place)
    setting.require(apply("defined", outcome), "this loop does not end", place)
    state = {**state, **dict(zip(slots, results, strict=True))}
    del state[_BROKE]
    if after[_RETURNED] is choose(goes_on, FALSE, before[_RETURNED]) and first[_RETURNED] is FALSE:
        del state[_RETURNED]
    return state


def _slot(like: Expr, place: Place) -> Variable:
    return Variable("slot", like.type, Variability.CONTINUOUS, place, "hidden")


def _closed(
    slots: list[Variable], starts: list[Expr], condition: Expr, updates: list[Expr], place: Place
) -> list[Expr]:
    """The final values of a loop's slots. Whatever else it reads is passed in through further slots."""
    own, inside = set(slots), set[Expr]()
    captured: dict[Expr, Variable] = {}
    for expr in walk([condition, *updates]):
        if expr.variable in own or any(arg in inside for arg in expr.args):
            inside.add(expr)
    for expr in walk([condition, *updates], skip=lambda part: part not in inside):
        if expr not in inside and not expr.is_constant:
            captured[expr] = _slot(expr, place)
    closed: dict[Expr, Expr] = {expr: slot.expr for expr, slot in captured.items()}
    for expr in walk([condition, *updates], skip=captured.__contains__):
        if expr not in captured:
            closed[expr] = rebuild(expr, tuple(closed[arg] for arg in expr.args))
    loop = Loop(
        (*slots, *captured.values()), closed[condition], tuple(closed[update] for update in updates), place
    )
    result = node("loop", INTEGER, (*starts, *captured), loop)
    return [node("slot", slot.type, (result,), index) for index, slot in enumerate(slots)]
