"""Principal components of healthy data, and what the detectors that use them share."""

import math
from collections.abc import Iterable, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from cosim.base.distributions import Floats
from cosim.base.errors import InputError, Problem, suggest
from cosim.base.fields import Count, Number, SignalName
from cosim.base.wording import counted
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal
from cosim.monitoring.detector import Detector
from cosim.monitoring.training import Sample, TrainingData

MAX_INPUTS = 1000
DEFAULT_VARIANCE = 0.9
_ROUNDING = 1e-12
"""A variance or a Q below this, in standardised units, is taken for rounding."""

Signals = Annotated[tuple[SignalName, ...], Field(max_length=MAX_INPUTS)]


class Subspace:
    """The leading principal components of standardised rows: `count` of them, or enough for `variance`."""

    def __init__(self, rows: Floats, count: int | None, variance: float) -> None:
        self._mean, self._sd, self._rows = rows.mean(axis=0), rows.std(axis=0, ddof=1), len(rows)
        _, singular, directions = np.linalg.svd((rows - self._mean) / self._sd, full_matrices=False)
        variances = singular**2 / (len(rows) - 1)
        rank = int((variances > _ROUNDING).sum())
        if count and count > rank:
            message = (
                f"the training data vary in only {counted(rank, 'independent direction')}. Ask for no more."
            )
            raise InputError(Problem(message, ("components",)))
        self.count = count or min(int((variances.cumsum() < variance * variances.sum()).sum()) + 1, rank)
        self.explained = float(variances[: self.count].sum() / variances.sum())
        loadings = directions[: self.count].T
        self._whitening = loadings / np.sqrt(variances[: self.count]) @ loadings.T
        self._residual = np.eye(len(loadings)) - loadings @ loadings.T

    def t2_parts(self, values: Floats) -> Floats:
        """Each variable's contribution to Hotelling's T2, the distance within the subspace."""
        return self._parts(values, self._whitening)

    def q_parts(self, values: Floats) -> Floats:
        """Each variable's contribution to Q, the squared distance from the subspace."""
        return self._parts(values, self._residual)

    def _parts(self, values: Floats, projection: Floats) -> Floats:
        parts: Floats = ((values - self._mean) / self._sd @ projection) ** 2
        return parts

    def t2_limit(self, confidence: float) -> float:
        """The quantile of T2 for a new sample of normal data."""
        from scipy.special import fdtri

        a, n = self.count, self._rows
        return a * (n * n - 1) / (n * (n - a)) * float(fdtri(a, n - a, confidence))


def q_limit(healthy: Floats, confidence: float) -> float:
    """The quantile of the scaled chi-squared distribution that has the mean and variance of these Q."""
    from scipy.special import chdtri

    mean, variance = float(healthy.mean()), float(healthy.var(ddof=1))
    if math.sqrt(variance) <= _ROUNDING * max(mean, 1):
        return mean + _ROUNDING * max(mean, 1)
    return variance / (2 * mean) * float(chdtri(2 * mean * mean / variance, 1 - confidence))


class Statistic:
    """The ports of T2 or Q: its value, its limit, and each signal's contribution."""

    def __init__(self, ctx: Context, name: str, signals: Sequence[str], limit: float = math.nan) -> None:
        self.total, self.limit = ctx.output(name), ctx.output(f"{name}_limit", initial=limit)
        self._ports = [ctx.output(f"{name}.{signal}") for signal in signals]
        self.parts = np.full(len(signals), math.nan)

    def set(self, parts: Floats) -> None:
        self.parts = parts
        self.total.set(float(parts.sum()))
        for port, part in zip(self._ports, parts.tolist(), strict=True):
            port.set(part)

    @property
    def ratio(self) -> float:
        """The value over the limit. NaN if either is missing."""
        return float(self.total.value / self.limit.value)


class PrincipalDetector(Detector):
    """The base of detectors that learn principal components from healthy data."""

    training: TrainingData
    """The healthy data. Its columns are named as the signals."""
    inputs: Signals = ()
    """The signals to watch. By default, every column of numbers in `training`."""
    components: Count | None = None
    """How many principal components to keep."""
    variance: Annotated[Number, Field(gt=0, le=1)] | None = None
    """In place of `components`: keep the fewest that explain this share of the variance. By default 0.9."""
    confidence: Annotated[Number, Field(ge=0.5, lt=1)] = 0.99
    """The share of healthy samples that each limit is meant to leave below it."""
    candidates: Signals = ()
    """The inputs whose components may be named as the suspect. By default, all."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if self.components and self.variance:
            yield Problem("give either `components` or `variance`, not both.")
        for index, name in enumerate(self.inputs):
            if name in self.inputs[:index]:
                yield Problem(f"'{name}' is in the list twice. Remove one.", ("inputs", index))

    def learn(self, ctx: Context, names: Sequence[str]) -> tuple[Sample, Subspace, list[Signal]]:
        """These columns of the training data, their components, and the signals of the same names."""
        with ctx.blame("training"):
            sample = self.training.read(names)
            if not 2 <= len(sample.names) <= MAX_INPUTS:
                count = len(sample.names)
                raise InputError(f"this method takes 2 to {MAX_INPUTS} signals, not {count}. Set `inputs`.")
        subspace = Subspace(sample.rows, self.components, self.variance or DEFAULT_VARIANCE)
        kept = f"Kept {counted(subspace.count, 'component')}, with {subspace.explained:.1%} of the variance."
        for note in (*sample.notes, kept):
            ctx.log("note", note)
        signals = [ctx.input(name, key=() if names else ("training",)) for name in sample.names]
        return sample, subspace, signals

    def nameable(self, ctx: Context, signals: Sequence[Signal]) -> dict[int, str]:
        """The suspect for each of these signals that is a candidate, by its position."""
        names = [signal.name for signal in signals]
        for index, name in enumerate(self.candidates):
            if name not in names:
                ctx.problem(f"'{name}' is not among the inputs.{suggest(name, names)}", "candidates", index)
        wanted = self.candidates or names
        return {index: signal.name for index, signal in enumerate(signals) if signal.name in wanted}
