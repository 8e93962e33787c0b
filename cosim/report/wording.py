"""Numbers, times and names as a reader wants them."""

import math

from cosim.base.durations import SECOND, UNITS

LONGEST_TEXT = 500


def clipped(text: str, longest: int = LONGEST_TEXT) -> str:
    """Text without its middle if it is too long, since names tend to differ at their ends."""
    tail = longest // 2
    return text if len(text) <= longest else f"{text[: longest - tail - 1]}…{text[-tail:]}"


def number(value: float) -> str:
    """Four significant digits, or the whole part of a number of up to seven."""
    if math.isnan(value):
        return "no value"
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e7 else f"{value:z.4g}"


def time_unit(seconds: float) -> tuple[str, float]:
    """The largest unit of which this span holds at least three, and its length in seconds."""
    fitting = (unit for unit, length in UNITS.items() if unit != "w" and seconds * SECOND >= 3 * length)
    unit = next(fitting, "s")
    return unit, UNITS[unit] / SECOND


def span(seconds: float) -> str:
    unit, length = time_unit(seconds)
    return f"{number(seconds / length)} {unit}"


def clock(seconds: float, decimals: int) -> str:
    """An instant, such as `2 d 06:30:00.250`."""
    whole, fraction = divmod(round(seconds * 10**decimals), 10**decimals)
    days, rest = divmod(whole, 86400)
    time = f"{rest // 3600:02}:{rest // 60 % 60:02}:{rest % 60:02}"
    return f"{days} d " * bool(days) + time + f".{fraction:0{decimals}}" * bool(decimals)


def with_unit(name: str, unit: str) -> str:
    return name if unit in ("", "1") else f"{name} [{unit}]"
