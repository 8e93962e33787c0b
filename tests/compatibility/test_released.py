"""What a release offered keeps working, and what it stored keeps opening. Never edit format-1/."""

from pathlib import Path

import pandas as pd
import pytest

import cosim
from cosim.scenario.catalogue import component_types
from tests.compatibility import surface

STORED = Path(__file__).with_name("format-1")


def test_no_public_name_argument_flag_or_key_is_gone():
    assert sorted(surface.released() - surface.present()) == []


def test_new_ones_are_on_the_list():
    assert sorted(surface.present() - surface.released()) == [], "run python -m tests.compatibility.surface"


def test_every_component_has_a_public_class():
    assert [
        kind for kind in component_types().values() if getattr(cosim, kind.__name__, None) is not kind
    ] == []


def test_a_stored_run_opens_whole(tmp_path):
    result = cosim.load(STORED / "run")
    assert (result.status, result.info["seed"], result.units["lt"]) == ("done", 1, "m")
    assert result.signals.index.tolist() == [60.0 * row for row in range(11)]
    assert result.signals["lt.state"].tolist() == ["ok"] * 2 + ["shift"] * 3 + ["calibration"] + ["ok"] * 5
    assert result.events.query("component == 'lt'")["time"].tolist() == [120, 300, 360]
    assert result.kpis["shifted"] == 180
    assert len(result.table("historian")) > 0
    assert result.report(tmp_path / "report.html").stat().st_size > 0


def test_a_killed_run_opens_as_far_as_it_got():
    with pytest.warns(UserWarning, match="incomplete"):
        result = cosim.load(STORED / "killed-run")
    pd.testing.assert_frame_equal(result.signals, cosim.load(STORED / "run").signals.iloc[:5])


@pytest.mark.parametrize("file", ["scenario.yaml", "run/run.json"])
def test_a_stored_scenario_gives_the_stored_results(file):
    again, stored = cosim.run(STORED / file), cosim.load(STORED / "run")
    pd.testing.assert_frame_equal(again.signals, stored.signals)
    pd.testing.assert_series_equal(again.kpis, stored.kpis)


def test_a_study_file_runs():
    results = cosim.run_study(STORED / "study.yaml", workers=1).results
    assert results["shifted"].tolist() == [180] * 12
    assert (results["lost"] > 0).tolist() == results["case"].str.contains("lossy").tolist()
