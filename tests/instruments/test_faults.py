import math
import pickle
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import cosim
from cosim.instruments.sensor import Sensor
from tests.instruments.support import DAY, column, history, script, sensor, source, states
from tests.support import simulate

AMMONIA = {
    "step": "15 min",
    "transitions": {
        "ok": {"failure": 0.0007, "calibration": 0.0043},
        "failure": {"ok": 0.0040},
        "wrong_gain": {"calibration": 0.0028},
        "calibration": {"ok": 0.2423, "wrong_gain": 0.0077},
    },
    "modes": {"wrong_gain": {"gain": {"normal": [2, 0.1]}}},
}
DRIFTING = {"transitions": {"ok": {"drift": "2 s"}}, "modes": {"drift": {"rate": 1}}}


def stays(changes, state):
    """The lengths of the finished stays in `state`, and the states that followed them."""
    pairs = [(b[0] - a[0], b[1]) for a, b in pairwise([(0, "ok"), *changes]) if a[1] == state]
    return map(np.array, zip(*pairs, strict=True))


def work(action, **options):
    return {"work": {"type": "maintenance", "assets": "it", "action": action, **options}}


def test_the_ammonia_sensor_spends_the_published_shares_in_its_states():
    names, steps = ["ok", "failure", "wrong_gain", "calibration"], 10_000_000
    matrix = np.array([[AMMONIA["transitions"][a].get(b, 0) for b in names] for a in names])
    matrix += np.diag(1 - matrix.sum(axis=1))
    exact = np.linalg.matrix_power(matrix, 2**20)[0]
    assert_allclose(exact, [0.805, 0.141, 0.039, 0.014], atol=0.001)
    # The variance of a share, from the chain's fundamental matrix (Kemeny and Snell).
    fundamental = np.linalg.inv(np.identity(4) - matrix + exact)
    errors = np.sqrt(exact * (2 * fundamental.diagonal() - 1 - exact) / steps)
    kpis = {name: {"type": "time_in", "signal": "it.state", "state": name, "share": True} for name in names}
    shares = sensor(5, steps * 900, "1 y", every="1 y", faults=AMMONIA, kpis=kpis).kpis[names].to_numpy()
    print("shares", shares, "exact", exact, "standard errors", errors)
    assert (abs(shares - exact) < 4 * errors).all()


def test_chances_per_step_compete_within_a_step():
    rows = {"ok": {"failure": 0.6, "stuck": 0.2}, "failure": {"ok": 1}, "stuck": {"ok": 1}}
    changes = history({"step": 10, "transitions": rows}, 100_000)
    lengths, following = stays(changes, "ok")
    observed = [
        np.sum((lengths == 10 * n) & (following == to)) for n in (1, 2) for to in ("failure", "stuck")
    ]
    expected = len(lengths) * np.array([0.6, 0.2, 0.12, 0.04, 0.04])
    assert stats.chisquare([*observed, len(lengths) - sum(observed)], expected).pvalue > 0.001
    assert set(next(stays(changes, "failure"))) == {10}


def test_the_earliest_time_wins():
    rows = {"ok": {"failure": {"exponential": 3}, "stuck": {"exponential": 6}}}
    rows |= {"failure": {"ok": "0 s"}, "stuck": {"ok": {"uniform": [0, 1]}}}
    lengths, following = stays(history({"transitions": rows}, 10_000), "ok")
    assert stats.kstest(lengths, stats.expon(0, 2).cdf).pvalue > 0.001
    assert stats.binomtest(np.sum(following == "failure"), len(following), 2 / 3).pvalue > 0.001


def test_chances_and_times_mix():
    rows = {"ok": {"failure": 0.3, "stuck": "2.5 s"}, "failure": {"ok": "0.1 s"}, "stuck": {"ok": "0.1 s"}}
    lengths, _ = stays(history({"step": 1, "transitions": rows}, 8000), "ok")
    observed = [np.isclose(lengths, length).sum() for length in (1, 2, 2.5)]
    assert stats.chisquare(observed, len(lengths) * np.array([0.3, 0.21, 0.49])).pvalue > 0.001


def test_a_row_may_hold_its_diagonal_and_its_order_changes_nothing():
    first = {"ok": {"failure": 0.2, "stuck": 0.01}, "failure": {"ok": 1}}
    second = {"failure": {"ok": 1}, "ok": {"stuck": 0.01, "ok": 0.79, "failure": 0.2}}
    assert history({"step": 1, "transitions": first}, 99) == history({"step": 1, "transitions": second}, 99)


def test_a_tiny_chance_is_no_trouble():
    assert history({"step": "1 y", "transitions": {"ok": {"failure": 5e-324}}}, "1000 y") == []


def test_magnitudes_are_drawn_on_each_entry():
    rows = {"ok": {"shift": "1 s"}, "shift": {"ok": "2 s"}}
    readings = column(
        sensor(0, 6000, faults={"transitions": rows, "modes": {"shift": {"bias": {"normal": [3, 2]}}}})
    )
    assert (readings[1::3] == readings[2::3]).all()
    assert stats.kstest(readings[1::3], stats.norm(3, 2).cdf).pvalue > 0.001


def test_a_script_with_an_end_stacks_on_the_chain():
    result = sensor(0, 7, faults=DRIFTING | script({"at": 4, "until": 6, "state": "shift", "bias": 10}))
    assert column(result).tolist() == [0, 0, 0, 1, 12, 13, 4, 5]
    assert states(result) == [(2, "drift"), (4, "shift"), (6, "drift")]


def test_a_script_without_an_end_takes_the_chains_place():
    faults = DRIFTING | script({"at": 4, "state": "shift", "bias": 10}, {"at": 6, "state": "ok"})
    assert column(sensor(0, 9, faults=faults)).tolist() == [0, 0, 0, 1, 10, 10, 0, 0, 0, 1]


@pytest.mark.parametrize(("forced", "reading"), [({"state": "ok"}, 5), ({"state": "shift", "bias": 1}, 6)])
def test_a_forced_state_hides_a_failure(forced, reading):
    faults = script({"at": 1, "state": "failure"}, {"at": 2, "until": 3, **forced})
    assert column(sensor(5, 3, faults=faults)).tolist() == [5, 0, reading, 0]


def test_one_scripted_state_hands_over_to_the_next():
    faults = script({"at": 3, "until": 5, "state": "stuck"}, {"at": 1, "until": 3, "state": "failure"})
    assert history(faults, 9) == [(1, "failure"), (3, "stuck"), (5, "ok")]


def test_work_ends_a_scripted_fault():
    faults = script({"at": 1, "until": 8, "state": "failure"})
    assert history(faults, 9, work("repair", at=[2], takes=1)) == [(1, "failure"), (3, "ok")]


def test_work_restarts_the_stay_and_the_chain_stands_still_offline():
    faults = {"transitions": {"ok": {"failure": "5 s"}}}
    assert history(faults, 20, work("calibrate", at=[4], takes=3)) == [
        (4, "calibration"),
        (7, "ok"),
        (12, "failure"),
    ]
    looked_at = history(faults, 20, work("inspect", at=[4], takes=3, offline=True))
    assert looked_at == [(4, "maintenance"), (7, "ok"), (8, "failure")]


@pytest.mark.parametrize("row", [{"failure": {"exponential": 20}}, {"failure": 0.05}])
def test_policies_meet_the_same_memoryless_faults(row):
    faults = {"step": 1, "transitions": {"ok": row, "failure": {"ok": "0 s"}}}
    alone = history(faults, 500)
    assert len(alone) > 20
    assert history(faults, 500, work("calibrate", every=7)) == alone


def test_minimal_repair_gives_the_weibull_process():
    # Under minimal repair, the cumulative hazards at the failures are a Poisson process of rate 1.
    faults = {"ageing": {"failure": {"weibull": [2, 10]}}}
    others = work("repair", when={"state": "failure"})
    times = np.array([time for time, state in history(faults, 500, others) if state == "failure"])
    assert len(times) == pytest.approx(2500, abs=4 * 50)
    assert stats.kstest(np.diff((times / 10) ** 2), stats.expon.cdf).pvalue > 0.001


@pytest.mark.parametrize("renewal", [{"action": "replace"}, {"action": "repair", "renews": True}])
def test_renewal_gives_weibull_lives_whatever_the_calibrations(renewal):
    others = work("calibrate", every=7) | {"fix": work(**renewal, when={"state": "failure"})["work"]}
    lives, _ = stays(history({"ageing": {"failure": {"weibull": [3, 10]}}}, 10_000, others), "ok")
    assert stats.kstest(lives, stats.weibull_min(3, 0, 10).cdf).pvalue > 0.001


def test_age_strikes_in_a_lesser_fault_but_not_in_a_worse_one():
    sharp = {"weibull": [1e6, 5]}
    assert history(DRIFTING | {"ageing": {"failure": sharp}}, 9)[-1] == (
        pytest.approx(5, abs=1e-3),
        "failure",
    )
    faults = {"transitions": {"ok": {"failure": "2 s"}}, "ageing": {"stuck": sharp}}
    assert history(faults, 9) == [(2, "failure")]


def test_abandoned_stays_do_not_pile_up():
    faults = {"transitions": {"ok": {"failure": {"uniform": ["1 y", "2 y"]}}}}
    components = {"it": {"type": "asset", "faults": faults}, **work("calibrate", every="1 h")}
    system = cosim.Scenario(duration="10 y", components=components, record={"every": "1 y"}).assemble()
    system.start()
    system.clock.run_before(100 * DAY * 10**9)
    assert len(system.clock._queue) < 30


def test_a_common_cause_strikes_each_with_its_own_magnitudes():
    components = {
        "x": source(0),
        "cause": {"type": "common_cause", "assets": ["a", "b"], "state": "shift", "at": [1], "lasts": 2},
    }
    for name, bias in (("a", 1), ("b", 2)):
        components[name] = {
            "type": "sensor",
            "input": "x",
            "every": 1,
            "faults": {"modes": {"shift": {"bias": bias}}},
        }
    result = simulate(components, 3)
    assert [column(result, name).tolist() for name in ("a", "b", "cause")] == [
        [0, 1, 1, 0],
        [0, 2, 2, 0],
        [0, 1, 1, 1],
    ]


def test_a_common_cause_hits_by_chance_and_the_chain_goes_on_from_there():
    asset = {"type": "asset", "faults": {"transitions": {"failure": {"ok": "1 s"}}}}
    cause = {"type": "common_cause", "assets": ["a", "b"], "every": 10, "probability": 0.3}
    result = simulate({"a": asset, "b": asset, "cause": cause}, 20_005, 20_005)
    a, b = ({time for time, state in states(result, name) if state == "failure"} for name in "ab")
    assert stats.binomtest(len(a), 2000, 0.3).pvalue > 0.001
    assert stats.binomtest(len(a & b), 2000, 0.09).pvalue > 0.001


@pytest.mark.parametrize("lasts", [None, 5])
def test_a_common_cause_leaves_a_worse_fault(lasts):
    cause = {"cause": {"type": "common_cause", "assets": "it", "state": "stuck", "at": [2], "lasts": lasts}}
    assert history(script({"at": 1, "state": "failure"}), 3, cause) == [(1, "failure")]


def test_a_common_cause_that_lasts_waits_beneath_a_worse_one():
    cause = {"type": "common_cause", "assets": "it", "lasts": 4}
    causes = {
        "cut": cause | {"state": "no_signal", "at": 2},
        "frost": cause | {"state": "stuck", "at": "4 s"},
    }
    assert history({}, 10, causes) == [(2, "no_signal"), (6, "stuck"), (8, "ok")]


def test_settings_survive_their_document_and_pickling():
    faults = AMMONIA | script({"at": "1 d", "state": "failure", "output": math.nan})
    faults["transitions"] = faults["transitions"] | {"stuck": {"ok": cosim.Duration.parse(1)}}
    for curve in ([1, 2], [[0, 0], [1, 2]], "2 * x"):
        settings = Sensor(input="x", every=1, curve=curve, faults=faults)
        assert Sensor.parse(settings.document()) == settings == pickle.loads(pickle.dumps(settings))
    assert settings.faults.times("stuck")["ok"].mean == 1
