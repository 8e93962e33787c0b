"""Modelica's unit strings, such as `cm3/(V.s)`, in terms of the SI base units."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field

_PREFIXES = {"da": 1e1, "h": 1e2, "k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}
_PREFIXES |= {"d": 1e-1, "c": 1e-2, "m": 1e-3, "u": 1e-6, "n": 1e-9, "p": 1e-12}
_BASE = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")
_DERIVED = {
    "g": (1e-3, "kg"),
    "Hz": (1, "1/s"),
    "N": (1, "kg.m/s2"),
    "Pa": (1, "N/m2"),
    "J": (1, "N.m"),
    "W": (1, "J/s"),
    "C": (1, "A.s"),
    "V": (1, "W/A"),
    "F": (1, "C/V"),
    "Ohm": (1, "V/A"),
    "S": (1, "A/V"),
    "Wb": (1, "V.s"),
    "T": (1, "Wb/m2"),
    "H": (1, "Wb/A"),
    "VA": (1, "W"),
    "var": (1, "W"),
    "Wh": (3600, "J"),
    "bar": (1e5, "Pa"),
    "l": (1e-3, "m3"),
    "L": (1e-3, "m3"),
    "t": (1e3, "kg"),
    "min": (60, "s"),
    "h": (3600, "s"),
    "d": (86400, "s"),
    "deg": (math.pi / 180, "rad"),
    "rev": (2 * math.pi, "rad"),
    "rpm": (1, "rev/min"),
    "%": (0.01, "1"),
    "degC": (1, "K"),
    "degF": (5 / 9, "K"),
}
_OFFSETS = {"degC": 273.15, "degF": 459.67 * 5 / 9}
_FACTOR = re.compile(r"([A-Za-z%]+)([+-]?[0-9])?")
_MAX_LENGTH = 60


@dataclass
class Unit:
    """A value in SI base units is `factor` times the value in this unit, plus `offset`."""

    exponents: Counter[str] = field(default_factory=Counter)
    factor: float = 1.0
    offset: float = 0.0

    def multiply(self, other: "Unit", power: int) -> None:
        self.factor *= other.factor**power
        self.exponents.update({base: power * exponent for base, exponent in other.exponents.items()})


def parse_unit(text: str) -> Unit | None:
    """What a unit string means, or None if it is not understood."""
    top, slash, bottom = text.partition("/")
    # `a/b.c` and `a/b/c` are not Modelica, and people mean different things by them.
    if len(text) > _MAX_LENGTH or "/" in bottom or ("." in bottom and not re.fullmatch(r"\(.*\)", bottom)):
        return None
    unit = Unit(offset=_OFFSETS.get(text, 0.0))
    for side, sign in ((top, 1), (bottom, -1))[: 2 if slash else 1]:
        for word in side.removeprefix("(").removesuffix(")").split("."):
            if word == "1":
                continue
            match = _FACTOR.fullmatch(word)
            if not match or not (symbol := _symbol(match[1])):
                return None
            unit.multiply(symbol, sign * int(match[2] or 1))
    return unit if 0 < unit.factor < math.inf else None


def _symbol(word: str) -> Unit | None:
    for prefix, scale in (("", 1.0), *_PREFIXES.items()):
        name = word.removeprefix(prefix)
        if name in _BASE and word.startswith(prefix):
            return Unit(Counter({name: 1}), scale)
        if name in _DERIVED and word.startswith(prefix) and (unit := parse_unit(_DERIVED[name][1])):
            return Unit(unit.exponents, scale * _DERIVED[name][0] * unit.factor)
    return None
