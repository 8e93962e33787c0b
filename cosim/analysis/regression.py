"""Least squares, the choice of its inputs, and how well an estimate agrees with what was measured."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations_with_replacement, pairwise, product

import numpy as np
import pandas as pd

from cosim.base.distributions import Floats
from cosim.base.errors import InputError
from cosim.monitoring.fitted_model import Polynomial, terms

MAX_TERMS = 2000
MAX_CELLS = 100_000_000
_FOLDS = 3
_WORTH_AN_INPUT = 0.99


def fit_polynomial(inputs: Floats, target: Floats, degree: int) -> Polynomial:
    """The polynomial, with all products of the inputs up to `degree`, that has the least squared error."""
    rows, width = inputs.shape
    count = math.comb(width + degree, degree)
    if count > MAX_TERMS or count * rows > MAX_CELLS or count >= rows:
        raise InputError(
            f"{width} inputs of degree {degree} make {count} terms, for {rows} rows. A fit takes more"
            f" rows than terms, and up to {MAX_TERMS} terms and {MAX_CELLS} cells. Take fewer inputs or a"
            " lower degree."
        )
    centres, scales = inputs.mean(axis=0), np.where(np.ptp(inputs, axis=0) > 0, inputs.std(axis=0), 1.0)
    choices = combinations_with_replacement(range(width + 1), degree)
    powers = np.array([np.bincount(choice, minlength=width + 1)[1:] for choice in choices])
    coefficients = np.linalg.lstsq(terms((inputs - centres) / scales, powers), target, rcond=1e-10)[0]
    parts = {"centres": centres, "scales": scales, "powers": powers, "coefficients": coefficients}
    return Polynomial(**{name: values.tolist() for name, values in parts.items()})


def expanded(polynomial: Polynomial, names: Sequence[str]) -> "pd.Series[float]":
    """The coefficients for the inputs in their own units, by terms such as `1`, `a` and `a^2 * b`."""
    sums: dict[tuple[int, ...], float] = defaultdict(float)
    for powers, coefficient in zip(polynomial.powers, polynomial.coefficients, strict=True):
        for kept in product(*(range(power + 1) for power in powers)):
            factors = zip(powers, kept, polynomial.centres, polynomial.scales, strict=True)
            sums[kept] += coefficient * math.prod(
                math.comb(n, k) * (-c) ** (n - k) / s**n for n, k, c, s in factors
            )
    labels = [
        " * ".join(name + f"^{k}" * (k > 1) for name, k in zip(names, kept, strict=True) if k) or "1"
        for kept in sums
    ]
    return pd.Series(list(sums.values()), pd.Index(labels, name="term"), name="coefficient")


def select_forward(inputs: pd.DataFrame, target: Floats, most: int, degree: int) -> "pd.Series[float]":
    """Sequential forward selection: the chosen inputs in order, each with the RMSE once it was added.

    Each step adds the input that lowers the error most, and it stops when that gains under 1 %. The error
    is that on each of the last three quarters of the rows, of a fit to all the rows before it.
    """
    chosen: dict[str, float] = {}
    error = np.inf
    while len(chosen) < min(most, inputs.shape[1]):
        if chosen and math.comb(len(chosen) + 1 + degree, degree) >= len(target) // (_FOLDS + 1):
            break
        errors = {
            name: _error_ahead(inputs[[*chosen, name]].to_numpy(), target, degree)
            for name in inputs.columns
            if name not in chosen
        }
        best = min(errors, key=errors.__getitem__)
        if errors[best] > _WORTH_AN_INPUT * error or error < 1e-9 * target.std():
            break
        chosen[best] = error = errors[best]
    return pd.Series(chosen, name="rmse").rename_axis("input")


def _error_ahead(inputs: Floats, target: Floats, degree: int) -> float:
    cuts = [len(target) * fold // (_FOLDS + 1) for fold in range(1, _FOLDS + 2)]
    estimates = [
        fit_polynomial(inputs[:cut], target[:cut], degree).function()(inputs[cut:end])
        for cut, end in pairwise(cuts)
    ]
    return float(np.sqrt(np.mean((np.concatenate(estimates) - target[cuts[0] :]) ** 2)))


def scores(measured: Floats, estimated: Floats) -> dict[str, float]:
    """RMSE, mean absolute error, Pearson's correlation, and Willmott's index of agreement."""
    error, mean = estimated - measured, measured.mean()
    potential = np.sum((abs(estimated - mean) + abs(measured - mean)) ** 2)
    varies = np.ptp(measured) and np.ptp(estimated)
    return {
        "n": len(error),
        "rmse": float(np.sqrt(np.mean(error**2))),
        "mae": float(np.mean(abs(error))),
        "correlation": float(np.corrcoef(measured, estimated)[0, 1]) if varies else math.nan,
        "agreement": float(1 - np.sum(error**2) / potential) if potential else math.nan,
    }
