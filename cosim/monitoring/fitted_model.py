"""A model that was fitted to history, stored as JSON and evaluated with NumPy alone."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field

from cosim.base.distributions import Floats
from cosim.base.durations import Period
from cosim.base.errors import InputError, Problem
from cosim.base.fields import Number, Positive
from cosim.base.settings import Settings
from cosim.base.text import read_text, shown
from cosim.monitoring.network import Network

FORMAT = 1
MAX_LAG = 1_000_000
MAX_DEGREE = 6


class ModelInput(Settings):
    """One of a model's inputs."""

    name: str
    """The column that it was fitted on."""
    unit: str | None = None
    """That column's unit."""
    lag: Annotated[int, Field(ge=0, le=MAX_LAG)] = 0
    """By how many rows the target follows it."""
    range: tuple[Number, Number]
    """Its lowest and highest value in the fitted rows."""


class Polynomial(Settings):
    """The sum of coefficient * z1 ^ power1 * z2 ^ power2 ..., with z = (input - centre) / scale."""

    centres: tuple[Number, ...]
    """One for each input."""
    scales: tuple[Positive, ...]
    """One for each input."""
    powers: tuple[tuple[Annotated[int, Field(ge=0, le=MAX_DEGREE)], ...], ...]
    """For each term, each input's power."""
    coefficients: Annotated[tuple[Number, ...], Field(min_length=1)]
    """One for each term."""

    def problems(self) -> Iterable[Problem]:
        widths = {len(self.centres), len(self.scales), *map(len, self.powers)}
        if len(widths) > 1 or len(self.powers) != len(self.coefficients):
            yield Problem("the lengths of these lists do not fit each other. Fit the model again.")

    def function(self) -> Callable[[Floats], Floats]:
        centres, scales, powers = np.array(self.centres), np.array(self.scales), np.array(self.powers)
        coefficients = np.array(self.coefficients)
        return lambda values: terms((values - centres) / scales, powers) @ coefficients


def terms(values: Floats, powers: Any) -> Floats:
    """The products of powers, for one sample or for a row of inputs each."""
    products = np.ones((*values.shape[:-1], len(powers)))
    for index, exponents in enumerate(powers.T):
        used = exponents.nonzero()[0]
        products[..., used] *= values[..., index, None] ** exponents[used]
    return products


class FittedModel(Settings):
    """A column as a function of others, at the same time or earlier."""

    format: Literal[1]
    """The version of this file's format."""
    target: str
    """The column that it estimates."""
    unit: str | None = None
    """That column's unit."""
    every: Period | None = None
    """The time between the rows that it was fitted on, if they were evenly spaced."""
    inputs: Annotated[tuple[ModelInput, ...], Field(min_length=1)]
    """In the order in which the polynomial or the network takes them."""
    polynomial: Polynomial | None = None
    """The function, if it is a polynomial."""
    network: dict[str, Any] | None = None
    """The function, if it is a neural network."""

    def problems(self) -> Iterable[Problem]:
        if (self.polynomial is None) == (self.network is None):
            yield Problem("a model has either a `polynomial` or a `network`. Fit it again.")
            return
        if self.polynomial:
            shape = len(self.polynomial.centres), 1
        else:
            layers = Network.parse(self.network).layers
            shape = len(layers[0][0]), len(layers[-1][1])
        if shape != (len(self.inputs), 1):
            yield Problem("the function does not take these inputs to one value. Fit it again.", ("inputs",))

    def function(self) -> Callable[[Floats], Floats]:
        """The estimate for one sample, or for a row of inputs each. It is NaN where any input is."""
        if self.polynomial:
            return self.polynomial.function()
        network = Network.parse(self.network)
        return lambda values: network(values)[..., 0]

    @classmethod
    def load(cls, path: Path) -> Self:
        text, file = read_text(path), shown(path)
        try:
            data = json.loads(text)
        except (ValueError, RecursionError):
            data = None
        if not isinstance(data, dict) or not isinstance(data.get("format"), int):
            raise InputError(Problem("this is no fitted model. Write one with cosim fit-model.", file=file))
        if data["format"] > FORMAT:
            raise InputError(Problem(f"format {data['format']} needs a newer cosim. Upgrade it.", file=file))
        try:
            return cls.parse(data)
        except InputError as error:
            raise InputError(*(Problem(found.message, found.key, file) for found in error.problems)) from None
