import math

import numpy as np
import pytest
from scipy.stats import binom, norm

import cosim
from tests.monitoring.support import frame
from tests.support import problems_in, simulate

NAN = math.nan


def voter(tolerances=(1, 1, 1), **options):
    inputs = [{"input": name, "tolerance": each} for name, each in zip("abc", tolerances, strict=True)]
    return {"type": "voter", "inputs": inputs, **options}


def vote(*rows, **options):
    return cosim.detect(voter(**options), frame(**dict(zip("abc", zip(*rows, strict=True), strict=True))))


@pytest.mark.parametrize(
    ("row", "alarm", "suspect", "selected"),
    [
        ((5, 5, 5), 0, "", "a"),
        ((5, 5.1, 6), 0, "", "a"),
        ((5, 6, 5.1), 0, "", "a"),
        ((5, 6, 6.1), 0, "", "b"),
        ((5, 7, 7), 0, "", "b"),  # at the tolerance
        ((9, 5, 5.5), 1, "a", "b"),
        ((5, 9, 5.5), 1, "b", "a"),
        ((5, 5.5, 9), 1, "c", "a"),
        ((5, 8, 6.6), 1, "", "b"),  # one residual alone names no one
        ((0, 10, 14), 1, "", "b"),  # nor do all three
        ((NAN, 5, 6), 0, "", "b"),
        ((5, math.inf, 9), 1, "", "a"),
        ((NAN, NAN, 5), 0, "", "c"),
    ],
)
def test_one_sample(row, alarm, suspect, selected):
    found = vote(row).iloc[0]
    assert (found["alarm"], found["suspect"], found["selected"]) == (alarm, suspect, selected)
    assert found["value"] == row["abc".index(selected)]


def test_residuals_and_their_tolerances():
    found = vote((1, 3, 7), tolerances=(0.5, 1, 4)).iloc[0]
    assert found[["ab", "ac", "bc"]].tolist() == [-2, -6, -4]
    assert found[["ab.tolerance", "ac.tolerance", "bc.tolerance"]].tolist() == [1.5, 4.5, 5]


def test_the_outvoted_is_not_selected_though_it_is_in_the_closest_pair():
    found = vote((0, 3, 8), tolerances=(1, 1, 5)).iloc[0]
    assert (found["suspect"], found["value"], found["tolerance"]) == ("a", 3, 1)


def test_a_tolerance_can_be_a_signal_and_a_share_of_the_reading():
    inputs = [
        {"input": "a", "relative": 0.01},
        {"input": "b", "tolerance": 1, "relative": 0.01},
        {"input": "c", "tolerance": "t"},
    ]
    table = frame(a=[-200] * 4, b=[-200] * 4, c=[-210] * 4, t=[9, 1, NAN, -20])
    found = cosim.detect({"type": "voter", "inputs": inputs}, table)
    assert found["ab.tolerance"].tolist() == [5] * 4
    np.testing.assert_array_equal(found["ac.tolerance"], [11, 3, NAN, NAN])
    assert found["suspect"].tolist() == ["", "c", "c", "c"]


def test_a_fault_is_left_out_at_once_and_named_when_it_lasts():
    found = vote((5, 5, 5), *[(9, 5, 5)] * 3, alarm_after=3)
    assert found["value"].tolist() == [5] * 4
    assert found["suspect"].tolist() == ["", "", "", "a"]


def test_a_chance_crossing_during_an_alarm_names_no_one():
    unclear, chance, clear = (8, 5, 6.5), (8, 5, 7.5), (9, 5, 5)
    found = vote(unclear, unclear, chance, unclear, clear, clear, chance, alarm_after=2)
    assert found["suspect"].tolist() == ["", "", "", "", "", "a", "a"]


def test_the_suspect_stays_out_when_the_majority_is_lost():
    found = vote((9, 5, 5), (9, 5, NAN), (9, 6, 0), (9, NAN, NAN), (NAN, 5, 5), (5, 5.5, NAN), (5, 5.5, NAN))
    np.testing.assert_array_equal(found["value"], [5, 5, 6, NAN, 5, 5.5, 5])
    assert found["suspect"].tolist() == ["a"] * 5 + ["", ""]


def test_a_latched_suspect_stays_out_until_the_reset():
    table = frame(a=[9, 5, 5], b=[6, 6, 6], c=[5, 5, 5], button=[0, 0, 1])
    found = cosim.detect(voter(clear_after="never", reset="button"), table)
    assert found["selected"].tolist() == ["b", "b", "a"]


def test_a_stale_input_is_missing():
    table = frame(a=[5, 5], b=[5, 9], c=[5, 9], **{"a.stale": [0, 1]})
    assert cosim.detect(voter(), table)[["alarm", "value"]].values.tolist() == [[0, 5], [0, 9]]
    assert cosim.detect(voter(every=1, on_missing="alarm"), table)["suspect"].tolist() == ["", "a"]


def test_chance_crossings_are_as_frequent_as_the_normal_law_says():
    samples, noise = 20_000, np.random.default_rng(1).normal
    table = frame(a=noise(0, 0.03, samples), b=noise(0, 0.03, samples), c=noise(0, 1, samples))
    found = cosim.detect(voter((0.09, 0.09, 3)), table)
    low, high = binom.interval(0.999, samples, 2 * norm.sf(3.09 / math.hypot(0.03, 1)))
    assert low <= (found["bc"].abs() > found["bc.tolerance"]).sum() <= high
    assert found["alarm"].any()
    assert not cosim.detect(voter((0.09, 0.09, 3), alarm_after=3), table)["alarm"].any()


def test_online_and_offline_agree_and_the_crew_repairs_the_suspect():
    sensor = {"type": "sensor", "input": "level", "every": 1, "noise": 0.3}
    components = {
        "level": {"type": "source", "value": 5, "unit": "m"},
        "a": sensor,
        "b": sensor | {"faults": {"script": [{"at": 20, "state": "drift", "rate": 0.2}]}},
        "c": sensor,
        "vote": voter(alarm_after=3),
        "fix": {
            "type": "maintenance",
            "assets": ["a", "b", "c"],
            "action": "repair",
            "when": {"signal": "vote.suspect"},
            "takes": 10,
        },
    }
    ports = ["alarm", "suspect", "value", "selected", "ab"]
    result = simulate(components, 100, signals=[*"abc", *(f"vote.{port}" for port in ports)])
    offline = cosim.detect(components["vote"], result.signals[[*"abc"]])
    for port in ports:
        assert offline[port].tolist() == result.signals[f"vote.{port}"].tolist()
    states = result.events.query("event == 'state'")
    assert set(states["component"]) == {"b"}
    assert states["detail"].iloc[-1] == "ok"
    assert offline["alarm"].any()
    assert not offline["alarm"].iloc[-1]


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (voter()["inputs"][:2], "this has 2. Add a `level_balance`"),
        (voter()["inputs"][:2] + voter()["inputs"][:1], "inputs.2.input: 'a' would vote twice"),
        ([{"input": "x"}, *voter()["inputs"][1:]], "inputs.0: say how large its error may be"),
        (["x", *voter()["inputs"][1:]], "Write {input: x, tolerance: ...}"),
        (voter((1, -1, 1))["inputs"], "inputs.1.tolerance"),
    ],
)
def test_refusals(inputs, message):
    (problem,) = problems_in(lambda: cosim.detect({"type": "voter", "inputs": inputs}, frame(a=[1])))
    assert message in problem.replace("[", ".").replace("]", "")


@pytest.mark.parametrize(
    ("suspects", "named"), [({}, "rtu"), ({"rtu": "site"}, "site"), ({"rtu": "site", "rtu.b": "lt2"}, "lt2")]
)
def test_the_ports_of_one_component_can_have_a_suspect_each(suspects, named):
    table = frame(a=[5], b=[9], c=[5]).add_prefix("rtu.")
    inputs = [{"input": name, "tolerance": 1} for name in table]
    assert cosim.detect(voter(inputs=inputs, suspects=suspects), table)["suspect"].tolist() == [named]
