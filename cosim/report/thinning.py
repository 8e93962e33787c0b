"""Fewer points for a long series, with every peak and gap that a screen could show."""

import numpy as np
from numpy.typing import NDArray

from cosim.base.distributions import Floats

_POINTS_PER_BUCKET = 4


def thinned(values: Floats, most: int) -> NDArray[np.intp]:
    """The indices of at most `most` values, in order.

    The series is cut into equal buckets. Each keeps its lowest, highest and last value, and its first that is
    not finite. The first value of all stays too.
    """
    if len(values) <= most:
        return np.arange(len(values))
    size = -(-len(values) // ((most - 1) // _POINTS_PER_BUCKET))
    buckets = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    finite = np.isfinite(buckets)
    kept = [
        np.where(finite, buckets, np.inf).argmin(axis=1),
        np.where(finite, buckets, -np.inf).argmax(axis=1),
        np.where(finite.all(axis=1), size - 1, finite.argmin(axis=1)),
        np.full(len(buckets), size - 1),
    ]
    indices = np.array(kept) + size * np.arange(len(buckets))
    return np.union1d([0], np.minimum(indices, len(values) - 1))


def corners(values: Floats) -> NDArray[np.bool_]:
    """Which values shape the line: all but those between two that equal them."""
    same = (values[1:] == values[:-1]) | (np.isnan(values[1:]) & np.isnan(values[:-1]))
    needed = np.ones(len(values), dtype=bool)
    needed[1:-1] = ~(same[1:] & same[:-1])
    return needed
