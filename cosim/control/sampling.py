"""From continuous to discrete time."""

import numpy as np

from cosim.base.distributions import Floats


def held(a: Floats, b: Floats, period: float) -> tuple[Floats, Floats]:
    """The exact step of dx/dt = a x + b u over `period`, while u is held. `a` may be singular."""
    from scipy.linalg import expm

    states, inputs = b.shape
    step = expm(period * np.block([[a, b], [np.zeros((inputs, states + inputs))]]))
    return step[:states, :states], step[:states, states:]
