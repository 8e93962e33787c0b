"""Named random streams."""

import hashlib
import json

import numpy as np


def stream(seed: int, replicate: int, component: str, purpose: str) -> np.random.Generator:
    """A generator that depends on these four alone: not on other components, nor on the process."""
    name = json.dumps([seed, replicate, component, purpose]).encode()
    return np.random.Generator(np.random.PCG64(int.from_bytes(hashlib.sha256(name).digest())))
