"""Time as an integer count of nanoseconds, and the ways to write it."""

import math
import numbers
import re
import reprlib
from collections.abc import Iterator
from datetime import timedelta
from decimal import Decimal
from typing import Any, Self

from cosim.base.errors import Problem, suggest
from cosim.base.settings import Parsed

SECOND = 10**9
UNITS = {
    "y": 365 * 86400 * SECOND,
    "w": 7 * 86400 * SECOND,
    "d": 86400 * SECOND,
    "h": 3600 * SECOND,
    "min": 60 * SECOND,
    "s": SECOND,
    "ms": 10**6,
    "us": 10**3,
    "ns": 1,
}
LONGEST = 10**9 * UNITS["y"]

_WORDS = {
    "y": "year yr",
    "w": "week wk",
    "d": "day",
    "h": "hour hr",
    "min": "minute min",
    "s": "second sec",
    "ms": "millisecond",
    "us": "microsecond \N{GREEK SMALL LETTER MU}s",
    "ns": "nanosecond",
}
_SPELLINGS = UNITS | {
    word + plural: UNITS[unit]
    for unit, words in _WORDS.items()
    for word in words.split()
    for plural in ("", "s")
}
_PATTERN = re.compile(r"([+-]?(?:\d{1,40}(?:\.\d{0,40})?|\.\d{1,40})(?:[eE][+-]?\d{1,3})?)\s*([^\W\d_]*)")
_HOW = "Write seconds, or a number and a unit (ms, s, min, h, d, w, y), such as 90 or '1.5 min'."


def unit_length(name: str) -> int:
    """The nanoseconds in a unit of time, abbreviated or spelled out."""
    try:
        return _SPELLINGS[name.strip().casefold()]
    except KeyError:
        hint = " Did you mean 'min'?" if name == "m" else suggest(name, UNITS)
        raise ValueError(f"unknown unit of time '{name}'.{hint}") from None


def nanoseconds(value: object) -> int:
    """A signed span of time from seconds, text with a unit, or a `timedelta`."""
    if isinstance(value, Duration):
        return int(value)
    if isinstance(value, timedelta):
        return value // timedelta(microseconds=1) * UNITS["us"]
    if isinstance(value, str) and (match := _PATTERN.fullmatch(value.strip())):
        amount = Decimal(match[1]) * unit_length(match[2] or "s")
    elif isinstance(value, numbers.Integral) and not isinstance(value, bool):
        amount = Decimal(int(value) * SECOND)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
        amount = Decimal(repr(float(value))) * SECOND
    else:
        raise ValueError(f"{reprlib.repr(value)} is not a duration. {_HOW}")
    if abs(amount) > LONGEST:
        raise ValueError("this duration is longer than a billion years. Check its unit.")
    return round(amount)


def spelled(span: int) -> str:
    """A span of nanoseconds, exactly, in the largest unit that divides it."""
    if not span:
        return "0 s"
    unit = next(unit for unit, length in UNITS.items() if unit != "w" and span % length == 0)
    return f"{span // UNITS[unit]} {unit}"


class Duration(Parsed, int):
    """A span of time that is not negative. As an `int`, it counts nanoseconds."""

    @property
    def seconds(self) -> float:
        return self / SECOND

    @classmethod
    def parse(cls, value: object) -> Self:
        span = nanoseconds(value)
        if span < 0:
            raise ValueError(f"a duration cannot be negative, and this is {spelled(span)}. Drop the sign.")
        return cls(span)

    @classmethod
    def json_schema(cls) -> dict[str, Any]:
        return {"title": "duration", "type": ["number", "string"], "minimum": 0, "pattern": r"^\s*\+?[\d.]"}

    def document(self) -> str:
        return spelled(self)

    def __str__(self) -> str:
        return spelled(self)

    def __repr__(self) -> str:
        return repr(spelled(self))


class Period(Duration):
    """A duration above zero."""

    @classmethod
    def parse(cls, value: object) -> Self:
        span = nanoseconds(value)
        if span <= 0:
            raise ValueError(f"must be longer than 0, not {spelled(span)}. Give a duration such as '10 s'.")
        return cls(span)


def ends_before_start(start: Duration | None, end: Duration | None) -> Iterator[Problem]:
    """The problem of a `start` and an `end` that are in the wrong order."""
    if start is not None and end is not None and end < start:
        yield Problem(f"the end, {end}, lies before the start, {start}. Swap them.", ("end",))
