"""The linear model that a controller or an estimator has of its plant."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field

from cosim.base.distributions import Floats
from cosim.base.durations import SECOND, Duration, Period
from cosim.base.errors import InputError, Problem, suggest
from cosim.base.fields import ComponentName, Number
from cosim.base.settings import Settings
from cosim.control.sampling import held
from cosim.kernel.context import Context
from cosim.kernel.linear import Linearisable, LinearModel

MAX_STATES = 300


def _rows(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray) else value


_Matrix = Annotated[tuple[tuple[Number, ...], ...], BeforeValidator(_rows)]
_Names = Annotated[tuple[str, ...], Field(max_length=MAX_STATES)]
_SHAPES = {
    "a": ("states", "states"),
    "b": ("states", "inputs"),
    "c": ("outputs", "states"),
    "d": ("outputs", "inputs"),
}


class Model(Settings):
    """A linear model: matrices, or a `plant` to linearise.

    In deviations from the operating point, a x + b u is the next state or its derivative, and the outputs are
    c x + d u. There, u is the input that held until the sample, as for a plant.
    """

    plant: ComponentName | None = None
    """An `fmu` component to linearise. States that are constant or affect no output are left out."""
    time: Literal["continuous", "discrete"] | None = None
    """Whether the matrices give the derivative, or the state one sample later."""
    per: Period = Period(SECOND)
    """The unit of time of continuous matrices."""
    states: _Names = ()
    """The names of the matrices' states."""
    inputs: _Names = ()
    """The names of all the inputs, whether they are manipulated or disturbances."""
    outputs: _Names = ()
    """The names of the outputs. A state can be measured or controlled without being an output."""
    a: _Matrix | None = None
    """States by states, as a list of rows."""
    b: _Matrix | None = None
    """States by inputs."""
    c: _Matrix | None = None
    """Outputs by states."""
    d: _Matrix | None = None
    """Outputs by inputs. Zero by default."""
    at: dict[str, Number] = Field(default_factory=dict)
    """The operating point. For matrices, an equilibrium: states and inputs are zero by default, and outputs
    c x + d u. For a `plant`, inputs, states and parameters that differ from its initial ones."""
    delays: dict[str, Duration] = Field(default_factory=dict)
    """The dead times of inputs, each a whole number of samples."""

    def problems(self) -> Iterable[Problem]:
        names = [*self.states, *self.inputs, *self.outputs]
        for name in sorted({name for name in names if names.count(name) > 1}):
            yield Problem(f"'{name}' stands twice among the states, inputs and outputs. Rename one.")
        yield from unknown(self.delays, self.inputs, "input", "delays")
        if self.plant:
            for key in sorted(self.model_fields_set & {"time", "per", "states", *_SHAPES}):
                yield Problem("this comes from the `plant`. Remove one of the two.", (key,))
            if not self.outputs:
                yield Problem("name the plant's variables that matter in `outputs`.")
        elif self.a is None or not self.states:
            yield Problem("give a `plant` to linearise, or `time`, `states`, `inputs`, `a` and `b`.")
        else:
            yield from self._matrix_problems()
            yield from unknown(self.at, names, "state, input or output", "at")

    def _matrix_problems(self) -> Iterator[Problem]:
        if not self.time:
            yield Problem("say what the matrices give: add `time: continuous` or `time: discrete`.")
        if self.time == "discrete" and "per" in self.model_fields_set:
            yield Problem("discrete matrices step by the component's `every`. Remove this.", ("per",))
        for key, (down, across) in _SHAPES.items():
            matrix, rows, columns = getattr(self, key), len(getattr(self, down)), len(getattr(self, across))
            need = f"{rows} x {columns} ({down} by {across})"
            if matrix is None:
                if rows and columns and key != "d":
                    yield Problem(f"the matrix `{key}` is missing. Add it: {need}.")
            elif len(matrix) != rows or any(len(row) != columns for row in matrix):
                widths = " or ".join(map(str, sorted({len(row) for row in matrix} or {0})))
                yield Problem(f"this matrix must be {need}, and is {len(matrix)} x {widths}.", (key,))

    def sampled(self, ctx: Context, every: Period) -> "Sampled | None":
        """The model at this period. None if the plant is not found, which has then been reported."""
        plant = None
        if self.plant:
            plant = ctx.find(self.plant, Linearisable, "plant that can be linearised", key=("model", "plant"))
            if not plant:
                return None
        with ctx.blame("model"), np.errstate(all="ignore"):
            linear = _pruned(plant.linearise(self.inputs, self.outputs, self.at)) if plant else self._given()
            steps = self._delay_steps(every)
            if not 0 < (size := len(linear.states) + sum(steps.values())) <= MAX_STATES:
                raise InputError(
                    f"a model needs 1 to {MAX_STATES} states, with one for each sample of dead time, and "
                    f"this has {size}. Check its outputs and its delays."
                )
            model = self._discrete(linear, every)
            if not all(np.isfinite(part).all() for part in (model.a, model.b, model.c, model.d)):
                raise InputError(f"the model overflows within {every}. Check its matrices and their units.")
        for name, count in steps.items():
            for age in range(count, 0, -1):
                model = model.delayed(name, f"{name}.delayed{age}")
        return model

    def _delay_steps(self, every: Period) -> dict[str, int]:
        message = f"a dead time must be a multiple of the sampling period, {every}. Round it."
        if odd := [Problem(message, ("delays", name)) for name, time in self.delays.items() if time % every]:
            raise InputError(*odd)
        return {name: time // every for name, time in self.delays.items()}

    def _given(self) -> LinearModel:
        def matrix(key: str) -> Floats:
            given = getattr(self, key)
            shape = [len(getattr(self, names)) for names in _SHAPES[key]]
            return np.zeros(shape) if given is None else np.array(given, float).reshape(shape)

        a, b, c, d = map(matrix, _SHAPES)
        x0, u0 = (np.array([self.at.get(name, 0.0) for name in part]) for part in (self.states, self.inputs))
        y0 = np.array([self.at.get(name, y) for name, y in zip(self.outputs, c @ x0 + d @ u0, strict=True)])
        return LinearModel(self.states, a, b, c, d, x0, u0, y0, np.zeros(len(x0)))

    def _discrete(self, linear: LinearModel, every: Period) -> "Sampled":
        a, b, x0 = linear.a, np.column_stack([linear.b, linear.drift]), linear.x0
        if self.time != "discrete":
            a, b = held(a, b, every / self.per)
        b[:, -1] += x0 - a @ x0 - b[:, :-1] @ linear.u0
        d = np.column_stack([linear.d, linear.y0 - linear.c @ x0 - linear.d @ linear.u0])
        own = [row for row, name in enumerate(linear.states) if name not in self.outputs]
        return Sampled(
            every,
            linear.states,
            self.inputs,
            (*self.outputs, *(linear.states[row] for row in own)),
            a,
            b,
            np.vstack([linear.c, np.eye(len(a))[own]]),
            np.pad(d, ((0, len(own)), (0, 0))),
            x0,
            linear.u0,
        )


def _pruned(model: LinearModel) -> LinearModel:
    """`model` without the states that are constant or reach no output, which nothing could stabilise."""
    moving = model.a.any(axis=1) | model.b.any(axis=1) | (model.drift != 0)
    kept = model.c.any(axis=0) & moving
    for _ in model.states:
        kept |= model.a[kept].any(axis=0) & moving
    return replace(
        model,
        states=tuple(name for name, keep in zip(model.states, kept, strict=True) if keep),
        a=model.a[np.ix_(kept, kept)],
        b=model.b[kept],
        c=model.c[:, kept],
        x0=model.x0[kept],
        drift=model.drift[kept],
    )


@dataclass(frozen=True)
class Sampled:
    """In absolute values, with v = [inputs, offsets, 1]: next x = a x + b v, and variables = c x + d v."""

    every: Period
    states: tuple[str, ...]
    inputs: tuple[str, ...]
    variables: tuple[str, ...]
    """The outputs, and the states that the user knows."""
    a: Floats
    b: Floats
    c: Floats
    d: Floats
    x0: Floats
    u0: Floats

    def delayed(self, name: str, state: str) -> Self:
        """The model in which this input passes through one more state, and so acts a sample later."""
        column, size = self.inputs.index(name), len(self.a)
        a, b = np.pad(self.a, (0, 1)), np.pad(self.b, ((0, 1), (0, 0)))
        a[:size, size], b[:, column] = self.b[:, column], np.eye(size + 1)[size]
        # What the feedthrough sees has already left the state, which takes the new input at each sample.
        c, d = np.pad(self.c, ((0, 0), (0, 1))), self.d.copy()
        states, x0 = (*self.states, state), np.append(self.x0, self.u0[column])
        if d[:, column].any():
            a, b, c = np.pad(a, (0, 1)), np.pad(b, ((0, 1), (0, 0))), np.column_stack([c, d[:, column]])
            a[-1, size], d[:, column] = 1, 0
            states, x0 = (*states, f"{state}.acting"), np.append(x0, self.u0[column])
        return replace(self, states=states, a=a, b=b, c=c, d=d, x0=x0)

    def with_offsets(self, names: Sequence[str]) -> Self:
        """The model with an unknown constant added to each of these inputs or variables."""
        b, d = self.b, self.d
        for name in names:
            if name in self.inputs:
                on_states, on_variables = b[:, self.inputs.index(name)], d[:, self.inputs.index(name)]
            else:
                on_states, on_variables = np.zeros(len(b)), np.eye(len(d))[self.variables.index(name)]
            b, d = np.insert(b, -1, on_states, axis=1), np.insert(d, -1, on_variables, axis=1)
        return replace(self, b=b, d=d)

    @property
    def named_states(self) -> list[str]:
        """The states, but for those of dead times."""
        return [name for name in self.states if name in self.variables]


def unknown(given: Iterable[str], known: Collection[str], what: str, key: str) -> list[Problem]:
    """A problem for each name under `key` that the model does not have."""
    return [
        Problem(f"the model has no {what} '{name}'.{suggest(name, known)}", (key, name))
        for name in given
        if name not in known
    ]
