import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import cosim
from cosim.analysis.detection import detect, tune_limit
from cosim.monitoring.alarm_balance import AlarmBalance
from cosim.monitoring.cusum import Cusum
from cosim.monitoring.divergence import Divergence
from cosim.monitoring.ewma import Ewma
from cosim.monitoring.hampel import Hampel
from cosim.monitoring.moving_limits import MovingLimits
from cosim.monitoring.quartiles import Quartiles
from cosim.monitoring.samples import Band
from cosim.monitoring.shewhart import Shewhart
from tests.monitoring.support import frame, steps
from tests.support import problems_in

STANDARD = {"input": "x", "mean": 0, "sd": 1}
X = pd.Series(50 + np.random.default_rng(1).standard_t(3, 300))

# Average run lengths at shifts of 0, 0.5, 1 and 2 standard deviations. CUSUM and EWMA are from Montgomery,
# Introduction to Statistical Quality Control (EWMA after Lucas and Saccucci, 1990).
SHIFTS = (0, 0.5, 1, 2)
RUN_LENGTHS = {
    "cusum-4": (Cusum(**STANDARD, shift=1, limit=4), (168, 26.6, 8.38, 3.34)),
    "cusum-5": (Cusum(**STANDARD, shift=1, limit=5), (465, 38.0, 10.4, 4.01)),
    "ewma-0.1": (Ewma(**STANDARD, weight=0.1, limit=2.814), (500, 31.3, 10.3, 4.36)),
    "ewma-0.25": (Ewma(**STANDARD, weight=0.25, limit=2.998), (500, 48.2, 11.1, 3.61)),
    "shewhart": (Shewhart(**STANDARD), [1 / (stats.norm.sf(3 - d) + stats.norm.sf(3 + d)) for d in SHIFTS]),
}


def run_lengths(chart, shift, runs):
    rng, band, lengths = np.random.default_rng(0), Band(0, 0, 1), []
    plot, length = chart.plot(), 0
    while len(lengths) < runs:
        for sample in rng.normal(shift, 1, 5000).tolist():
            statistic, lower, upper = plot(sample, band)
            length += 1
            if not lower <= statistic <= upper:
                lengths.append(length)
                plot, length = chart.plot(), 0
    return np.array(lengths)


@pytest.mark.parametrize("name", RUN_LENGTHS)
def test_average_run_lengths_match_the_published_tables(name):
    chart, published = RUN_LENGTHS[name]
    for shift, expected in zip(SHIFTS, published, strict=True):
        lengths = run_lengths(chart, shift, 2000)
        print(
            f"{name} at {shift}: {lengths.mean():.4g} +- {stats.sem(lengths):.2g}, published {expected:.4g}"
        )
        assert lengths.mean() == pytest.approx(expected, abs=3.5 * stats.sem(lengths) + 0.002 * expected)


def limits_by_pandas(chart):
    rolling = X.rolling(chart.window or 1)
    if isinstance(chart, Hampel):
        low = high = rolling.median()
        spread = rolling.apply(lambda window: stats.median_abs_deviation(window, scale=1 / 1.4826), raw=True)
    elif isinstance(chart, Quartiles):
        low, high = ((rolling if chart.window else X).quantile(share) + 0 * X for share in (0.25, 0.75))
        spread = high - low
    else:
        low = high = rolling.mean()
        spread = rolling.std()
    if isinstance(chart, MovingLimits):
        judged = X.where(spread.notna()).rolling(chart.history, 1)
        margin = chart.typical * spread.rolling(chart.history, 1).median() + chart.span * (
            judged.max() - judged.min()
        )
        low, high = low - margin, high + margin
    return low - chart.limit * spread, high + chart.limit * spread


@pytest.mark.parametrize(
    "chart",
    [
        Hampel(input="x", window=21, centred=True),
        Hampel(input="x", window=20),
        MovingLimits(input="x", window=20, limit=1, typical=1, span=0.01, history=50),
        Quartiles(input="x", learn="all"),
        Quartiles(input="x", window=30),
        Shewhart(input="x", window=40, limit=2),
    ],
    ids=["I", "II", "III", "VI", "VII", "shewhart"],
)
def test_limits_agree_with_pandas(chart):
    found, (lower, upper) = detect(chart, frame(x=X)), limits_by_pandas(chart)
    judged = X.shift(10) if chart.centred else X
    np.testing.assert_allclose(found["low"], lower)
    np.testing.assert_allclose(found["high"], upper)
    assert found["alarm"].tolist() == ((judged < lower) | (judged > upper)).tolist()
    assert found[["above", "below"]].iloc[-1].tolist() == [(judged > upper).sum(), (judged < lower).sum()]
    assert found["alarm"].any()


@pytest.mark.parametrize("baseline", [{"learn": "all"}, {"window": 30}], ids=["IV", "V"])
def test_the_papers_cumulative_sums(baseline):
    samples = X.rolling(30) if "window" in baseline else X
    z, sums, expected = ((X - samples.mean()) / samples.std()).dropna(), np.zeros(2), []
    for value in z:
        sums = np.maximum(0, sums + np.array([value, -value]) - 0.5)
        expected.append((sums > 2).any())
        sums[sums > 2] = 0
    found = detect(Cusum(input="x", shift=1, limit=2, rezero=True, **baseline), frame(x=X))
    assert found["alarm"].iloc[z.index].tolist() == expected
    assert any(expected)


def test_ewma_learns_and_then_agrees_with_pandas():
    found = detect(Ewma(input="x", learn=100, weight=0.1), frame(x=X))
    expected = pd.Series([X[:100].mean(), *X[100:]]).ewm(alpha=0.1, adjust=False).mean()[1:]
    assert found["statistic"].iloc[:100].isna().all()
    np.testing.assert_allclose(found["statistic"].iloc[100:], expected)
    assert found["high"].iloc[-1] == pytest.approx(X[:100].mean() + 3 * X[:100].std() * math.sqrt(0.1 / 1.9))


def test_hampel_replaces_an_outlier_by_the_median():
    found = detect(Hampel(input="x", window=5), frame(x=[1, 2, 3, 4, 5, 90, math.nan, 6]))
    np.testing.assert_array_equal(found["value"].iloc[4:], [5, 4, math.nan, 6])


@pytest.mark.parametrize("kind", [Shewhart, Ewma, Cusum, Hampel, Quartiles, MovingLimits])
def test_online_and_offline_agree_through_gaps(kind):
    values = X.mask(X.index % 17 == 5)
    chart = kind(input="x", window=30, limit=1, alarm_after=1, clear_after=2)
    offline = detect(chart, frame(x=values))
    record = {"every": 1, "signals": [f"chart.{port}" for port in offline]}
    scenario = cosim.Scenario(duration=299, components={"x": steps(*values), "chart": chart}, record=record)
    pd.testing.assert_frame_equal(scenario.run().signals.set_axis(offline.columns, axis=1), offline)
    assert offline["alarm"].any()


@pytest.mark.parametrize("kind", [Shewhart, Ewma, Cusum, Hampel, Quartiles, MovingLimits])
def test_a_constant_raises_no_alarm(kind):
    assert not detect(kind(input="x", window=30), frame(x=[0.1] * 200))["alarm"].any()


def test_a_reset_empties_the_sums_but_keeps_what_was_learnt():
    table = frame(x=[-1, 0, 1, 9, 0, 0], button=[0, 0, 0, 0, 0, 1])
    assert detect(Cusum(input="x", learn=3, reset="button"), table)["statistic"].tolist()[3:] == [8.5, 8, 0]


def test_the_whole_record_is_not_known_online():
    scenario = cosim.Scenario(duration=9, components={"x": steps(1), "c": Quartiles(input="x", learn="all")})
    with pytest.raises(cosim.InputError, match=r"c\.learn: `all` needs future samples"):
        scenario.check()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "exactly one of `window`, `learn`, `mean` with `sd`"),
        ({"mean": 1}, "go together"),
        ({"window": 10}, "could never alarm"),
        ({"window": 20, "centred": True}, "odd length"),
        ({"learn": "all"}, "show no spread"),
    ],
)
def test_charts_that_cannot_work_are_refused(options, message):
    with pytest.raises(cosim.InputError, match=message):
        detect(Shewhart(input="x", **options), frame(x=[1, 1, 1]))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [1, 2, 1, 1]),
        ({"count": "sum"}, [1, 2, 3, 3]),
        ({"forgetting": 0.5}, [1, 1.5, -0.25, -0.125]),
        ({"every": 2}, [1, 1, 1, 1]),
    ],
)
def test_alarm_balance(options, expected):
    components = {
        "x": steps(4, 4, -4, 0),
        "c": Shewhart(**STANDARD),
        "b": AlarmBalance(charts=["c"], **options),
    }
    scenario = cosim.Scenario(
        duration=3, components=components, record={"every": 1, "signals": ["b.balance"]}
    )
    assert scenario.run().signals["b.balance"].tolist() == expected


def test_a_balance_suspects_the_chart_that_added_most():
    table = frame(**{"p.above": [1, 1, 1], "p.below": [0, 0, 0], "q.above": [0, 0, 0], "q.below": [0, 2, 4]})
    assert detect(AlarmBalance(charts=["p", "q"], limit=2), table)["suspect"].tolist() == ["", "", "q"]


def test_divergence_ignores_what_both_units_share():
    found = detect(Divergence(inputs=["a", "b"], limit=2), frame(a=[5, 1, math.nan, 0], b=[6, -4, 0, 0]))
    assert found["suspect"].tolist() == ["", "b", "b", ""]
    np.testing.assert_array_equal(found["divergence"], [1, 5, math.nan, 0])


@pytest.mark.parametrize(("share", "allowed"), [(0.01, 3), (0.05, 15), (0, 0)])
def test_a_tuned_limit_is_the_order_statistic(share, allowed):
    tuned = tune_limit(Shewhart(input="x", mean=50, sd=1), frame(x=X), share)
    least = np.sort(abs(X - 50))[-1 - allowed]
    assert least <= tuned.limit <= least * 1.002


def test_tuning_leaves_out_the_rows_that_were_not_judged():
    tuned = tune_limit({"type": "ewma", "input": "x", "learn": 200}, frame(x=X), 0.1)
    assert 8 <= detect(tuned, frame(x=X))["alarm"].sum() <= 10


def test_the_base_of_charts_is_no_type():
    (problem,) = problems_in(
        lambda: cosim.detect({"type": "chart", "input": "x", "learn": 2}, frame(x=[1, 2]))
    )
    assert "unknown type 'chart'" in problem
