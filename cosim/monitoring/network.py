"""A small feed-forward neural network, stored as JSON and evaluated with NumPy alone."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from cosim.base.distributions import Floats
from cosim.base.errors import InputError, Problem
from cosim.base.text import read_text, shown

FORMAT = 1
ACTIVATIONS: dict[str, Callable[[Floats], Floats]] = {
    "tanh": np.tanh,
    "relu": lambda x: np.maximum(x, 0.0),
    "logistic": lambda x: (1 + np.tanh(x / 2)) / 2,
}


@dataclass(frozen=True, eq=False)
class Network:
    """Each layer gives x @ weights + biases, and all but the last pass that through the activation.

    It takes and gives values in their own units: any scaling is part of the first and the last layer.
    """

    layers: tuple[tuple[Floats, Floats], ...]
    activation: str = "tanh"

    def __call__(self, values: Floats) -> Floats:
        """The outputs for one sample, or for a row of inputs each."""
        for weights, biases in self.layers[:-1]:
            values = ACTIVATIONS[self.activation](values @ weights + biases)
        weights, biases = self.layers[-1]
        return values @ weights + biases

    def document(self) -> dict[str, Any]:
        """The network as plain data, which may also stand within another stored model."""
        layers = [{"weights": weights.tolist(), "biases": biases.tolist()} for weights, biases in self.layers]
        return {"format": FORMAT, "activation": self.activation, "layers": layers}

    @classmethod
    def parse(cls, data: Any) -> Self:
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise InputError(f"this is not a network of format {FORMAT}. Train it again, or upgrade cosim.")
        try:
            layers = tuple(
                (np.array(layer["weights"], float), np.array(layer["biases"], float))
                for layer in data["layers"]
            )
            if data["activation"] in ACTIVATIONS and _is_chain(layers):
                return cls(layers, data["activation"])
        except (KeyError, TypeError, ValueError, OverflowError):
            pass
        raise InputError(
            f"a network needs an `activation` ({', '.join(ACTIVATIONS)}) and `layers` of finite `weights` "
            "and `biases` whose sizes fit each other. Train it again."
        )

    def save(self, path: Path) -> None:
        path.write_text(json.dumps(self.document(), allow_nan=False), encoding="utf-8")

    @classmethod
    def load(cls, path: Path) -> Self:
        text = read_text(path)
        try:
            return cls.parse(json.loads(text))
        except InputError as error:
            message = str(error)
        except (ValueError, RecursionError):
            message = "this is not JSON. Train the network again."
        raise InputError(Problem(message, file=shown(path)))


def _is_chain(layers: tuple[tuple[Floats, Floats], ...]) -> bool:
    width = len(layers[0][0]) if layers else 0
    for weights, biases in layers:
        if biases.ndim != 1 or weights.shape != (width, len(biases)):
            return False
        if not (np.isfinite(weights).all() and np.isfinite(biases).all()):
            return False
        width = len(biases)
    return width > 0
