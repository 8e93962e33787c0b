import numpy as np
import pytest
from scipy import signal, stats

from tests.control.support import column, refusal, run, same, series

T = np.arange(40.0)


def block(**options):
    return {"type": "filter", "input": "u", "every": 1} | options


def response(given, seconds=None, **options):
    return column(run(seconds or len(given) - 1, u=series(given), f=block(**options)), "f")


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"gain": 3, "bias": 1}, 4 + 0 * T),
        ({"lag": 5, "gain": 2}, 2 * (1 - np.exp(-T / 5))),
        ({"lag": [5, 5]}, 1 - (1 + T / 5) * np.exp(-T / 5)),
        ({"lag": [5, 0]}, 1 - np.exp(-T / 5)),
        ({"lag": 5, "lead": 15}, 1 + 2 * np.exp(-T / 5)),
        ({"washout": 5}, np.exp(-T / 5)),
        ({"integrator": 4}, T / 4),
        ({"integrator": 4, "lead": 4, "initial": 7}, 8 + T / 4),
        ({"denominator": [4, 0, 1]}, 1 - np.cos(T / 2)),
        ({"rate_limit": 0.25}, np.minimum((T + 1) / 4, 1)),
    ],
)
def test_step_responses(options, expected):
    same(response([0, 1], 40, **options)[1:], expected)


def test_matches_scipy_on_a_random_input():
    given, model = np.append(0, np.random.default_rng(1).normal(size=99)), ([2, -1, 3], [5, 4, 3, 1])
    expected = signal.lsim(model, given, np.arange(100.0), interp=False)[1]
    same(response(given, numerator=model[0], denominator=model[1]), expected)


def test_stays_accurate_with_many_poles_and_a_short_period():
    u = {"type": "source", "value": 1}
    result = run(12, u=u, f=block(every="1 ms", lag=[2] * 8, initial=0))
    same(column(result, "f"), stats.gamma.cdf(np.arange(13), 8, scale=2), 1e-9)


@pytest.mark.parametrize(
    ("options", "rest"),
    [({"lag": [3, 9], "lead": 1, "gain": 2}, 6), ({"washout": 4}, 0), ({"lag": [3, 9], "limits": [0, 2]}, 2)],
)
def test_starts_at_rest_on_its_first_valid_input(options, rest):
    same(response([np.nan, 3], 9, **options), [np.nan] + [rest] * 9)


def test_holds_while_the_input_is_missing():
    same(response([1, 1, np.nan, np.nan, 1, 1], integrator=1), [0, 1, 2, 2, 2, 3])


def test_a_limited_integrator_does_not_wind_up():
    result = response([5] * 50 + [-5] * 3, integrator=1, limits=[0, 3], rate_limit=[0.5, 2])
    same(result[:3], [0, 2, 3])
    same(result[-3:], [3, 2.5, 2])


def test_higher_orders_do_not_wind_up_either():
    result = response([1] * 500 + [-1] * 3, integrator=1, lag=4, limits=[0, 3])
    assert result[500] == 3 > result[502]


def test_an_integrator_closes_a_loop():
    result = run(39, u={"type": "expression", "formula": "1 - f"}, f=block(integrator=5))
    same(column(result, "f"), 1 - 0.8**T)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lead": 3}, "more zeros than poles"),
        ({"denominator": [0]}, "cannot be zero"),
        ({"washout": 3, "initial": 1}, "f.initial: a washout"),
        ({"lag": [1] * 10, "integrator": 1}, "at most 10 poles"),
        ({"lag": "soon"}, "f.lag: 'soon' is not a duration"),
        ({"lag": 1, "input": "f"}, "form a loop"),
    ],
)
def test_refusals(options, message):
    assert message in refusal(u=series([0]), f=block(**options))
