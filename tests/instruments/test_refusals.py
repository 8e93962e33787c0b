import pytest

import cosim
from tests.instruments.support import actuator, sensor
from tests.support import problems_in

BAD_CHAIN = """\
duration: 1 d
components:
  x: {type: source, value: 1}
  lt1:
    type: sensor
    input: x
    every: 1 min
    faults:
      step: 15 min
      transitions:
        stuck: {ok: 0.7, failure: 0.6}
        failur: {ok: 0.1}
        ok: {drift: 0.1}
  crew: {type: crew}
  weekly:
    type: maintenance
    assets: [lt1, lt2]
    action: calibrate
    every: 7 d
"""


def test_a_chain_that_cannot_be_right_and_an_unknown_asset_are_refused_with_their_lines(tmp_path):
    (tmp_path / "bad.yaml").write_text(BAD_CHAIN)
    found = problems_in(lambda: cosim.Scenario.load(tmp_path / "bad.yaml").check())
    expected = {
        11: "add up to 1.3",
        12: "Did you mean 'failure'?",
        13: "needs its rate",
        17: "no asset 'lt2'",
    }
    assert len(found) == len(expected)
    for line, text in expected.items():
        assert any(f"bad.yaml:{line}:" in problem and text in problem for problem in found)


@pytest.mark.parametrize(
    ("faults", "text"),
    [
        ({"transitions": {"ok": {"failure": 0.1}}}, "Add `step`"),
        ({"transitions": {"ok": {"failure": 3600}}}, "add a unit"),
        ({"transitions": {"ok": {"failure": -0.1}}}, "between 0 and 1"),
        ({"transitions": {"ok": {"failure": "0.1"}}}, "is text"),
        ({"transitions": {"ok": {"failure": True}}}, "not a duration"),
        ({"step": 1, "transitions": {"ok": {"ok": 0.5, "failure": 0.1}}}, "add up to 0.6, not 1"),
        ({"transitions": {"ok": {"ok": "1 d"}}}, "until it leads to another"),
        ({"transitions": {"ok": {"failure": "0 s"}, "failure": {"ok": "0 s"}}}, "takes no time"),
        ({"transitions": {"ok": {"maintenance": "1 d"}}}, "only a maintenance policy"),
        ({"transitions": {"ok": {"leak": "1 d"}}}, "modes: {leak: {like: shift"),
        ({"transitions": {"ok": {"oscillation": "1 d"}}}, "Add `range"),
        ({"modes": {"shift": {"rate": 1}}}, "'shift' has no rate. It takes: bias."),
        ({"modes": {"shift": {"like": "drift"}}}, "built in"),
        ({"modes": {"failure": {"output": "max"}}}, "Add `range"),
        ({"modes": {"failure": {"output": "low"}}}, "expected min, max"),
        ({"ageing": {"failure": {"exponential": 5}}}, "ageing takes {weibull"),
        ({"ageing": {"ok": {"weibull": [2, 5]}}}, "age leads to a fault"),
        ({"script": [{"at": 1, "state": "shift"}]}, "needs its bias"),
        ({"script": [{"at": 5, "until": 2, "state": "stuck"}]}, "later than 5 s"),
    ],
)
def test_bad_faults(faults, text):
    (problem,) = problems_in(lambda: sensor(faults=faults))
    assert problem.startswith("components.it.faults.")
    assert text in problem


@pytest.mark.parametrize(
    ("run", "options", "text"),
    [
        (sensor, {"every": None}, "'every' is missing"),
        (sensor, {"preset": "A"}, "Add `range` or `noise`"),
        (sensor, {"noise": -1}, "a standard deviation, so at least 0"),
        (sensor, {"noise": {"uniform": 0.1}}, "{uniform: [low, high]}"),
        (sensor, {"lag": 1, "t90": 2}, "not both"),
        (sensor, {"order": 2}, "Add `lag` or `t90`"),
        (sensor, {"lag": 1, "order": 1000}, "at most 20"),
        (sensor, {"curve": "2 * y"}, "uses `x`"),
        (sensor, {"curve": [1]}, "at least two"),
        (sensor, {"curve": [1, [2, 3]]}, "write coefficients"),
        (sensor, {"curve": [1, float("nan")]}, "write coefficients"),
        (sensor, {"curve": [[1, 1], [1, 2]]}, "must rise"),
        (actuator, {"range": [0, 1], "initial": 2}, "outside the range"),
        (actuator, {"faults": {"script": [{"at": 1, "state": "oscillation"}]}}, "only a sensor"),
    ],
)
def test_bad_options(run, options, text):
    (problem,) = problems_in(lambda: run(**options))
    assert text in problem


@pytest.mark.parametrize(
    ("cause", "text"),
    [
        ({"at": [1], "state": "shift"}, "has no model of 'shift'"),
        ({"at": [1], "assets": "x"}, "'x' is no sensor, actuator or asset"),
        ({"every": 0}, "longer than 0"),
        ({}, "Add `every` or `at`"),
    ],
)
def test_bad_common_causes(cause, text):
    (problem,) = problems_in(
        lambda: sensor(others={"cause": {"type": "common_cause", "assets": "it", **cause}})
    )
    assert text in problem
