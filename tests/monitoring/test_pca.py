import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.decomposition import PCA

import cosim
from cosim.monitoring.pca import Pca
from tests.support import outside_data, problems_in, simulate

NAMES = list("abcde")
MIXING = np.array([[1, 1, 0, 1, 2], [0, 1, 1, -1, 1]])
SCALES = np.array([1, 10, 100, 0.1, 1])


def healthy(rows, seed):
    """Five signals of very different sizes that follow two hidden ones."""
    rng = np.random.default_rng(seed)
    values = (rng.normal(size=(rows, 2)) @ MIXING + 0.1 * rng.normal(size=(rows, 5)) + 7) * SCALES
    return pd.DataFrame(values, columns=NAMES).rename_axis("time")


@pytest.fixture
def stored(tmp_path):
    def store(data):
        data.to_csv(tmp_path / "healthy.csv")
        return tmp_path / "healthy.csv"

    return store


def test_the_statistics_are_those_of_scikit_learn(stored):
    training, new = healthy(300, 0), healthy(20, 1)
    found = cosim.detect(Pca(training=stored(training)), new)
    old, x = (((data - training.mean()) / training.std()).to_numpy() for data in (training, new))
    theirs = PCA(0.9).fit(old)
    scores = theirs.transform(x)
    assert found["t2"].to_numpy() == pytest.approx((scores**2 / theirs.explained_variance_).sum(axis=1))
    residuals = x - theirs.inverse_transform(scores)
    assert found[[f"q.{name}" for name in NAMES]].to_numpy() == pytest.approx(residuals**2)
    assert found["q"].to_numpy() == pytest.approx((residuals**2).sum(axis=1))
    assert found["t2_limit"].iloc[0] == pytest.approx(2 * 301 * 299 / 300 / 298 * stats.f.ppf(0.99, 2, 298))


@pytest.mark.parametrize("statistic", ["t2", "q"])
def test_a_limit_leaves_its_confidence_below_it(statistic, stored):
    found = cosim.detect(Pca(training=stored(healthy(5000, 0)), confidence=0.95), healthy(5000, 1))
    # The training and the test sample each add a binomial error of about 0.003.
    assert (found[statistic] > found[f"{statistic}_limit"]).mean() == pytest.approx(0.05, abs=0.013)


@pytest.mark.parametrize(("fault", "published"), [(1, [0.008, 0.003]), (4, [0.956, 0.038])])
def test_tennessee_eastman_missed_detection_rates(fault, published):
    """Russell, Chiang and Braatz (2000): 11 components, limits at the tenth-highest healthy value."""
    options = {"training": {"file": outside_data("tep_d00.dat"), "transpose": True}, "components": 11}
    normal = cosim.detect(Pca(**options), outside_data("tep_d00_te.dat"))
    t2_limit, q_limit = (float(np.sort(normal[name])[-10]) for name in ("t2", "q"))
    table = cosim.read_table(outside_data(f"tep_d0{fault}_te.dat"))
    missed = [
        1 - cosim.detect(Pca(**options, **limits), table)["alarm"].iloc[160:].mean()
        for limits in ({"t2_limit": t2_limit, "q_limit": np.inf}, {"t2_limit": np.inf, "q_limit": q_limit})
    ]
    print(f"fault {fault}: missed by T2 {missed[0]:.4f}, by Q {missed[1]:.4f}")
    assert missed == pytest.approx(published, abs=0.03)


def test_a_bias_within_the_normal_range_is_found_and_named(stored):
    new = healthy(60, 1)
    new.loc[30:, "b"] += 12  # under one standard deviation of b
    pca = {"type": "pca", "training": stored(healthy(500, 0)), "alarm_after": 3, "suspects": {"b": "ft2"}}
    found = cosim.detect(pca, new)
    assert found["suspect"].tolist() == [""] * 32 + ["ft2"] * 28
    assert set(cosim.detect(pca | {"candidates": ["a"]}, new)["suspect"]) == {"", "a"}


def test_an_extreme_that_keeps_the_correlations_shows_in_t2_alone(stored):
    new = pd.DataFrame([(7 + 6 * MIXING[0]) * SCALES], columns=NAMES)
    found = cosim.detect(Pca(training=stored(healthy(500, 0))), new).iloc[0]
    assert found["alarm"] and found["t2"] > found["t2_limit"] and found["q"] < found["q_limit"]


def test_rounding_raises_no_alarm_and_an_exact_relation_is_watched(stored):
    data = healthy(200, 0).assign(c=lambda d: d.a + d.b)[["a", "b", "c"]]
    pca = Pca(training=stored(data), variance=1, t2_limit=np.inf)
    assert not cosim.detect(pca, data)["alarm"].any()
    assert cosim.detect(pca, data.assign(c=data.c + 0.01))["alarm"].all()


def test_a_missing_value_holds_the_alarm(stored):
    new = healthy(3, 1).assign(a=[100, np.nan, 100])
    found = cosim.detect(Pca(training=stored(healthy(100, 0))), new)
    assert found["alarm"].tolist() == [1, 1, 1] and found["q"].isna().tolist() == [False, True, False]


def test_it_learns_from_the_chosen_whole_rows_and_says_so(stored):
    data = healthy(200, 0)
    data.loc[20, "a"], data.loc[150:, "b"] = np.nan, 1e6
    training = {"file": stored(data), "start": 10, "end": 109}
    sources = {
        name: {"type": "source", "value": float(7 * scale)} for name, scale in zip(NAMES, SCALES, strict=True)
    }
    result = simulate(sources | {"pca": {"type": "pca", "training": training}}, duration=1)
    notes = " ".join(result.events["detail"])
    assert "1 of 100 training rows" in notes and "2 components" in notes


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda d: d.assign(c=0.1), {}, "the column 'c' is constant at 0.1"),
        (lambda d: d.assign(c=0.0), {}, "the column 'c' is constant at 0"),
        (lambda d: d.head(5), {}, "5 columns need more rows"),
        (lambda d: d.assign(c=d.c.head(2)), {}, "lacking in 'c'"),
        (lambda d: d.assign(c="open"), {"inputs": ["a", "c"]}, "holds text"),
        (lambda d: d.drop(columns="c"), {"inputs": ["a", "c"]}, "'c'"),
        (lambda d: d.assign(c=2 * d.a), {"components": 5}, "only 4 independent"),
        (lambda d: d, {"training": healthy(9, 0)}, "Store this table first"),
        (lambda d: d, {"inputs": ["a"]}, "2 to 1000 signals"),
        (lambda d: d, {"inputs": ["a", "b", "a"]}, "twice"),
        (lambda d: d, {"components": 2, "variance": 0.5}, "not both"),
        (lambda d: d, {"candidates": ["aa"]}, "Did you mean 'a'"),
        (lambda d: d, {"q_limit": float("nan")}, "q_limit"),
    ],
)
def test_bad_training_data_and_options_are_explained(change, options, words, stored):
    pca = {"type": "pca", "training": stored(change(healthy(50, 0))), **options}
    (problem,) = problems_in(lambda: cosim.detect(pca, healthy(3, 1)))
    assert words in problem
