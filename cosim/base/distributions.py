"""Values that may be random: a constant, or a distribution such as `{normal: [mean, sd]}`."""

import math
import numbers
import reprlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, repeat
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from cosim.base.durations import SECOND, Duration, nanoseconds, spelled
from cosim.base.errors import suggest
from cosim.base.settings import Parsed

Floats = NDArray[np.float64]

PARAMETERS = {
    "exponential": ("mean",),
    "normal": ("mean", "sd"),
    "lognormal": ("mean", "sd"),
    "uniform": ("low", "high"),
    "weibull": ("shape", "scale"),
}
_LARGEST_BLOCK = 1024


def one_by_one(draw: Callable[[int], Any]) -> Callable[[], Any]:
    """A function that hands out single values of `draw(size)`, which is far cheaper called for many."""

    def blocks() -> Iterator[list[Any]]:
        size = 8
        while True:
            yield draw(size).tolist()
            size = min(2 * size, _LARGEST_BLOCK)

    return chain.from_iterable(blocks()).__next__


def is_distribution(value: object) -> bool:
    """Whether plain data is written as a distribution."""
    return isinstance(value, Mapping) and len(value) == 1 and next(iter(value)) in PARAMETERS


def _number(value: object) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and -1e300 < float(value) < 1e300:
        return float(value)
    raise ValueError(
        f"expected a number, or a distribution such as {{normal: [1, 0.1]}}, not {reprlib.repr(value)}."
    )


@dataclass(frozen=True)
class Distribution(Parsed):
    """What random numbers and random durations share. A duration's parameters are in seconds."""

    kind: str
    """A key of `PARAMETERS`, or `fixed`."""
    parameters: tuple[float, ...]

    _title: ClassVar[str]
    _scalar_schema: ClassVar[dict[str, Any]]

    @staticmethod
    def _read(value: object) -> float:
        raise NotImplementedError

    @staticmethod
    def _written(value: float) -> object:
        raise NotImplementedError

    @classmethod
    def parse(cls, value: object) -> Self:
        if isinstance(value, Distribution):
            value = value.document()
        if not isinstance(value, Mapping):
            return cls("fixed", (cls._read(value),))
        if len(value) != 1:
            raise ValueError(f"a distribution has one key, its name. Choose from: {', '.join(PARAMETERS)}.")
        ((kind, given),) = value.items()
        if kind not in PARAMETERS:
            raise ValueError(f"unknown distribution '{kind}'.{suggest(str(kind), PARAMETERS)}")
        names, items = PARAMETERS[kind], given if isinstance(given, list | tuple) else [given]
        if len(items) != len(names):
            form = names[0] if len(names) == 1 else f"[{', '.join(names)}]"
            raise ValueError(f"write this distribution as {{{kind}: {form}}}.")
        values = {n: _number(v) if n == "shape" else cls._read(v) for n, v in zip(names, items, strict=True)}
        _check(kind, values)
        return cls(kind, tuple(values.values()))

    def document(self) -> Any:
        if self.kind == "fixed":
            return self._written(self.parameters[0])
        pairs = zip(PARAMETERS[self.kind], self.parameters, strict=True)
        items = [value if name == "shape" else self._written(value) for name, value in pairs]
        return {self.kind: items if len(items) > 1 else items[0]}

    @classmethod
    def json_schema(cls) -> dict[str, Any]:
        pair = {"type": "array", "items": cls._scalar_schema, "minItems": 2, "maxItems": 2}
        forms = {kind: pair if len(names) == 2 else cls._scalar_schema for kind, names in PARAMETERS.items()}
        random = {"type": "object", "properties": forms, "additionalProperties": False, "maxProperties": 1}
        return {"title": cls._title, "anyOf": [cls._scalar_schema, random]}

    def __repr__(self) -> str:
        return repr(self.document())

    @property
    def mean(self) -> float:
        """The mean, before a duration's draws are cut off at zero."""
        match self.kind, self.parameters:
            case "uniform", (low, high):
                return (low + high) / 2
            case "weibull", (shape, scale):
                return scale * math.gamma(1 + 1 / shape)
        return self.parameters[0]

    def draw(self, rng: np.random.Generator, size: int) -> Floats:
        match self.kind, self.parameters:
            case "exponential", (mean,):
                return rng.exponential(mean, size)
            case "normal", (mean, sd):
                return rng.normal(mean, sd, size)
            case "lognormal", (mean, sd):
                return rng.lognormal(*_of_logarithm(mean, sd), size)
            case "uniform", (low, high):
                return rng.uniform(low, high, size)
            case "weibull", (shape, scale):
                return scale * rng.weibull(shape, size)
        return np.full(size, self.parameters[0])

    def quantile(self, shares: Floats) -> Floats:
        """The values below which these shares of the draws fall."""
        from scipy.special import ndtri

        match self.kind, self.parameters:
            case "exponential", (mean,):
                return -mean * np.log1p(-shares)
            case "normal", (mean, sd):
                return np.asarray(mean + sd * ndtri(shares))
            case "lognormal", (mean, sd):
                mu, sigma = _of_logarithm(mean, sd)
                return np.asarray(np.exp(mu + sigma * ndtri(shares)))
            case "uniform", (low, high):
                return low + (high - low) * shares
            case "weibull", (shape, scale):
                return scale * (-np.log1p(-shares)) ** (1 / shape)
        return np.full(len(shares), self.parameters[0])


def _of_logarithm(mean: float, sd: float) -> tuple[float, float]:
    """The mean and standard deviation of a lognormal value's logarithm, from those of the value."""
    variance = math.log1p((sd / mean) * (sd / mean))
    return math.log(mean) - variance / 2, math.sqrt(variance)


def _check(kind: str, values: dict[str, float]) -> None:
    for name, value in values.items():
        if name == "sd" and value < 0:
            raise ValueError(f"the sd of {kind} cannot be negative.")
        if name in ("mean", "shape", "scale") and kind != "normal" and value <= 0:
            raise ValueError(f"the {name} of {kind} must be above 0.")
    if kind == "uniform" and values["low"] > values["high"]:
        raise ValueError("uniform takes [low, high]. Swap the two.")
    if kind == "weibull" and values["shape"] < 0.05:
        raise ValueError("the shape of weibull must be at least 0.05. It takes [shape, scale].")


class RandomNumber(Distribution):
    """A number, or a distribution of numbers."""

    _title = "number or distribution"
    _scalar_schema: ClassVar = {"type": "number"}
    _read = staticmethod(_number)

    @staticmethod
    def _written(value: float) -> float:
        return value

    def sampler(self, rng: np.random.Generator) -> Callable[[], float]:
        """A function that gives the next draw. It draws ahead, so give it a stream of its own."""
        if self.kind == "fixed":
            return repeat(self.parameters[0]).__next__
        return one_by_one(lambda size: self.draw(rng, size))


class RandomDuration(Distribution):
    """A duration, or a distribution of durations. A draw below zero counts as zero."""

    _title = "duration or distribution"
    _scalar_schema: ClassVar = Duration.json_schema()

    @staticmethod
    def _read(value: object) -> float:
        return Duration.parse(value).seconds

    @staticmethod
    def _written(value: float) -> str:
        return spelled(nanoseconds(value))

    @property
    def is_zero(self) -> bool:
        """Whether every draw is zero."""
        return not any(self.parameters)

    def sampler(self, rng: np.random.Generator) -> Callable[[], int]:
        """A function that gives the next draw in nanoseconds. It draws ahead, so give it its own stream."""
        if self.kind == "fixed":
            return repeat(nanoseconds(self.parameters[0])).__next__
        draw = one_by_one(lambda size: np.maximum(self.draw(rng, size), 0) * SECOND)
        return lambda: round(draw())
