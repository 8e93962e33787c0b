"""From each state's mean stay, and its share or count, to a chain, as Rosen et al. (2008) do.

Their graph says which state leads to which. Every state is left as often as it is entered, which then fixes
the number of changes along each edge.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import Field

from cosim.analysis.data import span
from cosim.analysis.markov import MAX_STATES, Tally
from cosim.analysis.stays import state_name
from cosim.base.durations import Period
from cosim.base.errors import InputError, Problem
from cosim.base.fields import Positive, Probability
from cosim.base.settings import Settings
from cosim.kernel.assets import CALIBRATION, OK

_ENDED_BY_CALIBRATION = ("drift", "sensitivity_drift", "shift", "wrong_gain")
_ROUNDED_SHARES = 0.02


class Totals(Settings):
    """The arguments of `fit_faults` that describe a history without a table."""

    stays: dict[str, Any] = Field(default_factory=dict)
    shares: dict[str, Probability] = Field(default_factory=dict)
    counts: dict[str, Positive] = Field(default_factory=dict)
    duration: Any = None
    step: Period | None = None

    def tally(self) -> Tally:
        step = self.step.seconds if self.step else None
        stays, shares, counts = map(_by_state, (self.stays, self.shares, self.counts))
        if problems := self._incomplete(stays, shares, counts):
            raise InputError(*problems)
        total = 1.0 if self.duration is None else span(self.duration, "duration", step, "")
        lengths = {state: span(stay, f"stays.{state}", step, "") for state, stay in stays.items()}
        if short := [state for state, length in lengths.items() if length < (step or 0)]:
            raise InputError(Problem("a stay lasts at least one step. Shorten `step`.", ("stays", short[0])))
        entries = {state: counts.get(state) or shares[state] * total / lengths[state] for state in stays}
        seconds = [entries[state] * lengths[state] for state in stays]
        healthy = 1 - sum(seconds) / total
        if healthy <= 0 or abs(shares.get(OK, healthy) - healthy) > _ROUNDED_SHARES:
            raise InputError(f"the other states leave ok a share of {healthy:.3g}. Check their figures.")
        if self.duration is not None and (rare := [state for state in stays if entries[state] < 0.5]):
            raise InputError(f"these figures give '{rare[0]}' less than one stay. Check `duration`.")
        states = (OK, *stays)
        changes = _changes(states, entries)
        if changes[0].sum() * (step or 0) > healthy * total:
            raise InputError("these figures leave ok more than once in a step. Shorten `step`.")
        return Tally(states, np.array([healthy * total, *seconds]), changes, step, self.duration is not None)

    def _incomplete(
        self, stays: Mapping[str, Any], shares: Mapping[str, float], counts: Mapping[str, float]
    ) -> list[Problem]:
        if not 0 < len(stays) < MAX_STATES:
            return [Problem(f"give a table with labels, or the mean stays of 1 to {MAX_STATES - 1} states.")]
        problems = []
        for state in dict.fromkeys([*stays, *shares, *counts]):
            if state == OK:
                if state in stays or state in counts:
                    problems.append(Problem("the stay and count of ok follow from the others. Drop them."))
            elif state not in stays:
                problems.append(Problem(f"the mean stay of '{state}' is missing. Add it.", ("stays",)))
            elif bool(shares.get(state)) == (state in counts):
                problems.append(Problem(f"give '{state}' either a share above 0 or a count."))
        if counts and self.duration is None:
            problems.append(Problem("counts need the `duration` in which they were counted. Add it."))
        return problems


def _by_state(values: Mapping[str, Any]) -> dict[str, Any]:
    return {state_name(label): value for label, value in values.items()}


def _changes(states: tuple[str, ...], entries: Mapping[str, float]) -> Any:
    changes = np.zeros((len(states), len(states)))
    calibration = states.index(CALIBRATION) if CALIBRATION in states else 0
    for index, state in enumerate(states):
        if index not in (0, calibration):
            changes[calibration if state == "wrong_gain" else 0, index] = entries[state]
            changes[index, calibration if state in _ENDED_BY_CALIBRATION else 0] = entries[state]
    if calibration:
        from_ok = entries[CALIBRATION] - changes[:, calibration].sum()
        to_ok = entries[CALIBRATION] - changes[calibration].sum()
        slack = 1e-9 * entries[CALIBRATION]
        if from_ok < -slack or to_ok <= slack:
            raise InputError(
                "there are too few calibrations to end every drift, shift and wrong gain. Check the figures,"
                " or leave out calibration, so that those faults end by themselves."
            )
        changes[0, calibration], changes[calibration, 0] = from_ok * (from_ok > slack), to_ok
    return changes
