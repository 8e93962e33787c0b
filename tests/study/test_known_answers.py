"""Whole studies of problems whose answers are known."""

import numpy as np
import pytest
from scipy import integrate, stats

import cosim
from cosim.study import Study, run_study
from tests.study.support import write_study

pytestmark = pytest.mark.usefixtures("inline")


def machine(life, duration, **more):
    components = {"pump": {"type": "asset", "faults": {"transitions": {"ok": {"failure": life}}}}, **more}
    kpis = {"up": {"type": "availability", "assets": ["pump"]}}
    return cosim.Scenario(duration=duration, components=components, kpis=kpis)


def test_the_intervals_cover_a_known_answer_95_times_in_100():
    """A life that is exponential with mean T fails within T with chance 1 - 1/e, and is up for that share.

    Each of 40 pumps under each of 20 seeds is a study of its own. No interval from 20 values covers exactly
    95 %, so scipy's give the share to expect.
    """
    size, truth, pumps = 20, 1 - np.exp(-1), [f"pump{n}" for n in range(40)]
    pump = {"type": "asset", "faults": {"transitions": {"ok": {"failure": {"exponential": "1 d"}}}}}
    kpis = {f"{p}_failed": {"type": "count", "signal": f"{p}.state", "state": "failure"} for p in pumps}
    kpis |= {f"{p}_up": {"type": "availability", "assets": [p]} for p in pumps}
    scenario = cosim.Scenario(duration="1 d", components=dict.fromkeys(pumps, pump), kpis=kpis)
    summary = Study(scenario=scenario, replicates=size, vary={"seed": range(20)}).run().summary

    wilson = [stats.binomtest(hits, size).proportion_ci(method="wilson") for hits in range(size + 1)]
    ups = np.minimum(np.random.default_rng(0).exponential(size=(size, 100_000)), 1)
    expected = {
        "failed": stats.binom.pmf(range(size + 1), size, truth) @ [a <= truth <= b for a, b in wilson],
        "up": np.mean(stats.ttest_1samp(ups, truth).pvalue > 0.05),
    }
    for kpi, share in expected.items():
        rows = summary[summary["kpi"].str.endswith(kpi)]
        assert set(rows["probability"]) == {kpi == "failed"}
        assert share == pytest.approx(0.95, abs=0.015)
        centre, reach = (rows["ci_high"] + rows["ci_low"]) / 2, (rows["ci_high"] - rows["ci_low"]) / 2
        narrow, covered, wide = ((abs(centre - truth) <= factor * reach).sum() for factor in (0.75, 1, 1.25))
        print(f"{kpi}: {covered} of {len(rows)}, and {share:.1%} expected")
        least, most = stats.binom.interval(0.999, len(rows), share)
        assert least <= covered <= most
        assert narrow < least and most < wide  # intervals that were a quarter off would be noticed


def test_the_best_age_of_replacement_is_found():
    """The cost rate at age T is (planned x R(T) + unplanned x F(T)) / the integral of R up to T."""
    life, ages, days = stats.weibull_min(3, scale=100), [20, 30, 40, 55, 70, 100], 10_000
    rates = [(life.sf(age) + 10 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0] for age in ages]
    policy = {"type": "maintenance", "assets": ["pump"], "action": "replace"}
    scenario = machine(
        {"weibull": [3, "100 d"]},
        f"{days} d",
        planned=policy | {"age": "1 d", "cost": 1},
        unplanned=policy | {"when": {"state": "failure"}, "cost": 10},
    ).override({"kpis.cost": {"type": "maintenance_cost"}})
    vary = {"components.planned.age": [f"{age} d" for age in ages]}
    result = Study(scenario=scenario, replicates=20, vary=vary, objective={"minimize": "cost"}).run()
    cost = result.summary.query("kpi == 'cost'")
    print(result, cost["mean"].to_numpy() / days, np.array(rates), sep="\n")
    assert result.best == f"planned.age={ages[np.argmin(rates)]} d"
    assert (abs(cost["mean"] - days * np.array(rates)) < 4 * cost["sd"] / np.sqrt(20)).all()


def test_pairing_narrows_the_interval_of_a_difference():
    lives = [{"exponential": "10 d"}, {"exponential": "11 d"}]
    vary = {"components.pump.faults.transitions.ok.failure": lives}
    result = Study(scenario=machine(lives[0], "10 d"), replicates=100, vary=vary).run()
    first, second = (part["up"] for _, part in result.results.groupby("case", sort=False))
    unpaired = stats.ttest_ind(second, first, equal_var=False).confidence_interval()
    row = result.summary.query("kpi == 'up'").iloc[1]
    print(f"paired {row.difference_low:.4f} to {row.difference_high:.4f}; unpaired {unpaired}")
    assert row.difference_high - row.difference_low < (unpaired.high - unpaired.low) / 5
    assert unpaired.low < 0 < row.difference_low
    truth = 1.1 * (1 - np.exp(-1 / 1.1)) - (1 - np.exp(-1))
    assert abs(row.difference - truth) < row.difference_high - row.difference_low


def test_sampled_values_fill_a_hypercube_that_all_cases_share_and_that_grows(folder):
    study = write_study(
        folder,
        "replicates: 8\ncases: {a: , b: {kpis.y.end: 1 s}}\noverrides: {components.x.sd: 0}\n"
        "sample: {components.x.mean: {normal: [5, 2]}, duration: {uniform: [1 min, 2 min]}}",
    )
    first = run_study(study, out="out").results
    a, b = (part for _, part in first.groupby("case"))
    assert sorted((8 * stats.norm(5, 2).cdf(a["y"])).astype(int)) == list(range(8))
    assert sorted(((a["duration"] - 60) / 7.5).astype(int)) == list(range(8))
    assert list(a["y"]) == list(a["components.x.mean"]) == list(b["y"])
    grown = run_study(study, out="out", replicates=12).results
    assert grown.query("replicate < 8").reset_index(drop=True).equals(first)
    added = grown.query("replicate >= 8 and case == 'a'")
    assert sorted((4 * stats.norm(5, 2).cdf(added["y"])).astype(int)) == list(range(4))
