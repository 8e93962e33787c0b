"""Estimating a Markov chain from the time spent in each state and the changes that were seen.

A stay whose beginning or end was not seen adds its time and no change, which is how the likelihood takes it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cosim.base.distributions import Floats

MAX_STATES = 20
_DRAWS = 10_000
_ENDS = (0.025, 0.975)


@dataclass(frozen=True, eq=False)
class Tally:
    """All that a history says about a chain. The first state is `ok`."""

    states: tuple[str, ...]
    seconds: Floats
    """The time in each state."""
    changes: Floats
    """How often each state led to each other one."""
    step: float | None
    """The seconds in a step of a chain in discrete time."""
    counted: bool = True
    """False if only the proportions are known, and so no uncertainty."""

    @property
    def rates(self) -> Floats:
        """Changes per second in the state. In discrete time, that times `step` is the probability."""
        seconds: Floats = np.maximum(self.seconds, self.changes.sum(axis=1) * (self.step or 0))
        return self.changes / seconds[:, None]

    def trapped(self) -> list[str]:
        """The states from which no seen changes lead back to `ok`."""
        returns = np.arange(len(self.states)) == 0
        for _ in self.states:
            returns |= self.changes @ returns > 0
        return [state for state, free in zip(self.states, returns, strict=True) if not free]


def estimates(tally: Tally) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row for each state, and one for each transition, with 95 % intervals."""
    rates, draws = tally.rates, _plausible_rates(tally)
    with np.errstate(divide="ignore", invalid="ignore"):
        leaving = np.where(rates.any(axis=1), rates.sum(axis=1), np.nan)
        stays = _with_interval("stay", 1 / leaving, 1 / draws.sum(axis=2))
    if tally.trapped():
        shares = _with_interval("share", leaving * np.nan, draws[:0, 0])
    else:
        shares = _with_interval("share", _stationary(rates[None])[0], _stationary(draws))
    seen = {"ended": tally.changes.sum(axis=1), "observed": tally.seconds / tally.seconds.sum()}
    states = pd.DataFrame(seen | shares | stays, pd.Index(tally.states, name="state"))

    source, target = tally.changes.nonzero()
    names = np.array(tally.states)
    index = pd.MultiIndex.from_arrays([names[source], names[target]], names=["from", "to"])
    found, drawn = rates[source, target], draws[:, source, target]
    if tally.step:
        sizes = _with_interval("probability", found * tally.step, drawn * tally.step)
    else:
        sizes = _with_interval("time", 1 / found, 1 / drawn)
    transitions = pd.DataFrame({"count": tally.changes[source, target]} | sizes, index)
    if not tally.counted:
        states["ended"], transitions["count"] = np.nan, np.nan
    return states, transitions


def _plausible_rates(tally: Tally) -> Floats:
    """Draws from the posterior, with Jeffreys' half a count shared among each state's ways out."""
    rng, ways = np.random.default_rng(0), tally.changes > 0
    shape = tally.changes + ways / (2 * np.maximum(ways.sum(axis=1, keepdims=True), 1))
    counts = rng.gamma(shape, size=(_DRAWS * tally.counted, *shape.shape))
    if not tally.step:
        return counts / tally.seconds[:, None]
    stayed = np.maximum(tally.seconds / tally.step - tally.changes.sum(axis=1), 0)
    steps: Floats = rng.gamma(stayed + 0.5, size=counts.shape[:2]) + counts.sum(axis=2)
    return counts / (steps[:, :, None] * tally.step)


def _stationary(rates: Floats) -> Floats:
    """For each matrix of rates, the shares at which every state is left as often as it is entered."""
    unit = np.eye(rates.shape[1])
    balance = rates.transpose(0, 2, 1) - unit * rates.sum(axis=2)[:, None, :]
    balance[:, 0] = 1  # one balance follows from the others; in its place, the shares add up to 1
    return np.maximum(np.linalg.solve(balance, unit[0]), 0)


def _with_interval(name: str, value: Floats, draws: Floats) -> dict[str, Floats]:
    low, high = np.quantile(draws, _ENDS, axis=0) if len(draws) else (value * np.nan,) * 2
    return {name: value, f"{name}_low": low, f"{name}_high": high}
