"""Intervals, rankings and the stopping rule against closed forms, scipy, and their promised error rates."""

import math

import numpy as np
import pytest
from scipy import stats

from cosim.study import intervals, stopping
from cosim.study.goals import Constraint, Objective, Until
from cosim.study.jobs import Outcome
from cosim.study.ranking import rank
from cosim.study.summary import summarise
from tests.study.support import ledger_of

LOWEST = Objective(minimize="y")


def outcomes(*counts):
    return np.repeat([1.0, 0.0], counts)


def pairs(both, gains, losses, neither):
    counts = both, gains, losses, neither
    return np.repeat([1.0, 1, 0, 0], counts), np.repeat([1.0, 0, 1, 0], counts)


def filled(values):
    ledger = ledger_of(y=values[:, :1])
    ledger.resize(values.shape[1])
    ledger.values["y"][:] = values
    return ledger


def test_means_and_paired_differences_agree_with_scipy():
    a, b = np.random.default_rng(1).normal(size=(2, 12))
    assert intervals.mean(a, False)[2:] == pytest.approx(stats.ttest_1samp(a, 0).confidence_interval())
    assert intervals.difference(a, b, False)[2:] == pytest.approx(stats.ttest_rel(a, b).confidence_interval())


@pytest.mark.parametrize("hits", [0, 1, 17, 40])
def test_probabilities_agree_with_scipy(hits):
    expected = stats.binomtest(hits, 40).proportion_ci(method="wilson")
    assert intervals.mean(outcomes(hits, 40 - hits), True)[2:] == pytest.approx(expected)


def test_paired_probabilities_match_the_closed_forms_of_the_score_test():
    z = stats.norm.ppf(0.975)
    reach = z * z / (30 + z * z)
    assert intervals.difference(*pairs(10, 0, 0, 20), True)[1:] == pytest.approx((0, -reach, reach))
    assert intervals.difference(*pairs(0, 30, 0, 0), True)[1:] == pytest.approx((1, 1 - 2 * reach, 1))
    for gains in range(1, 15):  # at a difference of 0 it is McNemar's test
        low = intervals.difference(*pairs(5, gains, 2, 20), True).low
        assert (low > 0) == ((gains - 2) / math.sqrt(gains + 2) > z)


@pytest.mark.parametrize("p", [0.002, 0.02, 0.1, 0.5, 0.97])
def test_the_exact_coverage_for_a_probability_is_near_95_percent(p):
    found = [intervals.mean(outcomes(hits, 200 - hits), True) for hits in range(201)]
    coverage = stats.binom.pmf(range(201), 200, p) @ [each.low <= p <= each.high for each in found]
    assert 0.93 < coverage < 0.97


@pytest.mark.parametrize(("gain", "loss"), [(0.02, 0.001), (0.1, 0.1), (0.3, 0.05), (0.9, 0.01)])
def test_the_exact_coverage_for_paired_probabilities_is_at_least_near_95_percent(gain, loss):
    n, coverage = 40, 0
    for gains in range(n + 1):
        for losses in range(n + 1 - gains):
            chance = stats.binom.pmf(gains, n, gain) * stats.binom.pmf(losses, n - gains, loss / (1 - gain))
            if chance > 1e-7:
                found = intervals.difference(*pairs(0, gains, losses, n - gains - losses), True)
                coverage += chance * (found.low <= gain - loss <= found.high)
    assert 0.93 < coverage < 0.999


def test_few_missing_constant_and_infinite_values_claim_nothing_false():
    nan, inf = math.nan, math.inf
    ledger = ledger_of(
        y=[[1, 2, 6], [nan, 3, nan], [0.1, 0.1, 0.1], [nan] * 3, [inf, 1, 2], [1, 2, 6], [nan, 4, 9]]
    )
    _, one, constant, none, infinite, same, two = summarise(ledger, "a").to_pylist()
    assert (one["n"], one["missing"], one["mean"], one["difference"], one["verdict"]) == (
        1,
        2,
        3,
        1,
        "unknown",
    )
    assert np.isnan([one["ci_low"], none["mean"], infinite["ci_high"]]).all()
    assert (constant["ci_low"], constant["mean"], constant["ci_high"], constant["sd"]) == (0.1, 0.1, 0.1, 0)
    assert (infinite["mean"], infinite["median"], same["verdict"]) == (inf, 2, "same")
    assert (two["pairs"], two["difference"], two["verdict"]) == (2, 2.5, "unclear")


def test_only_a_kpi_of_zeros_and_ones_without_a_unit_is_a_probability():
    assert intervals.is_probability(np.array([0, 1, math.nan]), "")
    assert not intervals.is_probability(np.zeros(3), "m3")
    assert not intervals.is_probability(np.array([0, 1, 2.0]), "")


def test_among_ten_equal_cases_a_given_one_is_rarely_called_worse_and_a_winner_is_rarely_named():
    rng, trials = np.random.default_rng(2), 400
    dropped = winners = 0
    for _ in range(trials):
        verdicts = {
            entry.case: entry.verdict for entry in rank(filled(rng.normal(size=(10, 15))), LOWEST, {})
        }
        dropped += verdicts["a"] == "worse"
        winners += "tie" not in verdicts.values()
    assert max(dropped, winners) <= stats.binom.ppf(0.999, trials, 0.05)


def test_constraints_exclude_cases_and_show_how_sure_that_is():
    noise = np.tile([-1, 1], 10)
    ledger = ledger_of(
        y=[mean + noise for mean in (1, 2, 3, 4)], z=[mean + noise for mean in (9, 5.1, 4.9, 1)]
    )
    found = [(e.case, e.constraints, e.verdict) for e in rank(ledger, LOWEST, {"z": Constraint(max=5)})]
    assert found == [
        ("c", "probably met", "best"),
        ("d", "met", "worse"),
        ("a", "broken", "excluded"),
        ("b", "probably broken", "excluded"),
    ]
    assert rank(ledger, Objective(maximize="y"), {})[0].case == "d"


def test_values_that_are_all_the_same_are_not_taken_for_certainty_early():
    until = Until(kpi="y", within=1)
    assert [stopping.excess(until, filled(np.full((1, n), 7.0)), "a") for n in (20, 60)] == [math.inf, 0]


def test_a_kpi_that_few_runs_give_is_waited_for_unless_they_fail():
    until = Until(kpi="y", within=1)
    known = np.tile([-1.0, 1], 30)
    early, late = (ledger_of(y=[known[:n], [math.nan] * n]) for n in (20, 60))
    assert stopping.excess(until, early, "a") == math.inf
    assert stopping.excess(until, late, "a") < 1
    for replicate in range(20):
        early.enter(Outcome(1, replicate, "no luck"))
    assert stopping.excess(until, early, "a") < 1


def test_a_broken_constraint_excludes_a_case_though_another_has_no_value():
    ledger = ledger_of(y=[[1, 2]], z=[[math.nan] * 2])
    (entry,) = rank(ledger, LOWEST, {"y": Constraint(min=99), "z": Constraint(max=1)})
    assert (entry.constraints, entry.verdict) == ("broken", "excluded")


def test_stopping_on_the_width_keeps_the_coverage():
    rng, until, trials = np.random.default_rng(3), Until(kpi="y", within=0.2), 600
    covered, sizes = 0, []
    for _ in range(trials):
        values, n, wanted = rng.normal(size=(1, 1000)), 0, 2
        while wanted > n:
            n = wanted
            wanted = stopping.next_stage(until, n, stopping.excess(until, filled(values[:, :n]), "a"))
        found = intervals.mean(values[0, :n], False)
        assert found.high - found.low <= 0.4
        covered += found.low <= 0 <= found.high
        sizes.append(n)
    assert covered >= stats.binom.ppf(0.001, trials, 0.95)
    assert np.mean(sizes) == pytest.approx((1.96 / 0.2) ** 2, rel=0.2)
