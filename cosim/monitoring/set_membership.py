"""Fault detection by set-membership state estimation."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from cosim.base.durations import Period
from cosim.base.errors import InputError, Key, Problem, suggest
from cosim.base.fields import Count, Input, Limits, NonNegative, Number, SignalName
from cosim.base.formula import Formula
from cosim.base.settings import Settings
from cosim.kernel.context import Context
from cosim.monitoring.bounded_model import BoundedModel, ConstantParameters, Estimate, Sample
from cosim.monitoring.detector import NORMAL, Detector, Verdict
from cosim.monitoring.interval_formula import IntervalFormula
from cosim.monitoring.intervals import Box, interval_arithmetic

MAX_SEARCH = 10**6
Bounds = Number | Limits


class State(Settings):
    """One state of a set-membership model."""

    next: Formula
    """The state one period later, from the states, inputs, parameters and disturbances."""
    range: Limits
    """[low, high] that the state can never leave."""
    initial: Bounds | None = None
    """Its value or its [low, high] at the first sample. By default, its range."""
    unit: str | None = None
    """The unit of its bounds."""

    def problems(self) -> Iterable[Problem]:
        low, high = self.range if self.initial is None else _ends(self.initial)
        if low > self.range[1] or high < self.range[0]:
            yield Problem("this lies outside the state's range. Change one of them.", ("initial",))


class BoundedMeasurement(Settings):
    """What a signal measures."""

    of: Formula
    """The true value, from the states, inputs, parameters and disturbances."""
    tolerance: NonNegative | Limits
    """The largest size of the reading less the true value, or its [low, high]. This is a hard bound."""


class SetMembership(Detector):
    """Guaranteed bounds on a model's states, and an alarm when no state agrees with the measurements.

    While the plant keeps to the model and its bounds, there is no alarm. During an alarm the measurements
    no longer correct the bounds, and once it clears, they start again from the states' ranges. It has the
    ports and events of all detectors, and `NAME.low` and `NAME.high` for each state. The suspect is the
    measurement that disagrees, if only one does. It needs the `intervals` extra.
    """

    every: Period
    """The sampling period, which is the model's step. The inputs must hold from one sample to the next."""
    states: Annotated[dict[str, State], Field(min_length=1)]
    """The model's states, by name."""
    measurements: Annotated[dict[SignalName, BoundedMeasurement], Field(min_length=1)]
    """The measured signals, and what each one measures. One that is missing is skipped."""
    inputs: dict[str, Input] = Field(default_factory=dict)
    """Names for the signals or constants that drive the model. One that is missing may have any value."""
    parameters: dict[str, Bounds] = Field(default_factory=dict)
    """Each parameter's value, or its [low, high]."""
    disturbances: dict[str, Limits] = Field(default_factory=dict)
    """The [low, high] of what may change at every step, such as an input's error or the model's."""
    terms: dict[str, Formula] = Field(default_factory=dict)
    """Names for parts that several equations share, such as a flow. A term cannot use another."""
    window: Count | None = None
    """Also demand that the same parameters explain this many of the latest steps, which finds smaller faults.
    Without it, the parameters may change at every step."""
    bisections: Annotated[int, Field(ge=0, le=20)] = 8
    """How often the window halves the parameters' box. More finds smaller faults, and takes longer."""
    clear_after: Count | Literal["never"] = "never"
    """The samples in a row that must agree with the uncorrected bounds to clear the alarm."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if self.window and self.window * 2**self.bisections > MAX_SEARCH:
            message = f"one search could take over {MAX_SEARCH} steps. Shorten this, or lower `bisections`."
            yield Problem(message, ("window",))
        groups = ("states", "inputs", "parameters", "disturbances", "terms")
        defined = [(group, name) for group in groups for name in getattr(self, group)]
        counts = Counter(name for _, name in defined)
        formulas = self._formulas() | {("terms", name): term for name, term in self.terms.items()}
        for name, term in self.terms.items():
            if inner := [other for other in term.names if other in self.terms]:
                yield Problem(f"a term cannot use a term. Write '{inner[0]}' out.", ("terms", name))
        used = {name for formula in formulas.values() for name in formula.names}
        for key in defined:
            if counts[key[1]] > 1:
                yield Problem("the model has this name twice. Rename one.", key)
            elif key[0] != "states" and key[1] not in used:
                yield Problem("no equation uses this. Use it, or remove it.", key)
        for at, formula in formulas.items():
            for name in (name for name in formula.names if name not in counts):
                yield Problem(f"'{name}' is not defined in the model.{suggest(name, counts)}", at)

    def _formulas(self) -> dict[Key, Formula]:
        formulas: dict[Key, Formula] = {("states", name, "next"): s.next for name, s in self.states.items()}
        return formulas | {("measurements", name, "of"): m.of for name, m in self.measurements.items()}

    def build(self, ctx: Context) -> None:
        signals = [ctx.input(source, key=("inputs", name)) for name, source in self.inputs.items()]
        signals += [ctx.input(name, key=("measurements", name)) for name in self.measurements]
        ports = {
            name: [ctx.output(f"{name}.{end}", unit=state.unit) for end in ("low", "high")]
            for name, state in self.states.items()
        }
        with interval_arithmetic() as codac:
            observer = _Observer(codac, self, self._model(codac))

        def judge(values: list[float]) -> Verdict | None:
            with interval_arithmetic():
                verdict = observer.observe(values, alarm.on)
            for name, (low, high) in ports.items():
                low.set(observer.bounds[name].lb())
                high.set(observer.bounds[name].ub())
            return verdict

        alarm = self.watch(ctx, signals, judge, restart=observer.restart)

    def _model(self, codac: Any) -> BoundedModel:
        compiled: dict[Any, dict[Any, IntervalFormula]] = {"states": {}, "measurements": {}}
        problems = []
        for key, formula in self._formulas().items():
            try:
                compiled[key[0]][key[1]] = IntervalFormula(codac, formula, self.terms)
            except InputError as error:
                problems += [problem.under(*key) for problem in error.problems]
        if problems:
            raise InputError(*problems)
        ranges = {name: state.range for name, state in self.states.items()}
        boxes = (_box(codac, bounds) for bounds in (ranges, self.parameters, self.disturbances))
        return BoundedModel(compiled["states"], compiled["measurements"], *boxes)


def _ends(bounds: Bounds) -> tuple[float, float]:
    return bounds if isinstance(bounds, tuple) else (bounds, bounds)


def _box(codac: Any, bounds: Mapping[str, Bounds]) -> Box:
    return {name: codac.Interval(*_ends(each)) for name, each in bounds.items()}


class _Observer:
    """The bounds of one run. Its methods, but for `restart`, need interval arithmetic."""

    def __init__(self, codac: Any, settings: SetMembership, model: BoundedModel) -> None:
        self._interval, self._model, self._inputs = codac.Interval, model, list(settings.inputs)
        errors = {name: each.tolerance for name, each in settings.measurements.items()}
        self._errors = _box(codac, {n: e if isinstance(e, tuple) else (-e, e) for n, e in errors.items()})
        self._window = settings.window and ConstantParameters(model, settings.window, settings.bisections)
        given = {name: state.initial for name, state in settings.states.items() if state.initial is not None}
        self.bounds = model.ranges | {n: side & model.ranges[n] for n, side in _box(codac, given).items()}
        self._held: Box | None = None
        """The inputs since the last sample. None if the next sample is to be the first."""
        self._alarmed = False

    def restart(self) -> None:
        self.bounds, self._held, self._alarmed = self._model.ranges, None, False
        if self._window:
            self._window.forget()

    def observe(self, values: list[float], alarmed: bool) -> Verdict | None:
        if self._alarmed and not alarmed:  # the fault may have led the bounds astray
            self.restart()
        model, sample = self._model, self._sample(values)
        before = None if self._held is None else Estimate(self.bounds, model.parameters, self._held)
        self._held, self._alarmed = sample.inputs, alarmed
        if not alarmed and (estimate := self._corrected(before, sample)):
            self.bounds = estimate.states
            return NORMAL if sample.readings else None
        predicted = model.predict(before) if before else self.bounds
        self.bounds = predicted or model.ranges
        disagreeing = model.disagreeing(self.bounds, sample)
        if alarmed and predicted and model.correct(predicted, model.parameters, sample):
            return NORMAL if sample.readings else None
        return Verdict(True, disagreeing[0] if len(disagreeing) == 1 else "")

    def _corrected(self, before: Estimate | None, sample: Sample) -> Estimate | None:
        model = self._model
        estimate = (
            model.step(before, sample) if before else model.correct(self.bounds, model.parameters, sample)
        )
        if self._window and not estimate:
            self._window.forget()
        return None if estimate and self._window and not self._window.explain(estimate, sample) else estimate

    def _sample(self, values: list[float]) -> Sample:
        driven, measured = values[: len(self._inputs)], values[len(self._inputs) :]
        inputs = {
            name: self._interval() if math.isnan(value) else self._interval(value)
            for name, value in zip(self._inputs, driven, strict=True)
        }
        readings = {
            name: value - error
            for (name, error), value in zip(self._errors.items(), measured, strict=True)
            if not math.isnan(value)
        }
        return Sample(inputs, readings)
