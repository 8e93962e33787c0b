"""Sliding windows, and the bands that control charts draw from samples."""

import math
from bisect import bisect_left, insort
from collections import deque
from collections.abc import Sequence
from typing import Annotated, NamedTuple

from pydantic import Field

WindowLength = Annotated[int, Field(ge=2, le=100_000)]


class Band(NamedTuple):
    """A chart's limits lie a multiple of `spread` below `low` and above `high`."""

    low: float
    high: float
    spread: float

    def standardised(self, value: float) -> float:
        """How many spreads `value` lies from the middle. Samples without any spread are all in the middle."""
        return (value - (self.low + self.high) / 2) / self.spread if self.spread else 0.0


class Window:
    """The last `length` values, both as they came and sorted."""

    def __init__(self, length: int) -> None:
        self.arrived: deque[float] = deque(maxlen=length)
        self.ranked: list[float] = []

    @property
    def full(self) -> bool:
        return len(self.arrived) == self.arrived.maxlen

    def add(self, value: float) -> None:
        if self.full:
            del self.ranked[bisect_left(self.ranked, self.arrived[0])]
        self.arrived.append(value)
        insort(self.ranked, value)


class WholeRecord:
    """Every value that each input will ever have, by its name. Only an offline run can fill this."""

    def __init__(self) -> None:
        self.values: dict[str, list[float]] = {}


def quantile(ranked: Sequence[float], share: float) -> float:
    """A quantile of sorted values, linear between them."""
    index, part = divmod(share * (len(ranked) - 1), 1)
    below = ranked[int(index)]
    return below + part * (ranked[int(index) + 1] - below) if part else below


def mean_and_sd(ranked: Sequence[float]) -> Band:
    if ranked[0] == ranked[-1]:  # rounding would otherwise give a constant a spread
        return Band(ranked[0], ranked[0], 0.0)
    count = len(ranked)
    mean = sum(ranked) / count
    return Band(mean, mean, math.dist(ranked, [mean] * count) / math.sqrt(count - 1))
