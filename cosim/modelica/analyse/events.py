"""Replacing `der`, `pre` and the operations of events by plain variables, which the runtime looks after."""

from collections.abc import Callable
from dataclasses import dataclass

from cosim.modelica.algebra import ONE, ZERO, Rewriter, all_of, apply, cast, choose, constant, negate
from cosim.modelica.flat import INITIAL, Action, Equation, FlatModel
from cosim.modelica.place import Place
from cosim.modelica.scalars import BOOLEAN, REAL, Expr, Type, Variability, Variable, walk


@dataclass(frozen=True)
class Relation:
    """A comparison whose result is `held` between events.

    It is true while `indicator` is above zero; or, for a timer, from the time that `indicator` gives.
    """

    held: Variable
    indicator: Variable
    is_strict: bool
    is_timer: bool


@dataclass(frozen=True)
class Reinit:
    state: Variable
    condition: Variable
    value: Variable


class Lowered:
    """A model's equations and actions in which nothing but `initial` is left of the special operations."""

    def __init__(self, model: FlatModel) -> None:
        self._time = model.time
        self.derivatives = _derivatives(model)
        self.previous: dict[Variable, Variable] = {}
        self.relations: list[Relation] = []
        self.reinits: list[Reinit] = []
        self.helpers: list[Variable] = []
        """The unknowns that are added here, each with its equation."""
        self.equations: list[Equation] = []
        self._made: dict[object, Expr] = {}
        lower = Rewriter(self._lower)
        own = [equation.map(lower) for equation in model.equations]
        self.initial_equations = [equation.map(lower) for equation in model.initial_equations]
        actions = [action.map(lower) for action in dict.fromkeys(model.actions)]
        self.actions = [action for action in actions if action.kind != "reinit"]
        self.reinit_actions = [action for action in actions if action.kind == "reinit"]
        for action in self.reinit_actions:
            self._reinit(action)
        self.equations[:0] = own

    def _lower(self, expr: Expr) -> Expr:
        if expr.op == "der":
            if expr.args[0].variable not in self.derivatives:
                raise expr.value.error(
                    f"no equation holds der({expr.args[0].value.name}), so it is not a state."
                )
            return self.derivatives[expr.args[0].value].expr
        if expr.op == "pre":
            if expr.value and expr.args[0].variability == Variability.CONTINUOUS:
                raise expr.value.error(
                    f"{expr.args[0].value.name} is continuous, so its pre() belongs in a 'when'."
                )
            return self._pre(expr.args[0].value)
        rules: dict[str, Callable[..., Expr]] = {
            "event": self._event,
            "rising": self._rising,
            "sample": self._sample,
        }
        if expr.op not in rules:
            return expr
        key = (expr.op, expr.args)
        if key not in self._made:
            self._made[key] = rules[expr.op](expr.value, *expr.args)
        return self._made[key]

    def _pre(self, variable: Variable) -> Expr:
        if variable not in self.previous:
            self.previous[variable] = Variable(
                f"pre({variable.name})", variable.type, Variability.DISCRETE, variable.place, "hidden"
            )
        return self.previous[variable].expr

    def _helper(
        self, what: str, type: Type, place: Place, variability: Variability = Variability.DISCRETE
    ) -> Variable:
        self.helpers.append(Variable(f"the {what} at {place}", type, variability, place, "hidden"))
        return self.helpers[-1]

    def _define(self, variable: Variable, value: Expr, *, assigns: bool = True) -> Variable:
        self.equations.append(Equation(variable.expr, value, variable.place, assigns))
        return variable

    def _event(self, place: Place, inner: Expr) -> Expr:
        if inner.variability < Variability.CONTINUOUS:
            return inner
        if inner.op == "==":
            raise place.error(
                "'==' and '<>' cannot compare Reals that change continuously. Use '<=' or '>='."
            )
        if inner.op in ("<", "<="):
            return self._relation(place, inner.op, *inner.args)
        return self._rounding(place, inner.op, inner.args[0])

    def _relation(self, place: Place, op: str, low: Expr, high: Expr) -> Expr:
        time = self._time.expr
        if low is time and high.variability < Variability.CONTINUOUS:
            return negate(self._relation(place, "<=" if op == "<" else "<", high, low))
        is_timer = high is time and low.variability < Variability.CONTINUOUS
        indicator = self._helper("distance to the switch", REAL, place, Variability.CONTINUOUS)
        self._define(indicator, low if is_timer else apply("-", high, low))
        held = Variable(f"the condition at {place}", BOOLEAN, Variability.DISCRETE, place, "hidden")
        self.relations.append(Relation(held, indicator, op == "<", is_timer))
        return held.expr

    def _rounding(self, place: Place, op: str, x: Expr) -> Expr:
        if op == "trunc":
            return choose(
                self._relation(place, "<=", ZERO, x),
                self._rounding(place, "floor", x),
                self._rounding(place, "ceil", x),
            )
        whole = self._helper("rounded value", REAL, place)
        last = self._pre(whole)
        if op == "floor":
            bounds = (
                self._relation(place, "<=", last, x),
                self._relation(place, "<", x, apply("+", last, ONE)),
            )
        else:
            bounds = (
                self._relation(place, "<", apply("-", last, ONE), x),
                self._relation(place, "<=", x, last),
            )
        return self._define(
            whole, choose(all_of(negate(INITIAL), apply("defined", last), *bounds), last, apply(op, x))
        ).expr

    def _rising(self, place: Place, condition: Expr) -> Expr:
        variable = self._define(
            self._helper("condition of the 'when'", BOOLEAN, place), condition, assigns=False
        )
        return all_of(negate(INITIAL), variable.expr, negate(self._pre(variable)))

    def _sample(self, place: Place, start: Expr, interval: Expr) -> Expr:
        """A count of the instants so far gives the next one, so no error adds up."""
        count = self._helper("count of samples", REAL, place)
        last = self._pre(count)
        next_time = apply("+", start, apply("*", last, interval))
        due = all_of(negate(INITIAL), self._relation(place, "<=", next_time, self._time.expr))
        missed = apply("/", apply("-", self._time.expr, start), interval)
        first = apply("max", ZERO, apply("ceil", apply("-", missed, constant(1e-9))))
        self._define(count, choose(INITIAL, first, choose(due, apply("+", last, ONE), last)))
        return due

    def _reinit(self, action: Action) -> None:
        state, value = action.args
        if state.variable not in self.derivatives:
            raise action.place.error("reinit() takes a state: a variable whose der() is in an equation.")
        condition = self._define(self._helper("condition of reinit", BOOLEAN, action.place), action.condition)
        new = self._define(
            self._helper("value of reinit", REAL, action.place, Variability.CONTINUOUS), cast(value, REAL)
        )
        self.reinits.append(Reinit(state.value, condition, new))


def _derivatives(model: FlatModel) -> dict[Variable, Variable]:
    """Each state, with its derivative."""
    sides = (side for equation in model.equations for side in (equation.left, equation.right))
    places = {expr.args[0].value: expr.value for expr in walk(sides) if expr.op == "der"}
    for variable, place in places.items():
        if variable.causality == "input":
            raise place.refusal(f"the derivative of the input {variable.name}")
        if variable.variability != Variability.CONTINUOUS:
            raise place.error(
                f"a 'when' defines {variable.name}, so it has no der(). Use reinit() to change a state."
            )
    return {
        state: Variable(f"der({state.name})", REAL, Variability.CONTINUOUS, state.place)
        for state in model.variables
        if state in places
    }
