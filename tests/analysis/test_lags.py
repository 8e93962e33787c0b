import json

import numpy as np
import pandas as pd
import pytest

import cosim
from cosim.analysis import align, fit_model, lag_matrix, lags
from tests.analysis.support import invoke, planted, timed, wander
from tests.support import cli, outside_data


def test_the_gas_furnace_lags_by_five_rows():
    done = cli("lags", outside_data("gas-furnace.csv"), "--reference", "InputGasRate", "--json")
    assert json.loads(done.stdout) == {
        "InputGasRate": {"lag": 0, "correlation": 1},
        "CO2": {"lag": 5, "correlation": pytest.approx(-0.95, abs=0.005)},
    }


def test_planted_lags_are_found_and_the_rest_is_called_chance():
    found = lags(planted(), "y")
    assert found[found["significant"]]["lag"].to_dict() == {"y": 0, "a": -7, "b": -3}
    assert found["seconds"]["a"] == -420


def test_correlations_are_pearsons_over_the_pairs_that_exist():
    frame = planted(400) + 1e6
    frame = frame.mask(np.random.default_rng(1).random(frame.shape) < 0.2)
    for name, row in lags(frame, "y", max_lag=20).iterrows():
        direct = pd.Series({lag: frame["y"].corr(frame[name].shift(-lag)) for lag in range(-20, 21)})
        assert row["lag"] == direct.abs().idxmax()
        assert row["correlation"] == pytest.approx(direct[row["lag"]], abs=1e-8)


def test_absent_rows_count_in_a_lag():
    frame = planted()
    kept = frame[np.random.default_rng(2).random(len(frame)) > 0.3]
    kept = kept.set_axis(kept.index + 6e8 * (kept.index > 60_000))  # and an outage of 19 years
    assert lags(kept, "a", "y", max_lag="20 min")["lag"]["y"] == 7
    aligned = align(kept, {"y": 7})["y"].loc[:59_000].dropna()
    assert len(aligned) > 400
    assert aligned.equals(frame["y"].shift(-7)[aligned.index])


def test_unrelated_smooth_series_are_seldom_significant():
    rng = np.random.default_rng(3)
    frame = timed({f"x{i}": wander(rng, 1000, 0.95) for i in range(201)})
    assert lags(frame, "x0", max_lag=50)["significant"].iloc[1:].sum() <= 7  # 2 are expected at 1 %


def test_of_equal_peaks_the_nearest_is_taken():
    wave = np.sin(np.arange(400) * 2 * np.pi / 40)
    assert lags(timed({"a": wave, "b": np.roll(wave, 3)}), "a")["lag"].tolist() == [0, 3]


def test_the_matrix_has_a_row_for_each_reference():
    matrix = lag_matrix(planted(), ["a", "b", "y"], max_lag=20)
    assert matrix["lag"]["y"].tolist() == [7, 3, 0]
    assert (matrix["lag"] == -matrix["lag"].T).all().all()


def test_a_chain_reaches_a_stage_that_hardly_correlates_with_the_first():
    rng, stages = np.random.default_rng(4), {}
    value = pd.Series(rng.standard_normal(600))
    for stage in range(7):
        stages[f"s{stage}"], value = value, 0.5 * value.shift(4) + rng.normal(0, 0.87, 600)
    assert not lags(pd.DataFrame(stages), "s0", max_lag=30)["significant"]["s6"]
    found = lags(pd.DataFrame(stages), "s0", max_lag=30, chain=True)
    assert found["lag"].tolist() == [0, 4, 8, 12, 16, 20, 24]
    assert found["via"]["s6"] == "s5"


def test_aligning_improves_the_fit_on_later_data():
    frame = planted()
    aligned = align(frame, lags(frame.iloc[:1000], "y"))
    assert aligned["c"].equals(frame["c"])
    before, after = (fit_model(table, "y").scores["rmse"]["later"] for table in (frame, aligned))
    assert before > 2
    assert after == pytest.approx(0.1, rel=0.12)


def test_json_is_all_that_is_printed(tmp_path):
    planted(300).assign(flat=1.0, label="x", holes=np.nan).to_csv(tmp_path / "x.csv", na_rep="Bad")
    extras = ["--out", tmp_path / "aligned.parquet", "--plot", tmp_path / "lags.html"]
    done = invoke("lags", tmp_path / "x.csv", "--reference", "A", "--json", *extras)
    found = json.loads(done.stdout)
    assert found["y"]["lag"] == 7
    assert found["flat"] == found["holes"] == {"lag": None, "correlation": None}
    assert "Read 'Bad' as missing" in done.stderr
    assert "Left out 'label'" in done.stderr
    assert lags(tmp_path / "aligned.parquet", "a")["lag"]["y"] == 0


def test_a_lag_at_the_end_of_the_window_is_pointed_out():
    assert "Raise the option max_lag" in lags(planted(), "a", "y", max_lag=5).attrs["notes"][0]


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        (timed({"a": [1, 2, 3]}), {}, "at least 4 rows"),
        (timed({"a": [1] * 9}), {}, "never changes"),
        (planted(20), {"max_lag": -1}, "max_lag"),
        (planted(20).reset_index(drop=True), {"max_lag": "1 h"}, "has no times"),
        (planted(20), {"columns": ["bb", "yy"]}, "(?s)no column 'bb'.*no column 'yy'"),
    ],
)
def test_bad_input_is_refused(table, arguments, message):
    with pytest.raises(cosim.InputError, match=message):
        lags(table, "a", **arguments)
