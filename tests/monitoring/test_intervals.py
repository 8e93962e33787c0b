"""The interval methods may lose no value that plain floating point finds."""

import math
import random
import subprocess
import sys
from fractions import Fraction

import pytest

from cosim.base.formula import Formula
from cosim.monitoring.interval_formula import IntervalFormula
from cosim.monitoring.intervals import interval_arithmetic
from tests.support import environment

FUNCTIONS = ("-", "abs", "sqrt", "exp", "log", "sin", "cos", "tan", "atan", "tanh")
FORMS = ("({} + {})", "({} - {})", "({} * {})", "({} / {})", "({} ^ {})", "min({}, {})", "max({}, {})")


def random_formula(rng, depth):
    if not depth or rng.random() < 0.15:
        return rng.choice(["x", "x", "x", "y", "y", "0", "2", "3", "(-1)", "0.5", "1.5"])
    if rng.random() < 0.3:
        return f"{rng.choice(FUNCTIONS)}({random_formula(rng, depth - 1)})"
    return rng.choice(FORMS).format(random_formula(rng, depth - 1), random_formula(rng, depth - 1))


def cases(count):
    """Formulas, boxes, and points in them at which every part of the formula is defined."""
    rng = random.Random(1)
    for _ in range(count):
        formula = Formula(random_formula(rng, 3))
        sides = {
            name: sorted(rng.choice([0, 1, -1, *(rng.uniform(-3, 4) for _ in "123")]) for _ in "12")
            for name in "xy"
        }
        for _ in range(4):
            point = {
                name: rng.choice([*ends, rng.uniform(*ends), rng.uniform(*ends)])
                for name, ends in sides.items()
            }
            if all(abs(value_at(node, point)) < 1e6 for node in formula.tree.walk()):
                yield formula, sides, point, formula.evaluate(point)


def value_at(node, point):
    part = Formula("0")
    part.tree, part.names = node, tuple(point)
    return part.evaluate(point)


def test_bounds_and_narrowing_lose_no_point():
    checked = narrowed = 0
    for formula, sides, point, value in cases(1500):
        slack = 1e-9 * (1 + abs(value))
        with interval_arithmetic() as codac:
            compiled, box = (
                IntervalFormula(codac, formula, {}),
                {n: codac.Interval(*e) for n, e in sides.items()},
            )
            bounds, before = compiled.bounds(box), dict(box)
            kept = compiled.narrow(box, codac.Interval(value - slack, value + slack))
        case = f"{formula} at {point} in {sides}"
        assert bounds.lb() - slack <= value <= bounds.ub() + slack, case
        assert kept and all(box[name].contains(point[name]) for name in point), case
        checked, narrowed = checked + 1, narrowed + (box != before)
    assert narrowed > checked / 2 > 1000


@pytest.mark.parametrize(
    ("text", "side", "exact", "tolerance"),
    [
        ("x - 0.1 * sqrt(x)", (1, 4), (0.9, 3.8), 1e-14),
        ("x - 6 * sqrt(x)", (0, 100), (-9, 40), 0.2),
        ("x * (1 - x)", (0, 1), (0, 0.25), 0.02),
        ("x ^ 1.5", (0, 4), (0, 8), 1e-13),
        ("x * exp(-x)", (0, 3), (0, 1 / math.e), 0.02),
    ],
)
def test_bounds_are_exact_where_monotonic_and_close_elsewhere(text, side, exact, tolerance):
    with interval_arithmetic() as codac:
        bounds = IntervalFormula(codac, Formula(text), {}).bounds({"x": codac.Interval(*side)})
    assert exact[0] - tolerance <= bounds.lb() <= exact[0] < exact[1] <= bounds.ub() <= exact[1] + tolerance


@pytest.mark.parametrize("symbol", "+-*/")
def test_arithmetic_keeps_the_exact_rational_result(symbol):
    rng = random.Random(2)
    exactly = {"+": Fraction.__add__, "-": Fraction.__sub__, "*": Fraction.__mul__, "/": Fraction.__truediv__}
    for _ in range(500):
        point = {name: rng.uniform(-3, 3) for name in "xy"}
        exact = exactly[symbol](*map(Fraction, point.values()))
        around = [math.nextafter(float(exact), side) for side in (-math.inf, math.inf)]
        sides = {
            name: sorted([value, rng.choice([value, rng.uniform(-3, 3)])]) for name, value in point.items()
        }
        with interval_arithmetic() as codac:
            compiled = IntervalFormula(codac, Formula(f"x {symbol} y"), {})
            box = {name: codac.Interval(*ends) for name, ends in sides.items()}
            bounds = compiled.bounds(box)
            assert compiled.narrow(box, codac.Interval(*around))
        assert bounds.lb() <= exact <= bounds.ub()
        assert all(box[name].contains(point[name]) for name in point)


def test_rounding_is_outwards_within_the_block_and_untouched_outside():
    script = """
from fractions import Fraction
from cosim.monitoring.intervals import interval_arithmetic
one, tiny = 1.0, 1e-30
for _ in range(2):
    with interval_arithmetic() as codac:
        third, sum_ = codac.Interval(1) / 3, codac.Interval(1) + tiny
    assert Fraction(third.lb()) < Fraction(1, 3) < Fraction(third.ub()) and sum_.ub() > 1
    assert one + tiny == one == one - tiny
"""
    subprocess.run([sys.executable, "-c", script], env=environment(), check=True)
