"""A sensor's static characteristic."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

from pydantic import TypeAdapter, ValidationError

from cosim.base.fields import Number
from cosim.base.formula import Formula
from cosim.base.settings import Parsed, plain

_HOW = "write coefficients [c0, c1, ...], points [[x, reading], ...], or a formula in x such as '2 * x + 1'."


@dataclass(frozen=True)
class Curve(Parsed):
    """Coefficients from the constant term up, points that are joined by lines, or a formula in `x`."""

    form: Formula | tuple[Any, ...]

    @classmethod
    def parse(cls, value: object) -> Self:
        if isinstance(value, cls):
            return value
        if isinstance(value, str | Formula):
            return cls(_formula(value))
        if hasattr(value, "tolist"):
            value = value.tolist()
        try:
            items: Any = TypeAdapter(
                list[Number] | list[tuple[Number, Number]], config={"allow_inf_nan": False}
            )
            form = tuple(items.validate_python(value))
        except ValidationError:
            raise ValueError(_HOW) from None
        if len(form) < 2:
            raise ValueError(f"a curve needs at least two items: {_HOW}")
        if isinstance(form[0], tuple) and any(b[0] <= a[0] for a, b in pairwise(form)):
            raise ValueError("the points' first values must rise. Put them in order, each value once.")
        return cls(form)

    @classmethod
    def json_schema(cls) -> dict[str, Any]:
        return {"title": "coefficients, points or formula", "type": ["array", "string"]}

    def document(self) -> Any:
        return plain(self.form)

    def function(self) -> Callable[[float], float]:
        if isinstance(self.form, Formula):
            return _evaluated(self.form)
        return _interpolated(self.form) if isinstance(self.form[0], tuple) else _polynomial(self.form)


def _formula(text: object) -> Formula:
    formula = Formula.parse(text)
    if formula.names != ("x",) or any(node.kind == "text" for node in formula.tree.walk()):
        raise ValueError("a curve's formula uses `x`, the true value, and no other name or text.")
    return formula


def _evaluated(formula: Formula) -> Callable[[float], float]:
    argument = 0.0
    evaluate: Callable[[], float] = formula.bind({"x": lambda: argument})

    def curve(x: float) -> float:
        nonlocal argument
        argument = x
        return evaluate() if x == x else x

    return curve


def _polynomial(coefficients: Sequence[float]) -> Callable[[float], float]:
    highest, *others = reversed(coefficients)

    def curve(x: float) -> float:
        value = highest
        for coefficient in others:
            value = value * x + coefficient
        return value

    return curve


def _interpolated(points: Sequence[tuple[float, float]]) -> Callable[[float], float]:
    """Beyond the first and the last point, their lines go on."""
    lines = [(x0, y0, (y1 - y0) / (x1 - x0)) for (x0, y0), (x1, y1) in pairwise(points)]
    corners = [x for x, _ in points[1:-1]]

    def curve(x: float) -> float:
        x0, y0, slope = lines[bisect_right(corners, x)]
        return y0 + slope * (x - x0)

    return curve
