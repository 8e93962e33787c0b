"""The size of each kind of fault, from a sensor's readings beside the values that it should have given."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from cosim.base.distributions import Floats
from cosim.instruments.modes import KINDS

_DAY = 86400
NO_EFFECT: dict[str, dict[str, Any]] = {
    "drift": {"rate": 0, "per": "1 d"},
    "sensitivity_drift": {"rate": 0, "per": "1 d"},
    "shift": {"bias": 0},
    "wrong_gain": {"gain": 1},
    "reduced_capacity": {"gain": 1},
}
"""The kinds that need a magnitude, with the one that changes nothing."""

_MODELS: dict[str, Callable[[Floats, Floats], list[Floats]]] = {
    # The terms of the error, of which the first has the magnitude as its factor. A drift may be labelled
    # late, so it need not start from zero.
    "drift": lambda days, true: [days, days**0],
    "sensitivity_drift": lambda days, true: [days * true, true],
    "shift": lambda days, true: [days**0],
    "wrong_gain": lambda days, true: [true],
    "reduced_capacity": lambda days, true: [true],
}


def measure(kind: str, stays: pd.DataFrame, pair: pd.DataFrame) -> dict[str, Any]:
    """The magnitudes of these stays, if the two columns of `pair`, reading and reference, show them."""
    times, values = pair.index.to_numpy(), pair.to_numpy()
    rows = list(map(slice, times.searchsorted(stays["start"]), times.searchsorted(stays["end"])))
    if kind not in _MODELS:
        readings = np.concatenate([values[:0, 0], *(values[part, 0] for part in rows)])
        return _output(readings) if "output" in KINDS[kind].takes and len(readings) else {}
    fits = np.array([_fit(kind, times[part], *values[part].T) for part in rows]).reshape(-1, 2)
    sizes, variances = fits[np.isfinite(fits).all(axis=1)].T
    if not len(sizes):
        return {}
    mean, sd = _pooled(sizes, variances)
    name = KINDS[kind].needs[0]
    mean, sd = float(f"{mean + NO_EFFECT[kind][name]:.4g}"), float(f"{sd:.2g}")
    return NO_EFFECT[kind] | {name: {"normal": [mean, sd]} if sd > 1e-6 * abs(mean) else mean}


def _fit(kind: str, times: Floats, reading: Floats, true: Floats) -> tuple[float, float]:
    """One stay's magnitude by least squares, and the variance that noise gives it."""
    valid = np.isfinite(reading - true)
    terms = np.column_stack(_MODELS[kind]((times - times[:1]) / _DAY, true))[valid]
    spare = len(terms) - terms.shape[1]
    if spare < 2 or np.linalg.matrix_rank(terms) < terms.shape[1]:
        return np.nan, np.nan
    inverse, error = np.linalg.pinv(terms), (reading - true)[valid]
    factors = inverse @ error
    return factors[0], np.sum((error - terms @ factors) ** 2) / spare * np.sum(inverse[0] ** 2)


def _pooled(sizes: Floats, variances: Floats) -> tuple[float, float]:
    """The mean of the true sizes and their spread without the noise's, after Paule and Mandel.

    Short stays show their size poorly, and would otherwise dominate the spread.
    """
    low, high = 0.0, float(np.ptp(sizes) ** 2)
    if not high:
        return sizes[0], 0.0
    for _ in range(60):
        between = (low + high) / 2
        weights = 1 / (variances + between)
        mean = np.average(sizes, weights=weights)
        low, high = (between, high) if weights @ (sizes - mean) ** 2 > len(sizes) - 1 else (low, between)
    return float(mean), low**0.5


def _output(readings: Floats) -> dict[str, Any]:
    """What a dead sensor gives, if that is mostly one thing."""
    values, counts = np.unique(readings, return_counts=True)
    if counts.max() <= len(readings) / 2:
        return {}
    usual = float(values[counts.argmax()])
    return {"output": "nan" if np.isnan(usual) else usual}
