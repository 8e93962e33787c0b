"""The conditions of when-equations and when-statements."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from cosim.modelica.algebra import FALSE, all_of, any_of, negate
from cosim.modelica.flat import INITIAL
from cosim.modelica.flatten.values import typed
from cosim.modelica.scalars import BOOLEAN, Expr, Variability, node
from cosim.modelica.syntax import tree

if TYPE_CHECKING:
    from cosim.modelica.flatten.evaluator import Evaluator


def branches(setting: Evaluator, item: tree.When) -> list[tuple[Expr, Evaluator, list[tree.Node]]]:
    """For each branch: when it fires, the setting of its body, and the body.

    An earlier branch has priority.
    """
    if setting.in_when or setting.calls or not setting.events:
        raise item.place.error(
            "'when' cannot stand in a function, a while-loop, an initial section or another 'when'."
        )
    found, earlier = [], FALSE
    for condition, body in item.branches:
        triggers = [
            _rising(typed(one, condition.place, BOOLEAN), condition) for one in setting.value(condition).flat
        ]
        fires = all_of(any_of(*triggers), negate(earlier))
        found.append((fires, replace(setting.under(fires), in_when=True, events=False), body))
        earlier = any_of(earlier, *triggers)
    return found


def _rising(condition: Expr, source: tree.Node) -> Expr:
    if condition is INITIAL:
        return condition
    return node("rising", BOOLEAN, (condition,), source.place, Variability.DISCRETE)
