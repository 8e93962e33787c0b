"""A flattened model: scalar variables, equations and actions.

Besides arithmetic, its expressions hold these operations, which `analyse.events` replaces:
`der`, `pre`, `initial`, `sample`, `rising` around the condition of a `when`, and `event`
around a relation or a rounding whose changes must be located.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

from cosim.modelica.place import Place
from cosim.modelica.scalars import BOOLEAN, Expr, Variability, Variable, node

INITIAL = node("initial", BOOLEAN, variability=Variability.DISCRETE)


@dataclass(frozen=True, eq=False)
class Equation:
    left: Expr
    right: Expr
    place: Place
    assigns: bool = False
    """Whether it must be solved for `left`, as in a when-clause or an algorithm."""

    def map(self, rewrite: Callable[[Expr], Expr]) -> Self:
        return replace(self, left=rewrite(self.left), right=rewrite(self.right))


@dataclass(frozen=True)
class Action:
    """Something that happens while `condition` holds: `error`, `warning`, `terminate` or `reinit`.

    `args` are the pieces of a message, or a state and its new value.
    """

    kind: str
    condition: Expr
    args: tuple[Expr, ...]
    place: Place
    at_event: bool = False

    def map(self, rewrite: Callable[[Expr], Expr]) -> Self:
        return replace(self, condition=rewrite(self.condition), args=tuple(map(rewrite, self.args)))


@dataclass
class FlatModel:
    name: str
    place: Place
    description: str
    experiment: dict[str, float]
    time: Variable
    variables: list[Variable] = field(default_factory=list)
    equations: list[Equation] = field(default_factory=list)
    initial_equations: list[Equation] = field(default_factory=list)
    actions: list[Action] = field(default_factory=list)
    untunable: set[Variable] = field(default_factory=set)
    """Parameters that may be set before a run, but not during it."""
