import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.feature_selection import SequentialFeatureSelector
from sklearn.linear_model import LinearRegression
from sklearn.metrics import adjusted_rand_score
from sklearn.model_selection import TimeSeriesSplit
from sklearn.preprocessing import PolynomialFeatures

import cosim
from cosim.analysis import fit_model, map_states
from cosim.analysis.regression import scores
from tests.analysis.support import planted, timed
from tests.support import simulate


def curved(rows=600):
    frame = planted(rows)[["a", "b"]]
    return frame.assign(
        y=np.tanh(2 * frame["a"]) - np.tanh(3 * frame["b"]) + np.random.default_rng(5).normal(0, 0.05, rows)
    )


def test_planted_inputs_lags_and_coefficients_are_recovered():
    fit = fit_model(planted(), "y", select=5, max_lag="20 min")
    assert fit.inputs["lag"].to_dict() == {"a": 7, "b": 3}
    assert fit.coefficients.to_dict() == pytest.approx({"1": 5, "a": 2, "b": -1.5}, abs=0.012)
    assert fit.scores["rmse"]["later"] == pytest.approx(0.1, rel=0.12)
    assert_allclose(fit.predict(planted()), fit.rows["estimated"])


def test_a_polynomial_agrees_with_scikit_learn():
    frame = curved() + 10
    fit, features = fit_model(frame, "y", degree=3), PolynomialFeatures(3)
    terms = features.fit_transform(frame[["a", "b"]])
    other = LinearRegression(fit_intercept=False, tol=1e-14).fit(terms[:420], frame["y"].iloc[:420])
    names = [name.replace(" ", " * ") for name in features.get_feature_names_out()]
    assert_allclose(fit.coefficients[names], other.coef_, rtol=1e-5)
    assert_allclose(fit.rows["estimated"], other.predict(terms), rtol=1e-7)


def test_selection_agrees_with_scikit_learn():
    rng = np.random.default_rng(6)
    inputs = timed(
        dict(enumerate(rng.standard_normal((12, 12)) @ rng.standard_normal((12, 800))))
    ).add_prefix("x")
    target = inputs @ rng.standard_normal(12)
    other = SequentialFeatureSelector(
        LinearRegression(), n_features_to_select=4, scoring="neg_mean_squared_error", cv=TimeSeriesSplit(3)
    ).fit(inputs.iloc[:560], target.iloc[:560])
    assert set(fit_model(inputs.assign(y=target), "y", select=4).inputs.index) == set(
        other.get_feature_names_out()
    )


def test_a_network_learns_what_a_line_cannot():
    line, network = (
        fit_model(curved(), "y", neurons=neurons).scores["rmse"]["later"] for neurons in (None, 6)
    )
    assert network == pytest.approx(0.05, rel=3 / np.sqrt(2 * 180))  # the noise, as two neurons can be exact
    assert line > 0.3


@pytest.mark.parametrize("recipe", [{"degree": 2, "select": 3, "max_lag": 10}, {"neurons": 2}])
def test_later_rows_have_no_effect_on_the_model(recipe, tmp_path):
    frame = planted(400)
    changed = frame.copy()
    changed.iloc[290:] = 50 * planted(400, seed=1).iloc[290:, ::-1].to_numpy()
    for name, table in (("a", frame), ("b", changed)):
        fit_model(table, "y", **recipe).save(tmp_path / name)
    assert (tmp_path / "a").read_text() == (tmp_path / "b").read_text()


def test_no_input_is_taken_from_the_future():
    fit = fit_model(planted(), "a", "y", max_lag=20)
    assert fit.inputs["lag"]["y"] == 0


def test_scores_by_hand():
    found = scores(np.array([1.0, 2, 3]), np.array([1.0, 3, 5]))
    assert found == pytest.approx(
        {"n": 3, "rmse": (5 / 3) ** 0.5, "mae": 1, "correlation": 1, "agreement": 1 - 5 / 21}
    )


def test_a_sparse_target_is_split_by_its_own_rows_and_useless_inputs_are_named():
    frame = planted(1000).assign(flat=1.0, rare=np.nan, lab=lambda table: 3 * table["c"].iloc[:500:10])
    fit = fit_model(frame.drop(columns="y"), "lab")
    assert fit.scores["n"].tolist() == [35, 15]
    assert fit.notes[:2] == (
        "Left out 'rare': mostly missing.",
        "Left out 'flat': constant in the fitted rows.",
    )


def test_a_relation_that_does_not_last_is_pointed_out():
    frame = planted(1000)[["a"]]
    fit = fit_model(frame.assign(y=frame["a"] * np.repeat([1, -1], [700, 300])), "y")
    assert "no better than the mean" in fit.notes[-1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"holdout": 30}, "holdout: must be below 1"),
        ({"holdout": 0.001}, "1 later ones"),
        ({"degree": 6}, "make 462 terms, for 65 rows"),
        ({"inputs": ["a", "y"]}, "is the target"),
        ({"neurons": 10**6}, "at most 200"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(cosim.InputError, match=message):
        fit_model(planted(100), "y", **arguments)


def test_a_historians_huge_placeholder_is_refused():
    with pytest.raises(cosim.InputError, match="'a' has values beyond"):
        fit_model(planted(100).assign(a=[3.4e38, *range(99)]), "y")


def test_a_map_finds_planted_states_and_flags_a_new_one():
    rng = np.random.default_rng(7)
    true = np.r_[rng.choice(3, 900, p=[0.6, 0.3, 0.1]), [3] * 100]
    centres = np.array([[0, 0, 0], [1, 1000, 0], [0, 1000, 1], [3, -2000, 3]])
    frame = timed(
        dict(zip("abc", (centres[true] + rng.normal(0, [0.05, 50, 0.05], (1000, 3))).T, strict=True))
    )
    found = map_states(frame, states=3, size=5)
    assert adjusted_rand_score(true[:900], found.rows["state"].iloc[:900]) == 1
    assert_allclose(found.states / [1, 1000, 1], centres[:3] / [1, 1000, 1], atol=0.03)
    assert found.scores["unfamiliar"].tolist() == pytest.approx([0.01, 1 / 3], abs=0.03)
    assert found.cells.equals(map_states(frame.iloc[:800], states=3, size=5, holdout=0.125).cells)


@pytest.fixture
def model(tmp_path):
    """y = 1 + 2 u from two minutes before + v."""
    frame = planted(300)
    frame = pd.DataFrame({"u [V]": frame["a"], "v": frame["b"] / 9})
    frame["y [m]"] = 1 + 2 * frame["u [V]"].shift(2) + frame["v"]
    fit_model(frame, "y", max_lag=2).save(tmp_path / "model.json")
    data = json.loads((tmp_path / "model.json").read_text())
    assert [item["lag"] for item in data["inputs"]] == [2, 0]
    return tmp_path / "model.json"


@pytest.mark.parametrize("recipe", [{"degree": 2}, {"neurons": 3}])
def test_a_soft_sensor_gives_in_a_run_what_the_model_gave_on_the_table(recipe, tmp_path):
    frame = planted(300)
    frame.iloc[100, 0] = np.nan
    frame.to_parquet(tmp_path / "history.parquet")
    fit = fit_model(frame, "y", ["a", "b"], max_lag=10, **recipe)
    fit.save(tmp_path / "model.json")
    components = {
        "past": cosim.Source(file=tmp_path / "history.parquet", columns={"a": "a", "b": "b"}),
        "soft": {
            "type": "soft_sensor",
            "model": tmp_path / "model.json",
            "inputs": {"a": "past.a", "B": "past.b"},
        },
    }
    assert_allclose(simulate(components, 299 * 60, 60).signals["soft"], fit.rows["estimated"], rtol=1e-12)


def test_a_lagged_input_closes_a_loop_at_a_finer_period(model):
    components = {
        "u": {"type": "expression", "formula": "1.5 if isnan(soft) else soft"},
        "soft": {"type": "soft_sensor", "model": model, "every": "30 s", "inputs": {"v": 0}},
    }
    result = simulate(components, 360, 120, ["soft", "soft.outside"])
    assert_allclose(result.signals, [[np.nan, 0], [4, 0], [9, 1], [19, 1]])
    assert result.units["soft"] == "m"


def test_a_stale_input_gives_no_estimate(model):
    components = {
        "x": {"type": "source", "value": 0},
        "v": {
            "type": "link",
            "input": "x",
            "every": 60,
            "timeout": 90,
            "outages": [{"start": 150, "end": 290}],
        },
        "soft": {"type": "soft_sensor", "model": model, "inputs": {"u": 0}},
    }
    assert_allclose(simulate(components, 300, 60).signals["soft"], [np.nan, np.nan, 1, 1, np.nan, 1])


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({"format": 2}, {}, "format 2 needs a newer cosim"),
        ({"format": None}, {}, "no fitted model"),
        ({"polynomial": None, "network": {"format": 1}}, {}, "a network needs"),
        ({"inputs": [{"name": "u", "range": [0, 1]}]}, {}, "does not take these inputs"),
        ({"every": None}, {}, "Add `every`"),
        ({}, {"every": "50 s"}, "every: the model takes 'u .V.' from 2 min earlier"),
        ({}, {"inputs": {"vv": 1}}, "inputs.vv: no column 'vv'"),
        ({}, {"inputs": {"u": 1}}, "no signal 'v'"),
    ],
)
def test_a_soft_sensor_that_cannot_work_is_refused(model, change, options, message):
    model.write_text(json.dumps(json.loads(model.read_text()) | change))
    with pytest.raises(cosim.InputError, match=message):
        simulate({"soft": {"type": "soft_sensor", "model": model, "inputs": {"u": 1, "v": 1}, **options}})
