"""Which transmissions are lost: each by itself, or in bursts."""

from collections.abc import Callable

from cosim.base.fields import Probability
from cosim.base.settings import Settings

Chance = Callable[[], float]
"""Gives the next number of a uniform random stream."""


class GilbertElliott(Settings):
    """Loss in bursts: a chain of a good and a bad state. It starts good, and steps before each message."""

    good_to_bad: Probability
    """The probability per message of leaving the good state."""
    bad_to_good: Probability
    """The probability per message of leaving the bad state, which lasts 1 / this many on average."""
    in_good: Probability = 0.0
    """The probability of loss in the good state."""
    in_bad: Probability = 1.0
    """The probability of loss in the bad state."""


def loss_model(loss: float | GilbertElliott) -> Callable[[Chance], bool]:
    """A function that tells whether the next transmission is lost. It always takes equally many draws."""
    if not isinstance(loss, GilbertElliott):
        return lambda chance: chance() < loss
    leaving, losing, bad = (loss.good_to_bad, loss.bad_to_good), (loss.in_good, loss.in_bad), False

    def is_lost(chance: Chance) -> bool:
        nonlocal bad
        bad ^= chance() < leaving[bad]
        return chance() < losing[bad]

    return is_lost
