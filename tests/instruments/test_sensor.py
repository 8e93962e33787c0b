import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal, stats

import cosim
from tests.instruments.support import column, line, script, sensor, source, states
from tests.support import simulate

NAN = math.nan
STEP = [[0, 0], [60, 1]]


def test_it_samples_and_holds():
    assert column(sensor(line(10), every=4)).tolist() == [0, 0, 0, 0, 4, 4, 4, 4, 8, 8, 8]


def test_noise_is_normal_and_white():
    noise = column(sensor(5, duration=20_000, noise=0.5)) - 5
    assert stats.kstest(noise, stats.norm(0, 0.5).cdf).pvalue > 0.001
    assert abs(np.corrcoef(noise[1:], noise[:-1])[0, 1]) < 4 / math.sqrt(len(noise))


@pytest.mark.parametrize(
    ("given", "expected"),
    [({"uniform": [-0.1, 0.1]}, stats.uniform(-0.1, 0.2)), ({"exponential": 2}, stats.expon(0, 2))],
)
def test_noise_may_be_any_distribution(given, expected):
    noise = column(sensor(0, duration=5000, noise=given))
    assert stats.kstest(noise, expected.cdf).pvalue > 0.001
    assert (expected.pdf(noise) > 0).all()


def test_a_bare_number_is_the_normal_noise_of_that_standard_deviation():
    assert_array_equal(column(sensor(noise=0.5)), column(sensor(noise={"normal": [0, 0.5]})))


def test_the_range_clips_after_the_noise():
    readings = column(sensor(0, duration=4000, noise=1, range=[0, 1]))
    assert (readings.min(), readings.max()) == (0, 1)
    assert np.mean(readings == 0) == pytest.approx(0.5, abs=4 * 0.5 / math.sqrt(4001))


def test_resolution_gives_the_numbers_as_written_and_stays_in_range():
    given = [[0, 0.31], [1, -0.26], [2, NAN], [3, 9]]
    assert_array_equal(column(sensor(given, 3, resolution=0.1, range=[-1, 0.98])), [0.3, -0.3, NAN, 0.98])


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        ([1, 2, 3], [1, 6, 17, 34]),
        (np.array([1.0, 2.0, 3.0]), [1, 6, 17, 34]),
        ("1 + 2 * x + 3 * x^2", [1, 6, 17, 34]),
        ([[0.5, 1], [1.5, 3], [2.5, 4]], [0, 2, 3.5, 4.5]),
    ],
)
def test_curves(curve, expected):
    assert_allclose(
        column(sensor([[0, 0], [1, 1], [2, 2], [3, 3], [4, NAN]], 4, curve=curve)), [*expected, NAN]
    )


def test_the_curve_comes_before_the_lag():
    assert column(sensor([[0, 0], [1, 2]], 2, curve="x^2", lag=1))[-1] == pytest.approx(4 * (1 - 1 / math.e))


@pytest.mark.parametrize("order", [1, 2, 8])
def test_the_lag_is_exact_for_an_input_that_changes_between_samples(order):
    inputs = np.random.default_rng(order).normal(size=101)
    inputs[0] = 0
    system = signal.ZerosPolesGain([], [-1 / 2.5] * order, 2.5**-order)
    _, expected, _ = signal.lsim(system, inputs, np.arange(101.0), interp=False)
    result = sensor([[t, value] for t, value in enumerate(inputs)], 100, 10, every=10, lag=2.5, order=order)
    assert_allclose(column(result), expected[::10], atol=1e-10)


@pytest.mark.parametrize("order", [1, 3])
def test_the_lag_is_exact_for_a_ramp(order):
    times = np.arange(0, 51.0, 10)
    _, expected, _ = signal.lsim(signal.ZerosPolesGain([], [-1 / 7] * order, 7.0**-order), times, times)
    assert_allclose(column(sensor(line(50), 50, 10, every=10, lag=7, order=order)), expected, atol=1e-9)


@pytest.mark.parametrize("order", [1, 2, 8, 20])
def test_t90(order):
    assert column(sensor(STEP, 90, 30, every=30, t90=30, order=order))[-1] == pytest.approx(0.9)


@pytest.mark.parametrize("gap", [NAN, math.inf])
def test_a_gap_does_not_poison_the_lag(gap):
    readings = column(sensor([[1, 0], [2, 1], [3, gap], [5, 1]], 6, lag=1))
    assert_allclose(readings, [NAN, 0, 0, NAN, NAN, 1 - math.exp(-1), 1 - math.exp(-2)])


@pytest.mark.parametrize(("preset", "minutes"), [("A", 1), ("B0", 10), ("C0", 20)])
def test_classes_reach_90_percent_in_their_time(preset, minutes):
    readings = column(sensor(STEP, 60 + 60 * minutes, 60, every=None, preset=preset, noise=0))
    assert readings[-1] == pytest.approx(0.9, abs=1e-4)


@pytest.mark.parametrize("kind", ["B", "C"])
def test_classes_with_a_hold(kind):
    held, plain = (column(sensor(STEP, 1440, 60, every=60, preset=kind + n, noise=0)) for n in "10")
    assert_allclose(held, np.repeat(plain[::5], 5), atol=1e-12)


def test_class_d_reports_half_an_hour_late():
    readings = column(sensor(line(7200), 5400, 900, every=None, preset="D", noise=0))
    assert_array_equal(readings, [NAN, NAN, 0, 0, 1800, 1800, 3600])


def test_a_class_has_the_noise_of_its_range():
    readings = column(sensor(5, 5000, preset="A", range=[0, 20]))
    assert readings.std() == pytest.approx(0.5, rel=4 / math.sqrt(2 * 5000))


@pytest.mark.parametrize(("average", "expected"), [(4, [0, 8, 18]), (10, [0, 5, 15]), (15, [0, 5, 12.5])])
def test_averaging(average, expected):
    assert_allclose(column(sensor(line(20), 20, 10, every=10, average=average)), expected)


def test_an_average_of_a_formula_of_time_comes_from_its_own_window():
    analyser = {"type": "sensor", "input": "x", "every": 3600, "average": 15}
    result = simulate({"x": {"type": "expression", "formula": "time"}, "it": analyser}, 3600, 3600)
    assert 3585 <= column(result)[-1] <= 3600


def test_averaging_a_lag():
    # The mean of 1 - (1 + t) exp(-t) from 1 to 3.
    expected = 1 - (3 * math.exp(-1) - 5 * math.exp(-3)) / 2
    assert column(sensor([[0, 0], [1, 1]], 4, 4, every=4, lag=1, order=2, average=2))[-1] == pytest.approx(
        expected
    )


def test_averaging_leaves_gaps_out():
    given = [[0, 2], [2, NAN], [8, 4], [10, NAN], [25, 1]]
    assert_allclose(column(sensor(given, 30, 10, every=10, average=10)), [2, 3, NAN, 1])


def test_an_analyser_averages_and_reports_later():
    result = sensor(line(60), 50, 5, every=20, average=10, delay=5)
    assert_allclose(column(result), [NAN, *[0] * 4, *[15] * 4, 35, 35])
    assert_allclose(column(result, "it.error")[1:], [*[0] * 4, *[-5] * 6])


def test_a_delayed_sensor_breaks_a_loop_and_fails_without_delay():
    faults = script({"at": 3, "state": "failure", "output": -1, "until": 4})
    loop = {
        "it": {"type": "sensor", "input": "x", "every": 1, "delay": 1, "faults": faults},
        "x": {"type": "expression", "formula": "0 if isnan(it) else it + 1"},
    }
    assert_array_equal(column(simulate(loop, 4)), [NAN, 0, 1, -1, 0])


@pytest.mark.parametrize(
    ("fault", "expected"),
    [
        ({"state": "drift", "rate": 30, "per": "1 min"}, [2, 3.5, 5]),
        ({"state": "drift", "rate": -1, "limit": 1.5}, [2, 2, 2.5]),
        ({"state": "sensitivity_drift", "rate": 0.1, "limit": 0.15}, [2, 3.3, 4.6]),
        ({"state": "shift", "bias": 7}, [9, 10, 10]),
        ({"state": "wrong_gain", "gain": 2, "pivot": 3}, [1, 3, 5]),
        ({"state": "reduced_capacity", "limit": 3}, [2, 3, 3]),
        ({"state": "stuck"}, [1, 1, 1]),
        ({"state": "stuck", "output": "max"}, [10, 10, 10]),
        ({"state": "stuck", "output": 22}, [22, 22, 22]),
        ({"state": "failure"}, [-1, -1, -1]),
        ({"state": "failure", "output": "nan"}, [NAN] * 3),
        ({"state": "failure", "output": NAN}, [NAN] * 3),
        ({"state": "no_signal"}, [NAN] * 3),
        ({"state": "calibration"}, [-1, -1, -1]),
        ({"state": "self_calibration"}, [1, 1, 1]),
    ],
)
def test_each_state(fault, expected):
    result = sensor(line(6), 6, range=[-1, 10], faults=script({"at": 2, "until": 5, **fault}))
    assert_allclose(column(result), [0, 1, *expected, 5, 6])
    assert_allclose(column(result, "it.error")[2:5], np.subtract(expected, [2, 3, 4]))
    assert states(result) == [(2, fault["state"]), (5, "ok")]


def test_an_oscillation_takes_either_end_with_equal_chance():
    readings = column(
        sensor(3, 4000, noise=1, range=[0, 6], faults=script({"at": 0, "state": "oscillation"}))
    )
    assert set(readings) == {0, 6}
    assert readings.mean() == pytest.approx(3, abs=4 * 3 / math.sqrt(4001))


def test_stuck_from_the_start_holds_the_first_value():
    assert_array_equal(
        column(sensor([[1, 4], [2, 5]], 2, faults=script({"at": 0, "state": "stuck"}))), [NAN, 4, 4]
    )


@pytest.mark.parametrize(("options", "expected"), [({"range": [0, 4]}, 4), ({"resolution": 3}, 6)])
def test_a_sensor_that_is_stuck_from_the_start_gives_a_value_that_it_can_show(options, expected):
    readings = column(sensor([[0, 5], [1, 1]], 2, faults=script({"at": 0, "state": "stuck"}), **options))
    assert_array_equal(readings, [expected] * 3)


def test_faults_and_calibrations_silence_the_noise_and_do_not_shift_it():
    plain = column(sensor(5, 40, noise=1))
    faults = script({"at": 5, "state": "stuck", "until": 10}, {"at": 15, "state": "failure", "until": 20})
    work = {"type": "maintenance", "assets": "it", "action": "calibrate", "at": [25], "takes": 5}
    expected = plain.copy()
    expected[5:10], expected[15:20], expected[25:30] = plain[4], 0, 0
    assert_array_equal(column(sensor(5, 40, noise=1, faults=faults, others={"work": work})), expected)


def test_the_error_is_right_step_by_step_though_nothing_uses_it():
    components = {"x": source(line(20)), "it": {"type": "sensor", "input": "x", "every": 4, "curve": [1, 2]}}
    with cosim.Scenario(duration=20, components=components).start() as run:
        run.advance(6)
        assert (run["it"], run["it.error"]) == (9, 5)


def test_the_error_wakes_its_followers_and_kpis():
    others = {"twice": {"type": "expression", "formula": "2 * it.error"}}
    kpis = {name: {"type": "integral", "signal": name} for name in ("it.error", "twice")}
    result = sensor(
        others=others, kpis=kpis, faults=script({"at": 2, "until": 5, "state": "shift", "bias": 1})
    )
    assert result.kpis.to_dict() == {"it.error": 3, "twice": 6}


def test_units_come_from_the_input():
    components = {"x": source({"value": 1, "unit": "cm"}), "it": {"type": "sensor", "input": "x", "every": 1}}
    signals = cosim.Scenario(duration=1, components=components).assemble().signals
    assert (signals["it"].unit, signals["it.error"].unit) == ("cm", "cm")


@pytest.mark.parametrize(
    "kind", [{"type": "sensor", "every": 1}, {"type": "actuator"}, {"type": "actuator", "lag": 1}]
)
def test_feeding_the_state_back_is_no_loop(kind):
    faults = script({"at": 2, "state": "shift", "bias": 0})
    components = {
        "it": {"input": "x", "faults": faults, **kind},
        "x": {"type": "expression", "formula": "1 if it.state == 'ok' else 2"},
    }
    assert column(simulate(components, 60))[[1, -1]] == pytest.approx([1, 2])
