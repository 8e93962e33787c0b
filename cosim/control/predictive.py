"""Model predictive control in one run: from signals to the planner, and back."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from cosim.base.distributions import Floats
from cosim.control.kalman import Estimator
from cosim.control.model import Sampled
from cosim.control.overrides import Takeover
from cosim.control.planner import NoPlan, Planner, Stage
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal

if TYPE_CHECKING:
    from cosim.control.mpc import Mpc


class Predictive:
    """The planner's residuals are the outputs' errors, the inputs' errors and the inputs' moves."""

    planner: Planner

    def __init__(self, mpc: "Mpc", ctx: Context, model: Sampled, estimator: Estimator | None) -> None:
        self.mpc, self.ctx, self.model = mpc, ctx, model
        inputs, outputs = list(mpc.inputs.values()), list(mpc.outputs.values())
        at = dict(zip(model.inputs, model.u0.tolist(), strict=True))
        self.stage = _stage(mpc, model)
        self.state = _Estimated(ctx, mpc, estimator) if estimator else _Measured(ctx, mpc, model)
        self.disturbances = _Vector(ctx, list(mpc.disturbances.values()))
        self.setpoints = _Vector(
            ctx,
            [output.setpoint or 0.0 for output in outputs]
            + [at[name] if one.setpoint is None else one.setpoint for name, one in mpc.inputs.items()],
        )
        self.weights = _Vector(
            ctx,
            [0.0 if output.setpoint is None else output.weight for output in outputs]
            + [one.weight for one in inputs]
            + [one.move_weight for one in inputs],
        )
        pairs = [one.limits for one in outputs] + [one.limits for one in inputs]
        self.limits = _Vector(ctx, [pair[side] for side in (0, 1) for pair in pairs], may_be_infinite=True)
        self.vectors = self.disturbances, self.setpoints, self.weights, self.limits
        self.steps = np.array([one.rate_limit or math.inf for one in inputs]) * model.every.seconds
        self.pins = {
            index: Takeover(ctx, one.pin, ("inputs", name, "pin"), "pin")
            for index, (name, one) in enumerate(mpc.inputs.items())
            if one.pin
        }
        self.ports = [
            ctx.output(name, initial=at[name], unit=one.unit, recorded=True)
            for name, one in mpc.inputs.items()
        ]
        self.fallback = ctx.output("fallback", initial=0.0)
        self.applied = np.array([at[name] for name in mpc.inputs])
        self.plan = self.applied[None]

    def schedule(self) -> None:
        reads = [
            *self.state.reads,
            *(signal for vector in self.vectors for signal in vector.signals),
            *(signal for pin in self.pins.values() for signal in pin.reads),
        ]
        self.ctx.every(self.model.every, self._sample, reads=reads)
        self.ctx.on_start(self._start)

    def _start(self) -> None:
        limit_weights = [output.limit_cost() for output in self.mpc.outputs.values()]
        moves = np.where(np.isinf(self.steps), 0.0, math.inf)
        weights = np.concatenate([limit_weights, np.zeros(len(moves)), moves])
        with np.errstate(all="ignore"):
            self.planner = Planner(self.stage, self.mpc.horizon, weights, self.mpc.terminal)

    def _sample(self) -> None:
        lacking = [name for vector in self.vectors for name in vector.refresh()]
        states, offsets, unseen = self.state.read()
        limits, steps = self._limits_in_force()
        low, high = limits[:, -len(steps) :]
        previous = np.fmin(np.fmax(self.applied, low), high)
        setpoints = self.setpoints.values
        z = np.concatenate([states, previous, self.disturbances.values, offsets, [1], setpoints])
        try:
            if lacking or unseen:
                raise NoPlan(f"no value yet for {', '.join([*unseen, *lacking])}")
            if (limits[0] > limits[1]).any():
                raise NoPlan("a low limit lies above its high one")
            residuals = np.concatenate([limits - setpoints, [-steps, steps]], axis=1)
            self.plan = self.planner.plan(z, self.weights.values, limits[:, -len(steps) :], residuals)
            self._report(None)
        except NoPlan as failure:
            self.plan = self.plan[1:] if len(self.plan) > 1 else self.plan
            self._report(str(failure))
        lowest, highest = np.fmax(previous - steps, low), np.fmin(previous + steps, high)
        self.applied = np.minimum(np.maximum(self.plan[0], lowest), highest)
        for port, value in zip(self.ports, self.applied.tolist(), strict=True):
            port.set(value)
        a, b, known = self.stage.a[: len(states)], self.stage.b[: len(states)], -len(setpoints)
        self.state.expect(a[:, :known] @ z[:known] + b @ self.applied)

    def _limits_in_force(self) -> tuple[Floats, Floats]:
        """The lows and highs of the outputs and inputs, and the inputs' largest moves."""
        limits, steps = self.limits.values.reshape(2, -1).copy(), self.steps.copy()
        for index, pin in self.pins.items():
            value = pin.read(math.nan)
            if pin.active:
                limits[:, index - len(steps)] = value if math.isfinite(value) else self.applied[index]
                steps[index] = math.inf
        return limits, steps

    def _report(self, failure: str | None) -> None:
        if bool(failure) != bool(self.fallback.value):
            self.ctx.log("fallback" if failure else "restore", failure or "")
            self.fallback.set(float(bool(failure)))


def _stage(mpc: "Mpc", model: Sampled) -> Stage:
    """The model over z = [states, previous inputs, disturbances, offsets, 1, set points]."""
    moved = [model.inputs.index(name) for name in mpc.inputs]
    given = [*map(model.inputs.index, mpc.disturbances), *range(len(model.inputs), model.b.shape[1])]
    rows = [model.variables.index(name) for name in mpc.outputs]
    sizes = [len(model.a), len(moved), len(given), len(rows), len(moved)]
    identity = np.eye(sum(sizes) + len(moved))
    # Each of these picks its part out of [z, u].
    x, previous, constants, y_wanted, u_wanted, u = np.split(identity, np.cumsum(sizes))
    v = np.zeros((model.b.shape[1], len(identity)))
    v[moved], v[given] = u, constants
    next_x = model.a @ x + model.b @ v
    step = np.vstack([next_x, u, constants, y_wanted, u_wanted])
    residuals = np.vstack([model.c[rows] @ next_x + model.d[rows] @ v - y_wanted, u - u_wanted, u - previous])
    size = sum(sizes)
    return Stage(step[:, :size], step[:, size:], residuals[:, :size], residuals[:, size:], sum(sizes[:2]))


class _Vector:
    """The last valid values of some signals and constants."""

    def __init__(self, ctx: Context, sources: Sequence[str | float], may_be_infinite: bool = False) -> None:
        self.named = [(index, ctx.input(one)) for index, one in enumerate(sources) if isinstance(one, str)]
        self.signals = [signal for _, signal in self.named]
        self.values = np.array([math.nan if isinstance(one, str) else one for one in sources], float)
        self.may_be_infinite = may_be_infinite

    def refresh(self) -> list[str]:
        """Read the signals, and name those that have had no value yet."""
        lacking = []
        for index, signal in self.named:
            if math.isfinite(value := signal.fresh) or (self.may_be_infinite and math.isinf(value)):
                self.values[index] = value
            elif math.isnan(self.values[index]):
                lacking.append(signal.name)
        return lacking


class _Estimated:
    """The states and offsets, from a Kalman filter."""

    def __init__(self, ctx: Context, mpc: "Mpc", estimator: Estimator) -> None:
        self.estimator = estimator
        self.reads = [ctx.input(estimator.updated.name, key=("estimator",))]

    def read(self) -> tuple[Floats, Floats, list[str]]:
        estimate, size = self.estimator.estimate, len(self.estimator.model.a)
        return estimate[:size], estimate[size:], []

    def expect(self, states: Floats) -> None:
        """The filter makes its own prediction."""


class _Measured:
    """The states as measured, or where they are not, as predicted a sample ago."""

    def __init__(self, ctx: Context, mpc: "Mpc", model: Sampled) -> None:
        self.expected = model.x0
        self.sources: list[tuple[int, Signal, Takeover | None]] = []
        self.reads: list[Signal] = []
        self.unseen: dict[int, str] = {}
        for name, one in mpc.states.items():
            index, signal = model.states.index(name), ctx.input(math.nan if one.input is None else one.input)
            takeover = (
                Takeover(ctx, one.replace, ("states", name, "replace"), "replace") if one.replace else None
            )
            self.sources.append((index, signal, takeover))
            self.reads += [signal, *(takeover.reads if takeover else [])]
            if signal.used:
                self.unseen[index] = signal.name

    def read(self) -> tuple[Floats, Floats, list[str]]:
        """The states, no offsets, and the measurements that have had no value yet."""
        states = self.expected.copy()
        for index, signal, takeover in self.sources:
            if valid := math.isfinite(value := takeover.read(signal.fresh) if takeover else signal.fresh):
                states[index] = value
            if self.unseen and (valid or (takeover and takeover.active)):
                self.unseen.pop(index, None)
        return states, states[:0], list(self.unseen.values())

    def expect(self, states: Floats) -> None:
        self.expected = states
