import numpy as np
import pandas as pd
import pytest
from numpy import nan
from numpy.testing import assert_allclose

import cosim
from cosim.analysis import clean, describe, moving_correlation
from tests.analysis.support import planted, timed


def test_values_out_of_bounds_go_and_only_short_gaps_are_filled():
    frame = timed({"a": [nan, 1, 99, 3, nan, nan, 6, nan, nan, nan, 10, nan]})
    cleaned = clean(frame, bounds={"A": (0, 10)}, interpolate="2 min")
    assert_allclose(cleaned["a"], [nan, 1, 2, 3, 4, 5, 6, nan, nan, nan, 10, nan])
    assert cleaned.attrs["notes"] == ["Removed 1 value of 'a' outside 0 to 10.", "Interpolated 3 values."]
    assert clean(frame, interpolate="3 rows")["a"].count() == 10


def test_resampling_agrees_with_pandas_and_keeps_date_times():
    rng = np.random.default_rng(0)
    times = pd.Timestamp("2024-03-13 08:07") + pd.to_timedelta(
        np.cumsum(rng.integers(1, 20, 200)), unit="min"
    )
    frame = pd.DataFrame({"a": rng.random(200), "mode": rng.choice(["on", "off"], 200)}, times)
    expected = frame.resample("15min", closed="right", label="right").agg({"a": "mean", "mode": "last"})
    found = clean(frame, resample="15 min")
    assert list(found.index) == list(expected.index)
    assert_allclose(found["a"], expected["a"])
    assert found["mode"].dropna().tolist() == expected["mode"].dropna().tolist()


def test_rows_without_times_are_resampled_in_whole_blocks():
    assert clean(pd.DataFrame({"a": range(6)}), resample="3 rows")["a"].to_dict() == {0: 1, 1: 4}


def test_the_low_pass_gives_a_first_order_step_response_at_uneven_times():
    times = np.r_[0, np.cumsum(np.random.default_rng(1).uniform(1, 9, 300))]
    frame = pd.DataFrame({"time": times, "a": (times > 0) * 1.0})
    assert_allclose(clean(frame, low_pass="5 min")["a"], 1 - np.exp(-times / 300), atol=1e-12)


def test_the_average_looks_back_and_leaves_gaps_open():
    frame = pd.DataFrame({"a": [3, 6, 9, nan, 3, 0]})
    assert_allclose(clean(frame, average=3)["a"], [3, 4.5, 6, nan, 6, 1.5])


def test_later_values_change_no_earlier_ones():
    frame = planted(200)
    changed = frame.mask(frame.index.to_series() > 6000, 1e3, axis=0)
    a, b = (clean(table, resample="5 min", low_pass="10 min", average="1 h") for table in (frame, changed))
    assert a.loc[:6000].equals(b.loc[:6000])


def test_derived_columns_and_constants():
    frame = timed({"in [l/s]": [4, 2, 0], "out": [2, 2, 2], "pump": ["on", "on", "off"]})
    formulas = {"ratio": "out / `in`", "hours": "time / 3600 if pump == 'on' else ratio"}
    cleaned = clean(frame, ["out"], derive=formulas, drop_constants=True)
    assert list(cleaned) == ["ratio", "hours"]
    assert_allclose(cleaned, [[0.5, 0], [1, 1 / 60], [nan, nan]])


def test_statistics():
    found = describe(timed({"a [m]": [1, 2, 2, nan, 2, 8], "empty": nan, "label": "x"}))
    row = found.loc["a [m]", ["unit", "n", "missing", "mean", "median", "max", "longest_flat"]]
    assert row.tolist() == ["m", 5, 1, 3, 2, 8, 3]
    assert found["n"].to_dict() == {"a [m]": 5, "empty": 0}


def test_a_correlation_that_changes_is_followed():
    a = planted(400)["a"]
    frame = pd.DataFrame({"a": a + 1e7, "b": a * np.repeat([1, -1], 200) + planted(400)["b"] / 10})
    found = moving_correlation(frame, "a", window="50 rows")["b"]
    assert_allclose(found, a.rolling(50).corr(frame["b"]), atol=1e-6)
    assert found.iloc[199] > 0.9 > -0.9 > found.iloc[-1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"average": 5}, "too short for rows that are 60 s apart"),
        ({"resample": "1 ns"}, "resample: this makes over"),
        ({"bounds": {"a": (2, 1)}}, "low below high"),
        ({"derive": {"a": "1"}}, "has this column already"),
        ({"derive": {"b": "aa + 1"}}, "derive.b: no column 'aa'"),
        ({"derive": {"b": "label * 2"}}, "text can only be compared"),
        ({"derive": {"b": "__import__('os')"}}, "unknown function"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(cosim.InputError, match=message):
        clean(timed({"a": [1, 2, 3], "label": "x"}), **arguments)
