"""Confidence intervals of a mean, and of a paired difference. `alpha` is the two-sided chance of a miss."""

import math
from functools import lru_cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from cosim.base.distributions import Floats

ALPHA = 0.05
_ROUNDING = 1e-12
"""Paired values that differ by less than this share of their size count as equal."""


class Estimate(NamedTuple):
    """The mean of `n` values. Its interval is NaN for fewer than two, or if one of them is infinite."""

    n: int
    mean: float
    low: float = math.nan
    high: float = math.nan


def is_probability(values: Floats, unit: str) -> bool:
    """Whether a KPI tells yes from no: it has no unit, and no value but 0 and 1."""
    known = values[~np.isnan(values)]
    return unit in ("", "1") and bool(known.size) and bool(np.isin(known, (0, 1)).all())


def mean(values: Floats, probability: bool, alpha: float = ALPHA) -> Estimate:
    """The mean of those that are not NaN, with Student's interval, or for a probability with Wilson's."""
    known = values[~np.isnan(values)]
    if probability and known.size > 1:
        return _wilson(int(known.sum()), known.size, alpha)
    return _student(known, alpha)


def difference(values: Floats, others: Floats, probability: bool, alpha: float = ALPHA) -> Estimate:
    """The mean of `values - others` where both are known. Its interval is Student's, or Tango's."""
    both = ~(np.isnan(values) | np.isnan(others))
    values, others = values[both], others[both]
    with np.errstate(invalid="ignore", over="ignore"):
        differences = np.where(np.isclose(values, others, rtol=_ROUNDING, atol=0), 0, values - others)
    if probability and differences.size > 1:
        return _tango(int((differences > 0).sum()), int((differences < 0).sum()), differences.size, alpha)
    return _student(differences, alpha)


def _student(values: Floats, alpha: float) -> Estimate:
    from scipy.special import stdtrit

    if not (n := values.size):
        return Estimate(0, math.nan)
    with np.errstate(invalid="ignore", over="ignore"):
        centre = float(values[0] if values.min() == values.max() else values.mean())
        if n < 2 or not math.isfinite(centre):
            return Estimate(n, centre)
        reach = float(stdtrit(n - 1, 1 - alpha / 2) * (values - centre).std(ddof=1)) / math.sqrt(n)
    return Estimate(n, centre, centre - reach, centre + reach)


def _z(alpha: float) -> float:
    return NormalDist().inv_cdf(1 - alpha / 2)


def _wilson(hits: int, n: int, alpha: float) -> Estimate:
    z = _z(alpha)
    centre = (hits + z * z / 2) / (n + z * z)
    reach = z * math.sqrt(hits * (n - hits) / n + z * z / 4) / (n + z * z)
    return Estimate(n, hits / n, centre - reach if hits else 0.0, centre + reach if hits < n else 1.0)


@lru_cache(maxsize=4096)
def _tango(gains: int, losses: int, n: int, alpha: float) -> Estimate:
    """The differences that a score test does not reject, from the pairs that went from 0 to 1 and back."""
    z = _z(alpha)

    def rejected(delta: float) -> bool:
        b = (2 * n - gains + losses) * delta - gains - losses
        likeliest_loss = (math.sqrt(max(b * b + 8 * n * losses * delta * (1 - delta), 0)) - b) / (4 * n)
        return (gains - losses - n * delta) ** 2 > z * z * n * (2 * likeliest_loss + delta * (1 - delta))

    def edge(inside: float, outside: float) -> float:
        for _ in range(60):
            middle = (inside + outside) / 2
            inside, outside = (inside, middle) if rejected(middle) else (middle, outside)
        return inside

    centre = (gains - losses) / n
    return Estimate(n, centre, edge(centre, -1), edge(centre, 1))
