import pickle
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cosim.base.durations import LONGEST, Duration, Period, spelled


@pytest.mark.parametrize(
    ("written", "nanoseconds"),
    [
        (90, 90 * 10**9),
        (0.1, 10**8),
        (1e-3, 10**6),
        ("1e-3", 10**6),
        ("10min", 600 * 10**9),
        ("2 Hours", 7200 * 10**9),
        (" 1.5 d ", 129_600 * 10**9),
        ("1 week", 604_800 * 10**9),
        ("1 y", 31_536_000 * 10**9),
        ("250 ms", 250_000_000),
        ("5 \N{MICRO SIGN}s", 5000),
        ("1000.000000001 s", 1000 * 10**9 + 1),
        (timedelta(minutes=2), 120 * 10**9),
    ],
)
def test_durations_are_exact(written, nanoseconds):
    assert Duration.parse(written) == nanoseconds


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("10 m", "Did you mean 'min'"),
        ("3 fortnights", "unknown unit of time 'fortnights'"),
        ("-5 s", "longer than 0"),
        (0, "longer than 0"),
        ("1,5 h", "not a duration"),
        (True, "not a duration"),
        (float("inf"), "not a duration"),
        ("1e99 y", "billion years"),
    ],
)
def test_a_bad_period_says_why(written, message):
    with pytest.raises(ValueError, match=message):
        Period.parse(written)


@given(st.integers(0, LONGEST))
def test_spelling_and_pickling_lose_nothing(span):
    duration = Duration.parse(spelled(span))
    assert duration == span
    assert Duration.parse(pickle.loads(pickle.dumps(duration))) == span


@given(
    st.text("0123456789.eE+- minsdhy,_\N{ARABIC-INDIC DIGIT ONE}", max_size=12) | st.floats() | st.integers()
)
def test_anything_is_a_duration_or_our_error(written):
    try:
        assert 0 <= Duration.parse(written) <= LONGEST
    except ValueError as error:
        assert "duration" in str(error) or "unit of time" in str(error)
