"""Units as Modelica and plant engineers write them, and the conversion between two of them."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

BASE_UNITS = ("kg", "m", "s", "A", "K", "mol", "cd", "rad")
LONGEST_UNIT = 100


class Unit(NamedTuple):
    """A value in this unit is `factor * value + offset` in the base units to the `powers`."""

    powers: tuple[int, ...] = (0,) * len(BASE_UNITS)
    factor: float = 1.0
    offset: float = 0.0

    def times(self, other: "Unit", power: int = 1) -> "Unit":
        powers = tuple(own + power * more for own, more in zip(self.powers, other.powers, strict=True))
        return Unit(powers, self.factor * other.factor**power)


_PREFIXES = {"T": 1e12, "G": 1e9, "M": 1e6, "k": 1e3, "h": 1e2, "d": 0.1, "c": 0.01, "m": 1e-3}
_PREFIXES |= {"u": 1e-6, "\N{MICRO SIGN}": 1e-6, "\N{GREEK SMALL LETTER MU}": 1e-6, "n": 1e-9}

# Left out, since plants use them in more than one sense: C, F, H, T, gal, ppm, and gauge pressures.
_PREFIXED = {
    "m": (1, "m"),
    "s": (1, "s"),
    "A": (1, "A"),
    "mol": (1, "mol"),
    "rad": (1, "rad"),
    "g": (1e-3, "kg"),
    "l L": (1e-3, "m3"),
    "Hz": (1, "1/s"),
    "N": (1, "kg.m/s2"),
    "Pa": (1, "N/m2"),
    "bar": (1e5, "Pa"),
    "J": (1, "N.m"),
    "W": (1, "J/s"),
    "Wh": (3600, "J"),
    "V": (1, "W/A"),
    "Ohm ohm \N{GREEK CAPITAL LETTER OMEGA}": (1, "V/A"),
    "S": (1, "A/V"),
}
_PLAIN = {
    "sec": (1, "s"),
    "min": (60, "s"),
    "h hr": (3600, "s"),
    "d day": (86400, "s"),
    "t": (1000, "kg"),
    "lb": (0.45359237, "kg"),
    "in": (0.0254, "m"),
    "ft": (0.3048, "m"),
    "atm": (101325, "Pa"),
    "psi": (0.45359237 * 9.80665 / 0.0254**2, "Pa"),
    "%": (0.01, "1"),
    "deg \N{DEGREE SIGN}": (math.pi / 180, "rad"),
    "rev": (math.tau, "rad"),
    "rpm": (math.tau / 60, "rad/s"),
    "degC \N{DEGREE SIGN}C": (1, "K"),
    "degF \N{DEGREE SIGN}F": (5 / 9, "K"),
}
_SYMBOLS = {name: meaning for names, meaning in (_PREFIXED | _PLAIN).items() for name in names.split()}
_TAKES_PREFIX = {name for names in _PREFIXED for name in names.split()}
_DOUBTFUL = re.compile(r"\b([Mn]m3|n[lL])\b")
"""To most plants these are a million cubic metres and normal volumes, and not what their prefixes say."""
_OFFSETS = {"degC": 273.15, "degF": 459.67 * 5 / 9}
_SPELLING = str.maketrans("⁰¹²³⁴⁻*·", "01234-..", "^")
_FACTOR = re.compile(r"([^\W\d_]+|%|°[CF]?)([+-]?\d)?|1")


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> Unit | None:
    """The meaning of a unit such as `cm3/(V.s)` or `m³/h`, or None where that is not certain."""
    text = re.sub(r"\s*([./()])\s*", r"\1", text.strip().translate(_SPELLING))
    if len(text) > LONGEST_UNIT or _DOUBTFUL.search(text):
        return None
    first, *divisors = text.split("/")
    unit = Unit()
    for power, part in [(1, first), *((-1, divisor) for divisor in divisors)]:
        bracketed = part.startswith("(") and part.endswith(")")
        factors = (part[1:-1] if bracketed else part).split(".")
        if power < 0 and len(factors) > 1 and not bracketed:  # J/kg.K is read in two ways
            return None
        for factor in factors:
            match = _FACTOR.fullmatch(factor)
            if not match or not (symbol := _symbol(match[1]) if match[1] else Unit()):
                return None
            unit = unit.times(symbol, power * int(match[2] or 1))
    if not 0 < unit.factor < math.inf:
        return None
    return unit._replace(offset=_OFFSETS.get(text.replace("°", "deg"), 0.0))


def _symbol(name: str) -> Unit | None:
    if name in BASE_UNITS:
        return Unit(tuple(int(name == base) for base in BASE_UNITS))
    if name in _SYMBOLS:
        factor, meaning = _SYMBOLS[name]
    elif name[0] in _PREFIXES and name[1:] in _TAKES_PREFIX:
        factor, meaning = _PREFIXES[name[0]], name[1:]
    else:
        return None
    unit = parse_unit(meaning)
    return unit and unit._replace(factor=factor * unit.factor)


def conversion(source: Unit, target: Unit, relative: bool = False) -> tuple[float, float] | None:
    """The gain and the offset that turn a value in `source` into one in `target`, if there are any."""
    if source.powers != target.powers:
        return None
    gain = source.factor / target.factor
    offset = 0.0 if relative else (source.offset - target.offset) / target.factor
    return (1.0 if math.isclose(gain, 1, rel_tol=1e-14) else gain), offset
