import math
import sys

import numpy as np
import pytest

import cosim
from cosim.analysis.detection import detect
from cosim.monitoring.set_membership import SetMembership
from tests.monitoring.support import frame

TANK = {
    "every": 1,
    "inputs": {"u": "pump"},
    "states": {"h": {"next": "h + k*u - 0.2*sqrt(h)", "range": [0, 100]}},
    "measurements": {"level": {"of": "h", "tolerance": 0.1}},
    "parameters": {"k": [0.9, 1.1]},
}


def tank(gains, seed=0):
    """A table of the tank, with these gains from each step to the next."""
    rng, pump, levels = np.random.default_rng(seed), np.resize([0.5] * 7 + [0.7] * 7, len(gains)), [9.0]
    for gain, command in zip(gains[:-1], pump, strict=False):
        levels.append(levels[-1] + gain * command - 0.2 * math.sqrt(levels[-1]))
    return frame(pump=pump, true=levels, level=levels + rng.uniform(-0.1, 0.1, len(levels)))


def encloses(found, true, state="h"):
    return ((found[f"{state}.low"] <= true) & (true <= found[f"{state}.high"])).all()


@pytest.mark.parametrize("seed", range(3))
def test_bounds_hold_while_parameters_jump_between_their_ends_and_values_go_missing(seed):
    rng = np.random.default_rng(seed)
    table = tank(rng.choice([0.9 + 1e-12, 1.1 - 1e-12], 200), seed)
    table[["pump", "level"]] = table[["pump", "level"]].mask(rng.random((200, 2)) < 0.1)
    found = detect(SetMembership(**TANK), table)
    assert encloses(found, table["true"]) and not found["alarm"].any()


@pytest.mark.parametrize("gain", [0.9001, 0.96, 1, 1.0999])
def test_the_window_accepts_any_constant_parameter(gain):
    assert not detect(SetMembership(**TANK, window=30), tank([gain] * 150))["alarm"].any()


def test_only_the_window_finds_a_change_within_the_bounds():
    table = tank([1.05] * 60 + [0.95] * 60)
    assert not detect(SetMembership(**TANK), table)["alarm"].any()
    assert 60 < detect(SetMembership(**TANK, window=30), table)["alarm"].idxmax() < 90


def test_the_window_forgets_what_has_left_it():
    table = tank(np.linspace(0.92, 1.08, 300))
    assert not detect(SetMembership(**TANK, window=10), table)["alarm"].any()
    assert detect(SetMembership(**TANK, window=200), table)["alarm"].any()


def test_a_state_that_shows_only_in_another_is_narrowed_backwards():
    states = {"x": {"next": "x + v", "range": [-99, 99]}, "v": {"next": "v", "range": [-9, 9]}}
    detector = SetMembership(every=1, states=states, measurements={"y": {"of": "x", "tolerance": 0.1}})
    assert detect(detector, frame(y=[0, 2]))[["v.low", "v.high"]].iloc[1].tolist() == pytest.approx(
        [1.8, 2.2]
    )


def test_an_error_is_the_reading_less_the_true_value():
    found = detect(
        SetMembership(**TANK | {"measurements": {"level": {"of": "h", "tolerance": [0, 1]}}}),
        frame(pump=[0], level=[5]),
    )
    assert found[["h.low", "h.high"]].iloc[0].tolist() == [4, 5]


@pytest.mark.parametrize(
    ("options", "alarmed"),
    [({}, range(30, 90)), ({"clear_after": 3}, range(30, 52)), ({"reset": "button"}, range(30, 70))],
)
def test_a_faulty_sensor_does_not_lead_the_bounds_astray(options, alarmed):
    table = tank([1] * 90).assign(button=[0.0] * 70 + [1.0] * 20)
    table.loc[30:49, "level"] += 5
    found = detect(SetMembership(**TANK, **options), table)
    assert found.index[found["alarm"] > 0].tolist() == list(alarmed)
    assert found["suspect"].iloc[30] == "level"
    assert encloses(found, table["true"])
    assert found["h.high"].iloc[49] - found["h.low"].iloc[49] > 1


def test_a_single_outlier_can_be_passed_over():
    table = tank([1] * 40)
    table.loc[20, "level"] += 5
    found = detect(SetMembership(**TANK, alarm_after=2, window=10), table)
    assert encloses(found, table["true"]) and not found["alarm"].any()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"parameters": {"kk": 1}}, r"states\.h\.next: 'k' is not defined in the model\. Did you mean 'kk'"),
        ({"disturbances": {"k": [0, 1]}}, "this name twice"),
        ({"terms": {"a": "b", "b": "a"}}, "a term cannot use a term"),
        ({"measurements": {"level": {"of": "floor(h)", "tolerance": 1}}}, r"level\.of: 'floor' cannot stand"),
        ({"window": 10_000}, "one search could take"),
    ],
)
def test_bad_models_are_refused(changes, message):
    with pytest.raises(cosim.InputError, match=message):
        detect(SetMembership(**TANK | changes), tank([1, 1]))


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "codac", None)
    with pytest.raises(cosim.InputError, match="'intervals' extra"):
        detect(SetMembership(**TANK), tank([1, 1]))
