"""A linear model of an FMU, from an instance of its own through model exchange."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from cosim.base.distributions import Floats
from cosim.base.errors import InputError, RunError, suggest
from cosim.fmi.description import Description
from cosim.fmi.exchange import Equations
from cosim.fmi.launch import instantiate
from cosim.fmi.runner import Setup
from cosim.fmi.variables import Value, Variable
from cosim.kernel.linear import Linearisable, LinearModel

RELATIVE_STEP = 6e-6
"""The cube root of the rounding error, at which a central difference is most accurate."""

Values = Mapping[Variable, Value]
Linearise = Callable[
    [Setup, Values, Sequence[Variable], Sequence[Variable], Mapping[str, float]], LinearModel
]


class Lineariser(Linearisable):
    """What the `fmu` component provides. Everything is in the model's own units."""

    def __init__(self, setup: Setup, starts: Values, run: Linearise) -> None:
        """`run` is `linearise`, or something that calls it in another process."""
        self._setup, self._starts, self._run = replace(setup, kind="me"), starts, run

    def linearise(
        self, inputs: Sequence[str], outputs: Sequence[str], at: Mapping[str, float]
    ) -> LinearModel:
        name, description = self._setup.component, self._setup.package.description
        if "me" not in description.interfaces:
            raise InputError(f"'{name}' cannot be linearised: export its FMU with model exchange too.")
        problems: list[str] = []
        slots = {state.slot: state.name for state, _ in description.states}
        for key, variable in description.variables.items():  # OpenModelica's name for an output's state
            if (state := f"_D_outputAlias_{key}") in slots.values():
                slots[variable.slot] = state

        def find(names: Sequence[str], what: str, allows: Callable[[Variable], bool]) -> list[Variable]:
            allowed = {key: item for key, item in description.variables.items() if allows(item)}
            problems.extend(
                f"'{name}' has no {what} '{key}'.{suggest(key, allowed)}"
                for key in names
                if key not in allowed
            )
            return [allowed[key] for key in names if key in allowed]

        given = find(list(at), "input, state or parameter", lambda item: item.has_start or item.slot in slots)
        chosen = (
            find(inputs, "real input", lambda item: item.is_drivable and item.type.startswith("Float")),
            find(outputs, "real variable", lambda item: item.type.startswith("Float")),
        )
        if problems:
            raise InputError(*problems)
        states = {slots[item.slot]: at[item.name] for item in given if item.slot in slots}
        try:
            starts = {item: item.fit(at[item.name]) for item in given if item.slot not in slots}
            taken = {item.slot for item in starts}
            starts |= {item: value for item, value in self._starts.items() if item.slot not in taken}
            return self._run(self._setup, starts, *chosen, states)
        except (RunError, ValueError) as error:
            raise InputError(f"'{name}' cannot be linearised there: {error}") from None


def linearise(
    setup: Setup,
    starts: Values,
    inputs: Sequence[Variable],
    outputs: Sequence[Variable],
    states: Mapping[str, float],
) -> LinearModel:
    """The model about the state that `starts` initialise, with `states` set over that."""
    instance = instantiate(setup, lambda *_: None)
    try:
        instance.begin(starts)
        instance.initialise()
        return _Probe(Equations(instance), inputs, outputs).model(states)
    finally:
        instance.close()


class _Probe:
    """Evaluates (derivatives, outputs) as a function of (states, inputs)."""

    def __init__(self, equations: Equations, inputs: Sequence[Variable], outputs: Sequence[Variable]) -> None:
        self._equations, self._instance = equations, equations.instance
        self._inputs, self._outputs = inputs, outputs
        self._write, self._read = self._instance.writer(inputs), self._instance.reader(outputs)
        self._needs_events = any(item.variability != "continuous" for item in inputs)

    def model(self, given: Mapping[str, float]) -> LinearModel:
        equations, description = self._equations, self._instance.description
        self._settle()
        names, n = tuple(state.name for state, _ in description.states), equations.count
        x0 = [
            given.get(name, x) for name, x in zip(names, equations.vector("GetContinuousStates"), strict=True)
        ]
        point = np.array([*x0, *self._instance.reader(self._inputs)()], dtype=float)
        self._evaluate(point)
        equations.enter_event()  # so that the model's switches take their places for this point
        self._settle()
        point[:n] = equations.vector("GetContinuousStates")
        value = self._evaluate(point)
        jacobian = np.zeros((len(value), len(point)))
        for index, column in enumerate(self._exact(description) or self._differences(point)):
            jacobian[:, index] = column
        if not (np.isfinite(jacobian).all() and np.isfinite(value).all()):
            raise RunError("a derivative is infinite or NaN. Choose another point.")
        (a, b), (c, d) = (np.hsplit(rows, [n]) for rows in np.vsplit(jacobian, [n]))
        return LinearModel(names, a, b, c, d, point[:n], point[n:], value[n:], value[:n])

    def _settle(self) -> None:
        if self._equations.leave_event():
            raise RunError("the FMU ends the simulation. Choose another point.")

    def _evaluate(self, point: Floats) -> Floats:
        equations = self._equations
        equations.set_states(point[: equations.count].tolist())
        if self._needs_events:
            equations.enter_event()
        self._write(point[equations.count :].tolist())
        if self._needs_events:
            self._settle()
        outputs = self._read()  # first, as OpenModelica's are stale once the derivatives have been fetched
        return np.array([*equations.vector("GetContinuousStateDerivatives"), *outputs], dtype=float)

    def _exact(self, description: Description) -> list[Floats] | None:
        """The columns from the FMU's directional derivatives, where the standard lets it give all of them."""
        knowns = [*(state for state, _ in description.states), *self._inputs]
        unknowns = [*(derivative for _, derivative in description.states), *self._outputs]
        offered = {"providesDirectionalDerivative", "providesDirectionalDerivatives"}
        if (
            offered.isdisjoint(self._instance.setup.interface.capabilities)
            or self._needs_events
            or any(item.array for item in (*knowns, *unknowns))
            or any(item.causality != "output" for item in self._outputs)
        ):
            return None
        return [np.array(self._instance.derivative(unknowns, known)) for known in knowns]

    def _differences(self, point: Floats) -> list[Floats]:
        nominals = [*self._equations.vector("GetNominalsOfContinuousStates"), *[1.0] * len(self._inputs)]
        # A value's own size is a better scale than the nominal of 1 that most models leave in place.
        sizes = np.abs(point)
        steps = RELATIVE_STEP * np.maximum(sizes, 1e-3 * np.abs(nominals))
        return [
            (self._evaluate(point + shift) - self._evaluate(point - shift)) / (2 * step)
            for step, shift in zip(steps, np.diag(steps), strict=True)
        ]
