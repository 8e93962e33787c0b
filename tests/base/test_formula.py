import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.base.formula import Formula

VALUES = {
    "a": 2.0,
    "plant.h[1]": 3.0,
    "LT-101": 5.0,
    "Füllstand": 7.0,
    "s.state": "ok",
    "gap": math.nan,
    "in": 1.0,
}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + a * plant.h[1] ^ 2", 19),
        ("-a ^ 2", -4),
        ("a ** -1", 0.5),
        ("`LT-101` - Füllstand + in", -1),
        ("1 < a <= 2", 1),
        ("3 < a < 9", 0),
        ("10 if s.state == 'ok' and not a > 3 else 20", 10),
        ("clip(a, 3, 4) + max(1, a, 0) + sign(-a)", 4),
        ("gap > 1 or gap", 0),
        ("isnan(gap)", 1),
        ("cos(pi) + 1e-3", -0.999),
        ("1 / 0", math.nan),
        ("sqrt(-1)", math.nan),
        ("max(1, gap)", math.nan),
        ("9 ^ 9 ^ 9", math.nan),
    ],
)
def test_values(text, value):
    assert Formula(text).evaluate(VALUES) == pytest.approx(value, nan_ok=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("open('file')", "unknown function 'open'"),
        ("sqr(a)", "Did you mean 'sqrt'"),
        ("a = 1", "Write '=='"),
        ("(a", "cannot read"),
        ("a, a", "cannot read"),
        ("", "cannot read"),
        ("[a]", "unexpected '\\['"),
        ("clip(a)", "takes 3"),
        ("-" * 500 + "a", "operations deep"),
        ("a" + "+a" * 5000, "operations deep"),
        ("a" * 30_000, "longer than"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        Formula(text)


TOKENS = [*"a10.()()+-*/^%,<`", "==", "if", "else", "and", "not", "max", "log", "e9"]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(TOKENS), max_size=9))
def test_any_text_gives_a_number_or_our_error(tokens):
    try:
        formula = Formula(" ".join(tokens))
    except ValueError as error:
        assert any(word in str(error) for word in ("formula", "function", "argument"))
    else:
        assert isinstance(formula.evaluate(dict.fromkeys(formula.names, 2.0)), float)
