"""Latin-hypercube draws of a study's uncertain values."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from cosim.base.distributions import Distribution, Floats, RandomDuration
from cosim.kernel.streams import stream


def draws(sample: Mapping[str, Distribution], seed: int, stages: Sequence[int]) -> dict[str, Floats]:
    """Each value for each replicate, durations in seconds.

    `stages` are the numbers of replicates that the study has grown through. What each stage adds is a
    hypercube of its own, so growing changes no earlier draw. Nor does sampling a further value.
    """
    found = {}
    for path, distribution in sample.items():
        shares = [
            _strata(stream(seed, start, path, "sample"), end - start) for start, end in pairwise([0, *stages])
        ]
        values = distribution.quantile(np.concatenate(shares))
        found[path] = np.maximum(values, 0) if isinstance(distribution, RandomDuration) else values
    return found


def _strata(rng: np.random.Generator, size: int) -> Floats:
    """One point in each of `size` equal parts of the open unit interval, in random order."""
    return np.clip((rng.permutation(size) + rng.random(size)) / size, 1e-16, 1 - 1e-16)


def as_given(distribution: Distribution, value: float) -> float | str:
    """A draw as a scenario takes it. A duration keeps a unit, since a bare number can mean a probability."""
    return f"{value:.9f} s" if isinstance(distribution, RandomDuration) else float(value)
