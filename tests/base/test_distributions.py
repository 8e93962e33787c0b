import math

import numpy as np
import pytest
from scipy import stats

from cosim.base.distributions import RandomDuration, RandomNumber

SIGMA = math.sqrt(math.log(1 + (2 / 5) ** 2))
CASES = [
    ({"exponential": 5}, stats.expon(scale=5)),
    ({"normal": [5, 2]}, stats.norm(5, 2)),
    ({"lognormal": [5, 2]}, stats.lognorm(SIGMA, scale=5 * math.exp(-(SIGMA**2) / 2))),
    ({"uniform": [2, 8]}, stats.uniform(2, 6)),
    ({"weibull": [2.5, 7]}, stats.weibull_min(2.5, scale=7)),
]


@pytest.mark.parametrize(("written", "reference"), CASES)
def test_draws_means_and_quantiles_agree_with_scipy(written, reference):
    distribution = RandomNumber.parse(written)
    draw = distribution.sampler(np.random.default_rng(1))
    assert stats.kstest([draw() for _ in range(20_000)], reference.cdf).pvalue > 1e-3
    assert distribution.mean == pytest.approx(reference.mean())
    shares = np.array([0.01, 0.5, 0.9])
    assert distribution.quantile(shares) == pytest.approx(reference.ppf(shares))


def test_lognormal_takes_the_mean_and_sd_of_the_value_itself():
    assert (CASES[2][1].mean(), CASES[2][1].std()) == pytest.approx((5, 2))


def test_a_duration_has_units_and_is_never_negative():
    draw = RandomDuration.parse({"normal": [0, "1 min"]}).sampler(np.random.default_rng(1))
    seconds = np.array([draw() for _ in range(10_000)]) / 1e9
    assert seconds.min() == 0
    assert seconds.mean() == pytest.approx(60 / math.sqrt(2 * math.pi), abs=4 * seconds.std() / 100)


def test_a_weibull_shape_is_no_duration():
    written = {"weibull": [2.0, "30 d"]}
    assert RandomDuration.parse(written).document() == written


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ({"exponental": 1}, "Did you mean 'exponential'"),
        ({"normal": 1}, r"\[mean, sd\]"),
        ({"normal": [1, -1]}, "cannot be negative"),
        ({"exponential": 0}, "above 0"),
        ({"uniform": [2, 1]}, "Swap"),
        ({"normal": [1, 1], "uniform": [0, 1]}, "one key"),
        ("much", "expected a number"),
    ],
)
def test_a_bad_distribution_says_why(written, message):
    with pytest.raises(ValueError, match=message):
        RandomNumber.parse(written)
