import numpy as np
import pytest

import cosim
from cosim.monitoring.parity import best_explanation
from tests.monitoring.support import frame
from tests.support import problems_in

NAN = float("nan")
LAW = {"value": "out", "equals": "gate * sqrt(h)", "tolerance": 0.01, "suspects": ["lt", "valve"]}
BALANCE = {"rate_of": "h", "equals": "-out", "window": 5, "tolerance": 0.01, "suspects": ["lt"]}


def detect(table, relations=None, **options):
    relations = relations or {"law": LAW, "balance": BALANCE}
    return cosim.detect({"type": "parity", "relations": relations, **options}, table)


def draining(opening=0.02):
    """Torricelli's tank in closed form. The gate was asked to be at 0.02."""
    root = 2 - opening * np.arange(40) / 2
    return frame(h=root**2, out=opening * root, gate=[0.02] * 40)


def test_a_healthy_tank_leaves_no_residual():
    found = detect(draining())
    assert found["law"].abs().max() < 1e-12 and found["balance"].abs().max() < 1e-12
    assert found["balance"].isna().tolist() == [True] * 5 + [False] * 35
    assert not found["alarm"].any()


def test_a_gate_breaks_the_law_alone():
    assert detect(draining(0.04), alarm_after=3)["suspect"].tolist() == [""] * 2 + ["valve"] * 38


def test_a_sensor_stays_the_suspect_after_its_jump_has_left_the_window():
    table = draining()
    table.loc[10:, "h"] += 3
    found = detect(table, alarm_after=3)
    assert abs(found["balance"].iloc[-1]) < 0.01
    assert found["suspect"].tolist() == [""] * 12 + ["lt"] * 28


def test_only_lasting_evidence_changes_the_diagnosis():
    relations = {name: {"value": name, "equals": 0, "tolerance": 0.5} for name in "xy"}
    relations["x"]["suspects"], relations["y"]["suspects"] = ["lt", "valve"], ["lt"]
    table = frame(x=[1, 1, 1, 1, 1, 1, 0, 1, 1], y=[0, 0, 1, 0, 1, 1, 0, 0, 0])
    found = detect(table, relations, alarm_after=2)
    assert found["suspect"].tolist() == ["", *["valve"] * 4, "lt", "", "", "valve"]


def test_the_best_explanation_covers_most_and_predicts_least():
    signatures = {
        "gate": {"law"},
        "lt": {"law", "balance"},
        "ft": {"law", "balance", "next"},
        "leak": {"next"},
    }
    assert best_explanation({"law"}, signatures) == "gate"
    assert best_explanation({"balance"}, signatures) == "lt"
    assert best_explanation({"law", "next"}, signatures) == "ft"
    assert best_explanation({"law"}, signatures | {"twin": {"law"}}) == ""


def test_a_balance_integrates_over_uneven_times_and_short_gaps():
    table = frame(v=[0, 1, NAN, 16, 25, NAN, 400, 441, 625], q=[0, 2, 4, 8, 10, 20, 40, 42, 50])
    table.index = 60.0 * np.array([0, 1, 2, 4, 5, 10, 20, 21, 25])
    relation = BALANCE | {
        "rate_of": "v",
        "equals": "q - k",
        "per": "1 min",
        "window": "4 min",
        "inputs": {"k": 1},
    }
    residuals = detect(table.rename_axis("time"), {"r": relation})["r"].tolist()
    assert residuals == pytest.approx([NAN, NAN, NAN, 4, 4, NAN, NAN, NAN, 4], nan_ok=True)


def test_a_law_is_averaged_and_takes_the_highest_tolerance():
    relation = {"value": "x", "equals": 0, "window": 2, "tolerance": "t", "suspects": ["x"]}
    found = detect(frame(x=[0, 0, 2, 4, 4], t=[1, 1, 5, 1, 1]), {"r": relation})
    assert found["r"].tolist()[2:] == [1, 3, 4] and found["r.tolerance"].tolist()[2:] == [5, 5, 1]
    assert found["alarm"].tolist() == [0, 0, 0, 0, 1]


def test_a_broken_relation_that_falls_silent_holds_the_alarm():
    relations = {name: {"value": name, "equals": 0, "tolerance": 0.5, "suspects": [name]} for name in "xy"}
    assert detect(frame(x=[1, NAN, 0], y=[0, 0, 0]), relations)["alarm"].tolist() == [1, 1, 0]


def test_a_reset_forgets_the_jump_of_a_repair():
    table = draining().assign(done=[0.0] * 20 + [1.0] * 20)
    table.loc[10:19, "h"] += 3
    found = detect(table, clear_after="never", reset="done")
    assert found["alarm"].tolist() == [0] * 10 + [1] * 10 + [0] * 20


@pytest.mark.parametrize(
    ("relations", "words"),
    [
        ({"r": LAW | {"rate_of": "h"}}, "exactly one"),
        ({"r": LAW | {"per": 60}}, "without `rate_of`"),
        ({"r": LAW | {"tolerance": -1}}, "zero or more"),
        ({"r": LAW | {"equals": "h + 'x'"}}, "between numbers"),
        ({"r": LAW | {"inputs": {"gates": 1}}}, "Did you mean 'gate'"),
        ({"r": LAW | {"value": "outt"}}, "Did you mean 'out'"),
        ({"alarm": LAW}, "Rename it"),
    ],
)
def test_bad_relations_are_explained(relations, words):
    (problem,) = problems_in(lambda: detect(draining(), relations))
    assert words in problem


def test_a_window_is_not_taken_for_a_count_of_samples():
    (problem,) = problems_in(lambda: detect(draining(), {"r": LAW | {"window": 10}}, every="1 min"))
    assert "r.window: this is a time, 10 s" in problem


def test_a_relative_tolerance_holds_for_a_reversed_flow():
    relation = {"value": "x", "equals": "y", "tolerance": "0.1 * y", "suspects": ["x"]}
    assert detect(frame(x=[-10.5, -12], y=[-10, -10]), {"r": relation})["alarm"].tolist() == [0, 1]
