import numpy as np
import pytest

from tests.control.support import Flagged, column, events, refusal, run, same, series

NAN = np.nan


def pid(**options):
    return {"type": "pid", "input": "y", "setpoint": 0, "every": 1, "kp": 2, "ti": 4} | options


def lag(source, time, **options):
    return {"type": "filter", "input": source, "every": 1, "lag": time, "initial": 0} | options


def outputs(measured, **options):
    return column(run(len(measured) - 1, y=series(measured), c=pid(**options)), "c")


@pytest.mark.parametrize("options", [{}, {"manual": 0}], ids=["shortcut", "general"])
def test_follows_the_formula(options):
    measured = np.random.default_rng(1).normal(size=200)
    error = 0.5 - measured
    same(outputs(measured, setpoint=0.5, bias=3, **options), 3 + 2 * error + np.cumsum(2 * error / 4))


@pytest.mark.parametrize("options", [{}, {"tt": 2}])
def test_the_shortcut_changes_nothing_at_limits_and_gaps(options):
    rng = np.random.default_rng(2)
    measured = np.where(rng.random(500) < 0.1, NAN, rng.normal(size=500))
    quick = outputs(measured, limits=[-2, 2], **options)
    assert {-2, 2} < set(quick)
    same(quick, outputs(measured, limits=[-2, 2], manual=0, **options), 0)


def test_gives_bias_first_and_holds_on_nan():
    same(outputs([NAN, -1, NAN, np.inf, -1], bias=3), [3, 5.5, 5.5, 5.5, 6])


@pytest.mark.parametrize(("on_stale", "expected"), [("hold", [2.5, 2.5, 3]), ("continue", [2.5, 3, 3.5])])
def test_stale_input(on_stale, expected):
    y = Flagged(input="x", flag="old")
    result = run(2, x=series([-1]), old=series([0, 1, 0]), y=y, c=pid(on_stale=on_stale))
    same(column(result, "c"), expected)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_integral_stops_at_a_limit(sign):
    # The integral stops at 4 - 2, so at zero error that is the output.
    same(outputs([-sign] * 100 + [0], limits=[-4, 4])[-2:], [4 * sign, 2 * sign])


def test_back_calculation_settles_where_its_closed_form_says():
    # In saturation, ki e = (unlimited - high) every / tt, so unlimited = 4 + 0.5 * 8; and I = that - 2 - 0.5.
    same(outputs([-1] * 400 + [1], limits=[-4, 4], tt=8)[-1], 5.5 - 2.5)


def test_the_derivative_of_a_ramp_rises_through_its_filter():
    k = np.arange(30)
    same(outputs(k, ti=None, td=3, tf=4), -2 * k - 2 * 3 * (1 - 0.8**k))


def test_neither_a_set_point_step_nor_a_gap_kicks_the_derivative():
    result = run(3, y=series([0, 0, NAN, 5]), r=series([0, 1]), c=pid(setpoint="r", ti=None, td=10))
    same(column(result, "c"), [0, 2, 2, -8])


def test_feedforward_is_added_before_the_limits_and_held_when_missing():
    result = run(3, y=series([0]), f=series([NAN, 1, NAN, 9]), c=pid(feedforward="f", limits=[-5, 5]))
    same(column(result, "c"), [0, 1, 1, 5])


@pytest.mark.parametrize(("options", "held"), [({"manual_output": 7}, 7), ({}, 2.5)])
def test_manual_mode_returns_without_a_bump(options, held):
    result = run(5, y=series([-1, -5, NAN, NAN, -3]), m=series([0, 1, 1, 0]), c=pid(manual="m", **options))
    same(column(result, "c"), [2.5, held, held, held, held + 1.5, held + 3])
    assert events(result, "c") == [(1, "mode", "manual"), (3, "mode", "auto")]


def test_an_overridden_controller_waits_one_proportional_step_away():
    low = {"type": "selector", "inputs": ["c", 1.0], "select": "min"}
    result = run(200, y=series([-1]), c=pid(track="low"), low=low)
    same(column(result, "c")[-1], 1 + 2)


def test_in_manual_mode_it_follows_what_is_applied():
    result = run(
        3, y=series([0]), u=series([4, 5, 6]), m=series([1, 1, 1, 1, 0]), c=pid(track="u", manual="m")
    )
    same(column(result, "c"), [0, 4, 5, 6])


def cascade(seconds, sign=1, outer=(), **inner):
    return run(
        seconds,
        r={"type": "source", "points": [[0, 5], [300, 0.5]]},
        m={"type": "source", "points": [[0, 1], [350, 0]]},
        outer=pid(input="level", setpoint="r", kp=0.5, ti=20, **dict(outer)),
        inner=pid(input="flow", setpoint="outer", kp=0.5 * sign, ti=2, limits=[-1, 1], **inner),
        flow=lag("inner", 2, gain=sign),
        level=lag("flow", 20),
    )


@pytest.mark.parametrize("sign", [1, -1])
def test_the_outer_loop_does_not_wind_up_while_the_inner_is_saturated(sign):
    aware, blind = cascade(600, sign, {"inner": "inner"}), cascade(600, sign)
    assert column(aware, "outer").max() < 3 < 30 < column(blind, "outer").max()
    same(column(aware, "level")[-1], 0.5, 1e-3)
    same(column(blind, "level")[-1], 1, 1e-3)


def test_the_outer_loop_follows_an_inner_one_in_manual_mode():
    result = cascade(800, outer={"inner": ["inner"]}, manual="m", manual_output=0.2)
    same(column(result, "outer")[100:351], 0.2)
    assert abs(np.diff(column(result, "inner"))).max() < 0.01
    same(column(result, "level")[-1], 0.5, 1e-3)


def test_the_outer_loop_integrates_while_any_inner_one_can_follow():
    def last(limit):
        inners = {n: pid(setpoint="c", limits=[-9, high]) for n, high in (("a", -1), ("b", limit))}
        return column(run(10, y=series([0]), c=pid(setpoint=1, inner=["a", "b"]), **inners), "c")[-1]

    assert (last(-1), last(1e6)) == (2, 7)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tt": 1, "ti": None}, "c.tt: this has no effect without `ti`"),
        ({"manual_output": 0}, "without `manual`"),
        ({"inner": "y"}, "c.inner: 'y' is no PID"),
        ({"inner": "c"}, "its own inner loop"),
    ],
)
def test_refusals(options, message):
    assert message in refusal(y=series([0]), c=pid(**options))


@pytest.mark.parametrize(("manual", "expected"), [(True, 7), (False, 2)])
def test_manual_may_be_true_or_false(manual, expected):
    controller = pid(ti=None, manual=manual, manual_output=7)
    same(column(run(1, y=series([-1]), c=controller), "c"), [expected] * 2)
