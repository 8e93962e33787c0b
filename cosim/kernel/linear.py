"""Linear models, as a plant offers them to controllers and estimators."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from cosim.base.distributions import Floats


@dataclass(frozen=True)
class LinearModel:
    """dx/dt = drift + a (x - x0) + b (u - u0), and y = y0 + c (x - x0) + d (u - u0), with time in seconds."""

    states: tuple[str, ...]
    a: Floats
    b: Floats
    c: Floats
    d: Floats
    x0: Floats
    u0: Floats
    y0: Floats
    drift: Floats


class Linearisable(ABC):
    """What a plant provides if it can be linearised."""

    @abstractmethod
    def linearise(
        self, inputs: Sequence[str], outputs: Sequence[str], at: Mapping[str, float]
    ) -> LinearModel:
        """The model between these variables, about the plant's initial state with `at` set over it.

        `at` names inputs, states or parameters. The running plant is not touched, and this can be called
        while a scenario is built. Where it cannot be done, an `InputError` says why.
        """
