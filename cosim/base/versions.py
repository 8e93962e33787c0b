"""The versions that stored results name."""

import platform
from collections.abc import Mapping
from functools import cache
from importlib import metadata

_PACKAGES = ("plant-cosim", "fmpy", "numpy", "pyarrow", "scipy", "simpy")


@cache
def versions() -> Mapping[str, str]:
    found = {"python": platform.python_version()}
    for name in _PACKAGES:
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            found[name] = "not installed"
    return found
