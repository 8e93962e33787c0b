import sys

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import cosim
from tests.support import problems_in

LAGS = {"a": 0.5, "b": 0.55, "c": 0.6, "e": 0.65}


def plant(rows, seed):
    """Four lags behind one load, which is by turns calm and rough. Rough spells break their correlation."""
    rng = np.random.default_rng(seed)
    time = np.arange(rows)
    load = np.sin(time / 20) + (time // 100 % 2) * rng.normal(size=rows)
    lagged = {name: signal.lfilter([1 - pole], [1, -pole], load) for name, pole in LAGS.items()}
    noisy = {name: values + 0.003 * rng.normal(size=rows) for name, values in lagged.items()}
    return pd.DataFrame({**noisy, "load": load}).rename_axis("time")


@pytest.fixture(scope="module")
def pca(tmp_path_factory):
    file = tmp_path_factory.mktemp("training") / "healthy.csv"
    plant(1000, 0).to_csv(file)
    options = {"inputs": list(LAGS), "disturbances": ["load"], "every": 1, "components": 1, "neurons": 8}
    return {"type": "adaptive_pca", "training": file, "window": 30, **options}


def test_the_network_runs_on_the_disturbances_alone(pca):
    data = plant(300, 1)
    found = cosim.detect(pca, data)
    assert (found["expected.c"] - data["c"].to_numpy()).std() < 0.1 * data["c"].std()
    broken = cosim.detect(pca, data.assign(c=data["c"].where(data.index == 0, 9.0)))
    pd.testing.assert_frame_equal(broken[["expected.c", "q_limit"]], found[["expected.c", "q_limit"]])


def test_the_limit_is_fitted_to_the_q_of_the_network_s_window(pca):
    data = plant(150, 1)
    found = cosim.detect(pca, data)
    twin = data.assign(**{name: found[f"expected.{name}"].to_numpy() for name in LAGS})
    q = cosim.detect({"type": "pca", "training": pca["training"], "components": 1}, twin)["q"].rolling(30)
    limit = q.var() / (2 * q.mean()) * stats.chi2.ppf(0.99, 2 * q.mean() ** 2 / q.var())
    assert found["q_limit"].to_numpy() == pytest.approx(limit.to_numpy(), nan_ok=True)


def test_it_finds_in_a_calm_spell_what_a_fixed_limit_misses(pca):
    data = plant(300, 1)
    data.loc[250:, "b"] += 0.6
    found = cosim.detect(pca, data)
    assert found["suspect"].tolist() == [""] * 269 + ["b"] * 31
    fixed = {"type": "pca", "training": pca["training"], "components": 1, "alarm_after": 20}
    assert not cosim.detect(fixed, data)["alarm"].any()


@pytest.mark.parametrize(("first", "suspect"), [(10, "b"), (20, "c")])
def test_the_first_residuals_diagnose(first, suspect, pca):
    data = plant(80, 1)
    data.loc[50:59, "b"] += 2
    data.loc[60:, "c"] += 5
    assert cosim.detect(pca | {"diagnose_from": first}, data)["suspect"].iloc[69] == suspect


def test_gaps_are_not_judged_and_a_reset_starts_afresh(pca):
    data = plant(100, 1).assign(button=lambda d: 1.0 * (d.index >= 60))
    data.loc[0, "a"] = data.loc[40, "load"] = data.loc[45, "b"] = np.nan
    found = cosim.detect(pca | {"reset": "button"}, data)
    assert np.flatnonzero(found["q"].isna()).tolist() == [0, 40, 45]
    assert np.flatnonzero(found["q_limit"].isna()).tolist() == [*range(30), *range(60, 89)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"every": 1.5}, "every: the training data have only 0 pairs of rows"),
        ({"disturbances": ["a"]}, "already listed"),
        ({"candidates": ["load"]}, "not among the inputs"),
    ],
)
def test_bad_options_are_explained(options, words, pca):
    (problem,) = problems_in(lambda: cosim.detect(pca | options, plant(5, 1)))
    assert words in problem


def test_a_missing_extra_is_told_before_any_run(pca, monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn", None)
    sources = {name: {"type": "source", "value": 0} for name in (*LAGS, "load")}
    (problem,) = problems_in(cosim.Scenario(duration=1, components={**sources, "pca": pca}).check)
    assert "needs the 'analysis' extra" in problem
