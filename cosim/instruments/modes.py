"""What each state does to a value, and the magnitudes that it takes."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import PlainValidator, WithJsonSchema

from cosim.base.distributions import RandomNumber
from cosim.base.durations import SECOND, Period
from cosim.base.errors import Problem
from cosim.base.settings import Settings

DISTORTS, REPLACES, FAILS = range(3)
"""How severe a state is: the value still shows through, it does not, or the asset is dead."""


class Kind(NamedTuple):
    """A built-in state. It `needs` one of these magnitudes, and `takes` those too."""

    severity: int
    needs: tuple[str, ...] = ()
    takes: tuple[str, ...] = ()
    output: str | None = None
    """What it gives by default, where that is not what a failure gives."""


KINDS = {
    "ok": Kind(DISTORTS),
    "drift": Kind(DISTORTS, ("rate",), ("per", "limit")),
    "sensitivity_drift": Kind(DISTORTS, ("rate",), ("per", "limit", "pivot")),
    "shift": Kind(DISTORTS, ("bias",)),
    "wrong_gain": Kind(DISTORTS, ("gain",), ("pivot",)),
    "reduced_capacity": Kind(DISTORTS, ("gain", "limit")),
    "stuck": Kind(REPLACES, takes=("output",), output="hold"),
    "oscillation": Kind(REPLACES),
    "no_signal": Kind(FAILS, output="nan"),
    "failure": Kind(FAILS, takes=("output",)),
    "calibration": Kind(REPLACES, takes=("output",)),
    "self_calibration": Kind(REPLACES, takes=("output",), output="hold"),
    "maintenance": Kind(REPLACES, takes=("output",)),
}
_WORDS = ("min", "max", "nan", "hold")


def _output(value: object) -> str | RandomNumber:
    if isinstance(value, float) and math.isnan(value):
        return "nan"
    if not isinstance(value, str):
        return RandomNumber.parse(value)
    if value.lower() not in _WORDS:
        raise ValueError(f"expected min, max, nan, hold or a number, not '{value}'.")
    return value.lower()


_Output = Annotated[
    str | RandomNumber,
    PlainValidator(_output),
    WithJsonSchema({"anyOf": [{"enum": list(_WORDS)}, RandomNumber.json_schema()]}),
]


class Magnitudes(Settings):
    """The sizes of a fault. Those that are distributions are drawn each time that the state is entered."""

    rate: RandomNumber | None = None
    """How much the offset (`drift`) or the gain (`sensitivity_drift`) grows in each `per`."""
    per: Period | None = None
    """The time in which a drift grows by `rate`. By default, a second."""
    limit: RandomNumber | None = None
    """The size at which a drift stops growing, or the most that `reduced_capacity` can give."""
    bias: RandomNumber | None = None
    """What a `shift` adds."""
    gain: RandomNumber | None = None
    """The factor of `wrong_gain` or `reduced_capacity`."""
    pivot: RandomNumber | None = None
    """The value that a wrong or drifting gain leaves right: the calibration point. By default, 0."""
    output: _Output | None = None
    """What a stuck, failed or offline asset gives: a number, `nan`, its range's `min` or `max`, or `hold`."""

    def given(self) -> dict[str, Any]:
        return {name: value for name in Magnitudes.model_fields if (value := getattr(self, name)) is not None}

    def misfits(self, kind: str) -> Iterator[Problem]:
        """The magnitudes that mean nothing to this kind of state."""
        allowed = KINDS[kind].needs + KINDS[kind].takes
        for name in self.given():
            if name not in allowed:
                fix = f"It takes: {', '.join(allowed)}." if allowed else "Remove it."
                yield Problem(f"'{kind}' has no {name}. {fix}", (name,))


class Mode(Magnitudes):
    """A state's magnitudes. Those that are distributions are drawn each time that the state is entered."""

    like: (
        Literal[
            "ok",
            "drift",
            "sensitivity_drift",
            "shift",
            "wrong_gain",
            "reduced_capacity",
            "stuck",
            "oscillation",
            "no_signal",
            "failure",
        ]
        | None
    ) = None
    """For a fault with a name of your own: the state that it acts like. `ok` is a defect with no effect."""


def is_complete(kind: str, magnitudes: Mapping[str, Any]) -> bool:
    return not KINDS[kind].needs or any(name in magnitudes for name in KINDS[kind].needs)


def distortion(kind: str, sizes: Mapping[str, Any], elapsed: Callable[[], int]) -> Callable[[float], float]:
    """What a state that distorts does to a value. `elapsed` gives the nanoseconds since it was entered."""
    gain, pivot, bias = sizes.get("gain", 1.0), sizes.get("pivot", 0.0), sizes.get("bias", 0.0)
    limit = sizes.get("limit", math.inf)
    if "rate" not in sizes:
        return lambda value: min(pivot + gain * (value - pivot) + bias, limit)
    rate, most = sizes["rate"] / sizes.get("per", SECOND), abs(limit)

    def grown() -> float:
        size: float = rate * elapsed()
        return size if -most <= size <= most else math.copysign(most, size)

    if kind == "drift":
        return lambda value: value + grown()
    return lambda value: value + grown() * (value - pivot)


def holding(held: float) -> Callable[[float], float]:
    """Keeps `held`, or if there is nothing to keep yet, the first value."""

    def hold(value: float) -> float:
        nonlocal held
        if held != held:
            held = value
        return held

    return hold
