"""Everything that the C code and the model description are written from."""

from collections.abc import Iterator
from functools import cached_property

from cosim.modelica.algebra import FALSE, TRUE, Rewriter, all_of, apply, cast, constant, negate
from cosim.modelica.analyse.events import Lowered
from cosim.modelica.analyse.sparsity import Sparsity, sparsity
from cosim.modelica.analyse.steps import Assignment, Block, Step, dependencies, names, needed, sort
from cosim.modelica.analyse.systems import initial_steps, phase, running_steps
from cosim.modelica.flat import INITIAL, Action, Equation, FlatModel
from cosim.modelica.scalars import REAL, Expr, Variability, Variable, variables_in, walk

Dependencies = dict[Variable, list[Variable]]


class Program:
    def __init__(self, model: FlatModel) -> None:
        self.model, self.lowered = model, Lowered(model)
        self.states = list(self.lowered.derivatives)
        self.rates = list(self.lowered.derivatives.values())
        self.inputs = [variable for variable in model.variables if variable.causality == "input"]
        self._parameters()
        self.running = running_steps(model, self.lowered)
        self.rate_steps = needed(self.running, self.rates)
        first = set(self.rate_steps)
        self.output_steps = [step for step in self.running if step not in first]
        self._starting, exact, assumed = initial_steps(model, self.lowered, self._late)
        self.starts: dict[Variable, Expr] = {
            **{v: v.binding for v in model.variables if v.binding and v.variability == Variability.CONSTANT},
            **{v: v.binding for v in self.settable if v.binding},
            **{v: v.start for v in self.inputs if v.start},
            **exact,
        }
        """The variables whose first value is a plain number."""
        self._actions(assumed)

    def _parameters(self) -> None:
        parameters = [v for v in self.model.variables if v.variability == Variability.PARAMETER]
        self.settable = [v for v in parameters if v.binding and v.binding.is_constant and not v.final]
        settable = set(self.settable)
        self.parameter_steps = sort(
            {v: Equation(v.expr, v.binding, v.place) for v in parameters if v.binding and v not in settable}
        )
        # Parameters that wait for the initial equations.
        self._free = [v for v in parameters if v.binding is None]
        found = dependencies(self.parameter_steps, self._free, {}, parameters)
        self._late = [variable for variable in parameters if found[variable]]
        self._defaults: dict[Variable, Expr] = {v: v.binding for v in self.settable if v.binding}
        self._at_defaults = Rewriter(
            lambda expr: self._defaults.get(expr.value, expr) if expr.variable else expr
        )
        for step in self.parameter_steps:
            if isinstance(step, Assignment):
                self._defaults[step.variable] = self._at_defaults(step.value)

    def _actions(self, assumed: list[Variable]) -> None:
        """Sort the actions by when they are looked at."""
        self.parameter_checks: list[Action] = []
        self.initial_checks: list[Action] = []
        self.event_checks: list[Action] = []
        self.checks: list[Action] = []
        starting, running, late = phase(True), phase(False), set(self._late)
        for action in self.lowered.reinit_actions:
            if starting(action.condition) is not FALSE:
                raise action.place.refusal(
                    "reinit() within 'when initial()', in place of an initial equation,"
                )
        bounds = (action for variable in self.model.variables for action in self.bounds(variable))
        for action in (*bounds, *self._unused_starts(assumed), *self.lowered.actions):
            if (
                action.kind == "error"
                and action.condition is TRUE
                and all(part.is_constant for part in action.args)
            ):
                raise action.place.error(
                    f"this always fails: {''.join(str(part.value) for part in action.args)}"
                )
            if INITIAL in walk([action.condition]) and starting(action.condition) is not FALSE:
                self.initial_checks.append(action.map(starting))
            action = action.map(running)
            parts = (action.condition, *action.args)
            if action.condition is FALSE:
                continue
            if all(part.variability <= Variability.PARAMETER for part in parts) and late.isdisjoint(
                variables_in(*parts)
            ):
                self.parameter_checks.append(action)
            else:
                (self.event_checks if action.at_event else self.checks).append(action)

    def bounds(self, variable: Variable) -> Iterator[Action]:
        """A parameter outside its `min` and `max` is an error.

        A variable there gets a warning, beyond some slack.
        """
        is_known = variable.variability <= Variability.PARAMETER
        slack = constant(0 if is_known or variable.type != REAL else 1e-6 * self.nominal(variable))
        value = cast(variable.expr if variable.variability else variable.binding or variable.expr, REAL)
        for name, words, sign in (("min", "below", "-"), ("max", "above", "+")):
            if bound := variable.numbers.get(name):
                limit = apply(sign, cast(bound, REAL), slack)
                outside = apply("<", value, limit) if name == "min" else apply("<", limit, value)
                message = (
                    constant(f"{variable.name} is "),
                    value,
                    constant(f", {words} its {name} of "),
                    bound,
                )
                yield Action("error" if is_known else "warning", outside, message, variable.place)

    def _unused_starts(self, assumed: list[Variable]) -> Iterator[Action]:
        """A warning where a level's start is passed over, since the state is a mass that has none."""
        computed = [step.variable for step in self.running if isinstance(step, Assignment)]
        stated = {v: v.start for v in computed if v.start and not v.fixed and v.type == REAL}
        for variable, states in dependencies(self.running, assumed, {}, stated).items():
            if states:
                text = (
                    f"the start of {variable.name} is not used, as it follows from {names(states)}, which "
                    f"begins at 0. Give {variable.name} 'fixed = true', or give {states[0].name} a start."
                )
                differs = negate(apply("==", variable.expr, stated[variable]))
                yield Action("warning", all_of(INITIAL, differs), (constant(text),), variable.place)

    def default(self, expr: Expr | None) -> float | None:
        """The value of an expression while no parameter is changed, if that is known before a run."""
        value = expr and self._at_defaults(expr)
        return float(value.value) if value and value.is_constant else None

    def nominal(self, variable: Variable) -> float:
        return abs(self.default(variable.numbers.get("nominal")) or 1.0)

    @cached_property
    def initial_steps(self) -> list[Step]:
        """Only what the running steps cannot give afterwards, and what decides between branches."""
        lowered = self.lowered
        checked = variables_in(
            *(part for action in self.initial_checks for part in (action.condition, *action.args))
        )
        indicators = (relation.indicator for relation in lowered.relations)
        return needed(self._starting, [*self.states, *self._late, *lowered.previous, *indicators, *checked])

    @cached_property
    def guesses(self) -> list[Assignment]:
        """Where Newton's method begins."""
        blocks = [step for step in (*self.initial_steps, *self.running) if isinstance(step, Block)]
        starts = {
            v: v.start or constant(0) for block in blocks for v in block.iterated if v not in self.starts
        }
        return [Assignment(v, start, Equation(v.expr, start, v.place)) for v, start in starts.items()]

    @cached_property
    def tunable(self) -> set[Variable]:
        """The parameters that a run can follow a change of, and those computed from them."""

        def behind(variables: list[Variable]) -> set[Variable]:
            return {*variables, *(v for step in needed(self.parameter_steps, variables) for v in step.reads)}

        conditions = (
            action.condition for action in (*self.checks, *self.event_checks) if action.kind == "terminate"
        )
        used = behind([v for step in self.running for v in step.reads] + variables_in(*conditions))
        kept = behind(
            [*self.model.untunable, *(v for step in needed(self._starting, self._free) for v in step.reads)]
        )
        own = [variable for variable in self.settable if variable in used and variable not in kept]
        computed = dependencies(
            self.parameter_steps, own, {}, (v for step in self.parameter_steps for v in step.writes)
        )
        return {*own, *(variable for variable, found in computed.items() if found)}

    @cached_property
    def sparsity(self) -> Sparsity:
        index = {state: i for i, state in enumerate(self.states)}
        found = dependencies(self.rate_steps, self.states, {}, self.rates)
        return sparsity([{index[state] for state in row} for row in found.values()], self.model.place)

    def running_dependencies(self, wanted: list[Variable]) -> Dependencies:
        follows = {relation.held: relation.indicator for relation in self.lowered.relations}
        follows |= {pre: v for v, pre in self.lowered.previous.items()}
        knowns = [
            self.model.time,
            *self.states,
            *self.inputs,
            *(v for v in self.settable if v in self.tunable),
        ]
        return dependencies([*self.parameter_steps, *self.running], knowns, follows, wanted)

    def initial_dependencies(self, wanted: list[Variable]) -> Dependencies:
        follows = {relation.held: relation.indicator for relation in self.lowered.relations}
        knowns = [self.model.time, *(v for v in self.starts if v.variability != Variability.CONSTANT)]
        return dependencies([*self.parameter_steps, *self._starting], knowns, follows, wanted)
