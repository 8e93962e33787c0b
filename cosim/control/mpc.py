"""Model predictive control: its settings."""

import math
from collections.abc import Iterable, Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from cosim.base.durations import Period
from cosim.base.errors import InputError, Problem
from cosim.base.fields import AnyNumber, ComponentName, Count, Input, NonNegative, Positive, SignalName
from cosim.base.settings import Settings
from cosim.control.kalman import Estimator
from cosim.control.model import Model, Sampled, unknown
from cosim.control.overrides import MeasuredState, Override
from cosim.control.planner import Terminal
from cosim.control.predictive import Predictive
from cosim.control.riccati import MARGIN, unreachable
from cosim.kernel.component import Component
from cosim.kernel.context import Context

MAX_MOVES = 1000
MAX_PREDICTIONS = 10_000


def _ordered(limits: tuple[str | float, str | float]) -> tuple[str | float, str | float]:
    low, high = (-math.inf if isinstance(limits[0], str) else limits[0]), limits[1]
    if not low < (math.inf if isinstance(high, str) else high):
        raise ValueError("expected [low, high] with low below high. Write -.inf or .inf for none.")
    return limits


_Limits = Annotated[tuple[SignalName | AnyNumber, SignalName | AnyNumber], AfterValidator(_ordered)]
_Weight = SignalName | NonNegative
UNLIMITED = (-math.inf, math.inf)


class Manipulated(Settings):
    """An input that the controller sets. It needs a `weight` or a `move_weight`."""

    limits: _Limits = UNLIMITED
    """[low, high], each a constant or a signal. They are hard, and come before `rate_limit`."""
    rate_limit: Positive | None = None
    """The largest change per second."""
    move_weight: _Weight = 0.0
    """The cost of the squared change from one sample to the next. It leaves no offset."""
    weight: _Weight = 0.0
    """The cost of the squared distance from `setpoint`. It is traded against the outputs' errors."""
    setpoint: Input | None = None
    """The preferred value. By default, the operating point."""
    pin: Override | None = None
    """Fix it at a value, such as its measured one, on a condition. The other inputs then make up for it."""
    unit: str | None = None
    """The port's unit."""

    def problems(self) -> Iterable[Problem]:
        if not (self.weight or self.move_weight):
            yield Problem("an input that costs nothing has no best value. Add a `move_weight` or a `weight`.")


class Controlled(Settings):
    """An output or a state to keep at a set point, within limits, or both."""

    setpoint: Input | None = None
    """A signal or a constant."""
    weight: _Weight = 1.0
    """The cost of the squared distance from `setpoint`."""
    limits: _Limits = UNLIMITED
    """[low, high], each a constant or a signal."""
    limit_weight: Positive | Literal["hard"] | None = None
    """The cost of the squared distance beyond a limit. By default it is stiff beside the other costs at the
    first sample. `hard` limits can leave the controller without a solution."""

    def limit_cost(self) -> float:
        """`limit_weight` as the planner takes it."""
        if self.limits == UNLIMITED:
            return 0.0
        return math.inf if self.limit_weight == "hard" else self.limit_weight or math.nan

    def problems(self) -> Iterable[Problem]:
        if self.setpoint is None and (self.limits == UNLIMITED or "weight" in self.model_fields_set):
            yield Problem("add a `setpoint`, or give `limits` alone.")


class Mpc(Component):
    """A linear model predictive controller.

    At each sample it minimises, over `horizon` samples and a terminal cost, the weighted squares of the
    outputs' errors, the inputs' errors and the inputs' moves, and applies the first move. A set point,
    weight, limit or disturbance is taken to stay as it is; while one is NaN or stale, its last value counts.
    Without a solution it follows its last plan and then holds, within the inputs' limits.

    Ports: one for each manipulated input, by its name; and `fallback` (1 while there is no solution).
    Events: `fallback`, with the cause, and `restore`; `pin`, `replace` and `release`, with the name.
    """

    estimator: ComponentName | None = None
    """A `kalman` component, which gives the model, the period, the states and the offsets."""
    model: Model | None = None
    """The plant's linear model, where there is no `estimator`."""
    every: Period | None = None
    """The sampling period, where there is no `estimator`."""
    states: dict[str, MeasuredState] = Field(default_factory=dict)
    """The measurement of each state, where there is no `estimator`."""
    horizon: Count
    """How many samples it plans."""
    inputs: Annotated[dict[str, Manipulated], Field(min_length=1)]
    """The model's inputs that it sets. They start at the operating point."""
    disturbances: dict[str, Input] = Field(default_factory=dict)
    """The signals of the model's other inputs."""
    outputs: Annotated[dict[str, Controlled], Field(min_length=1)]
    """What to achieve, by the name of the model's output or state."""
    terminal: Terminal = "riccati"
    """The cost after the horizon. `riccati` is that of going on for ever, with the present weights and no
    limits; so while no limit is active, the controller is the LQR whatever its horizon. `fixed` keeps that
    of the first sample's weights, which is quicker where they change often. Use `none` where a set point
    that no steady state reaches is meant to empty or fill a store."""

    def problems(self) -> Iterable[Problem]:
        for key in ("model", "every", "states"):
            if self.estimator and getattr(self, key):
                yield Problem("this comes from the `estimator`. Remove one of the two.", (key,))
        if not self.estimator and not (self.model and self.every):
            yield Problem("give an `estimator`, or else `model`, `every` and `states`.")
        for name in sorted(self.inputs.keys() & self.disturbances.keys()):
            yield Problem("this is among the `inputs` too. Remove one of the two.", ("disturbances", name))
        longest = min(MAX_MOVES // len(self.inputs), MAX_PREDICTIONS // len(self.outputs))
        if self.horizon > longest:
            message = f"with these inputs and outputs, the horizon is at most {longest}. Sample less often."
            yield Problem(message, ("horizon",))

    def build(self, ctx: Context) -> None:
        estimator = model = None
        if self.estimator:
            estimator = ctx.find(self.estimator, Estimator, "Kalman filter", key=("estimator",))
            model = estimator.model if estimator else None
        elif self.model and self.every:
            model = self.model.sampled(ctx, self.every)
        if not model:
            raise InputError
        if problems := list(self._mismatches(model)) or list(self._instabilities(model)):
            raise InputError(*problems)
        ctx.when_wired(Predictive(self, ctx, model, estimator).schedule)

    def _mismatches(self, model: Sampled) -> Iterator[Problem]:
        yield from unknown(self.inputs, model.inputs, "input", "inputs")
        yield from unknown(self.disturbances, model.inputs, "input", "disturbances")
        yield from unknown(self.outputs, model.variables, "output or state", "outputs")
        yield from unknown(self.states, model.named_states, "state", "states")
        if left := [name for name in model.inputs if name not in self.inputs | self.disturbances]:
            yield Problem(f"the model also has {', '.join(left)}. Add each to `inputs` or `disturbances`.")
        if not self.estimator and (left := [name for name in model.named_states if name not in self.states]):
            yield Problem(
                f"`states` lacks {', '.join(left)}. Give each a signal, or {{}} to predict it, "
                "or use an `estimator`."
            )

    def _instabilities(self, model: Sampled) -> Iterator[Problem]:
        b = model.b[:, [model.inputs.index(name) for name in self.inputs]]
        beyond = 1 + MARGIN if self.terminal == "none" else 1 - MARGIN
        if mode := unreachable(model.a, b, model.states, beyond):
            fix = " One that does not grow is accepted with `terminal: none`." if beyond < 1 else ""
            yield Problem(
                f"the model cannot be stabilised: {mode}, and no manipulated input moves it. "
                f"Check `b` and `inputs`.{fix}"
            )
        costed = [name for name, one in self.outputs.items() if one.setpoint is not None and one.weight]
        c = model.c[np.isin(model.variables, costed)]
        if mode := unreachable(model.a.T, c.T, model.states, 1 + MARGIN):
            yield Problem(f"{mode}, and no output with a set point shows it. Add one.", ("outputs",))
