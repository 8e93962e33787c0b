"""Interval arithmetic from codac, kept from disturbing the rest of the process.

codac's bounds are rigorous only while the processor rounds upwards, and importing it makes the processor do
so for good. That would change the last digits of every other calculation. So it is imported, and used, only
within `interval_arithmetic`.
"""

import ctypes
import ctypes.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from cosim.base.errors import InputError, missing_extra

Interval = Any
"""A `codac.Interval`. Some of codac's functions change one in place, so those get copies."""
Box = dict[str, Interval]

_FE_UPWARD = (0x800, 0x400000, 0x200, 0x100, 2, 3)
"""What <fenv.h> calls upward rounding, on the processors and C libraries that Python runs on."""


@cache
def _rounding() -> tuple[ctypes.CDLL, int]:
    """The C library that sets the rounding, and its code for upwards."""
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else ctypes.util.find_library("m"))
    before, one, tiny = library.fegetround(), 1.0, 1e-30
    try:
        for mode in _FE_UPWARD:
            if library.fesetround(mode) == 0 and one + tiny > one:
                return library, mode
    finally:
        library.fesetround(before)
    raise InputError("this processor cannot be made to round upwards, which interval arithmetic needs.")


@contextmanager
def interval_arithmetic() -> Iterator[Any]:
    """The module `codac`, to be used within this block alone."""
    library, upward = _rounding()
    before = library.fegetround()
    try:
        try:
            import codac
        except ImportError:
            raise missing_extra("set-membership detection", "intervals") from None
        library.fesetround(upward)
        yield codac
    finally:
        library.fesetround(before)


def halves(box: Box, name: str) -> list[Box]:
    """The box, cut in two across one of its sides."""
    return [box | {name: half} for half in box[name].bisect(0.5)]
