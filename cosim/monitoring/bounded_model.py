"""A discrete-time model with bounded uncertainty, and the states that agree with it and with the data."""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

from cosim.monitoring.interval_formula import IntervalFormula
from cosim.monitoring.intervals import Box, halves

ROUNDS = 4
"""The most passes forwards and backwards through one step."""
WORTH_A_ROUND = 0.99
"""Another pass follows if one leaves a side of the box with less than this share of its width."""


class Sample(NamedTuple):
    inputs: Box
    readings: Box
    """What each measurement's true value can be. A missing one is left out."""


class Estimate(NamedTuple):
    """Bounds at a sample, with the inputs that hold from then until the next."""

    states: Box
    parameters: Box
    inputs: Box


@dataclass(frozen=True)
class BoundedModel:
    """Every method keeps all the states that are possible. None means that there is none."""

    equations: dict[str, IntervalFormula]
    measurements: dict[str, IntervalFormula]
    ranges: Box
    parameters: Box
    disturbances: Box

    def predict(self, before: Estimate) -> Box | None:
        """The states one step later."""
        return self._advance(
            self.disturbances | before.states | before.parameters | before.inputs, self.ranges
        )

    def _advance(self, box: Box, within: Box) -> Box | None:
        states = {name: equation.bounds(box) & within[name] for name, equation in self.equations.items()}
        return None if any(side.is_empty() for side in states.values()) else states

    def correct(self, states: Box, parameters: Box, sample: Sample) -> Estimate | None:
        """What remains of the states and parameters, given what was measured."""
        box = self.disturbances | states | parameters | sample.inputs
        for name, reading in sample.readings.items():
            formula = self.measurements[name]
            if not formula.narrow(box, reading & formula.bounds(box)):
                return None
        return Estimate(_part(box, states), _part(box, parameters), sample.inputs)

    def step(self, before: Estimate, sample: Sample) -> Estimate | None:
        """Predict and correct; and as the new sample also tells of the states before it, go back for more."""
        box = self.disturbances | before.states | before.parameters | before.inputs
        within = self.ranges
        for _ in range(ROUNDS):
            predicted = self._advance(box, within)
            after = (
                None if predicted is None else self.correct(predicted, _part(box, self.parameters), sample)
            )
            if predicted is None or after is None:
                return None
            wider, box, within = box, box | after.parameters, after.states
            for name, equation in self.equations.items():
                if within[name] != predicted[name] and not equation.narrow(box, within[name]):
                    return None
            shared = [*self.ranges, *self.parameters]
            if not any(box[name].diam() < WORTH_A_ROUND * wider[name].diam() for name in shared):
                break
        assert after is not None
        return after._replace(parameters=_part(box, self.parameters))

    def disagreeing(self, states: Box, sample: Sample) -> list[str]:
        """The measurements that none of these states can give."""
        return [
            name
            for name, reading in sample.readings.items()
            if self.correct(states, self.parameters, Sample(sample.inputs, {name: reading})) is None
        ]


def _part(box: Box, names: Box) -> Box:
    return {name: box[name] for name in names}


class ConstantParameters:
    """Whether any constant parameters explain the last `length` steps.

    Propagation alone cannot tell, as it lets the parameters differ at each step. So their box is cut into
    cells, and searched depth first for one that propagation does not refute. That cell is kept, at the cost
    of one step a sample, and the search is repeated only when it fails.
    """

    def __init__(self, model: BoundedModel, length: int, bisections: int) -> None:
        self._model, self._bisections = model, bisections
        self._history: deque[tuple[Estimate, Sample]] = deque(maxlen=length + 1)
        self._witness: Estimate | None = None

    def forget(self) -> None:
        self._history.clear()
        self._witness = None

    def explain(self, estimate: Estimate, sample: Sample) -> bool:
        """Take a sample, with the bounds that single steps give at it."""
        self._history.append((estimate, sample))
        self._witness = self._witness and self._model.step(self._witness, sample)
        self._witness = self._witness or self._search([self._model.parameters], self._cuts(estimate))
        return self._witness is not None

    def _search(self, cells: list[Box], cuts: list[str]) -> Estimate | None:
        """The cell that fits best is tried first, since one that barely fits would soon fail again."""
        fits = sorted(filter(None, map(self._replay, cells)), key=lambda fit: -fit[0])
        for _, estimate in fits:
            possible = [name for name in cuts if estimate.parameters[name].is_bisectable()]
            found = (
                self._search(halves(estimate.parameters, possible[0]), possible[1:]) if possible else estimate
            )
            if found:
                return found
        return None

    def _replay(self, cell: Box) -> tuple[float, Estimate] | None:
        """The share of the readings' intervals that agrees with a cell, summed, and the bounds at the end."""
        model, room, estimate = self._model, 0.0, None
        for stepwise, sample in self._history:
            estimate = (
                model.step(estimate, sample) if estimate else model.correct(stepwise.states, cell, sample)
            )
            if estimate is None:
                return None
            box = model.disturbances | estimate.states | estimate.parameters | estimate.inputs
            for name, reading in sample.readings.items():
                room += (reading & model.measurements[name].bounds(box)).diam() / (reading.diam() or 1)
        return estimate and (room, estimate)

    def _cuts(self, estimate: Estimate) -> list[str]:
        """The parameters to halve, in order: always the one that adds most to the equations' widths."""
        model = self._model
        whole = model.disturbances | estimate.states | estimate.inputs | model.parameters
        middle = {name: type(side)(side.mid()) for name, side in whole.items()}
        effects = dict.fromkeys(model.parameters, 0.0)
        for formula in (*model.equations.values(), *model.measurements.values()):
            widths = {
                name: width
                for name in effects
                if model.parameters[name].is_bisectable()
                and name in formula.names
                and 0 < (width := formula.bounds(middle | {name: whole[name]}).diam()) < float("inf")
            }
            for name, width in widths.items():
                effects[name] += width / sum(widths.values())
        cuts = []
        for _ in range(self._bisections if effects else 0):
            cuts.append(name := max(effects, key=effects.__getitem__))
            effects[name] /= 2
        return cuts
