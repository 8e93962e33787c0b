"""A study that was stored in format 1, whole and as a kill left it. These folders are never made anew."""

from pathlib import Path

import pandas as pd
import pytest

import cosim

STORED = Path(__file__).with_name("format-1") / "studies"


def test_a_stored_study_opens_replays_and_reports(tmp_path):
    result = cosim.load(STORED / "done")
    costs = result.results.groupby("case")["cost"].mean()
    assert list(costs.index) == list(result.cases.index) == ["planned.age=40 d", "planned.age=90 d"]
    assert list(result.summary.query("kpi == 'cost'")["mean"]) == pytest.approx(list(costs))
    assert (result.best, result.units["cost"]) == (costs.idxmin(), "EUR")
    assert len(result.table("events").groupby(["case", "replicate"])) == 4
    last = result.results.iloc[-1]
    assert result.scenario(last["case"], 1).run().kpis["cost"] == pytest.approx(last["cost"])
    assert "planned.age=90 d" in result.report(tmp_path / "r.html").read_text("utf-8")


def test_a_killed_study_opens_with_its_finished_runs():
    with pytest.warns(UserWarning, match="was killed") as caught:
        result = cosim.load(STORED / "killed")
    assert caught[0].filename == __file__
    assert result.info["runs"] == {"waiting": 1, "done": 3, "failed": 0}
    pd.testing.assert_frame_equal(result.results, cosim.load(STORED / "done").results.head(3))
