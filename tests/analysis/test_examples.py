import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import cosim
from cosim.analysis import fit_model
from tests.analysis.support import from_yaml, invoke
from tests.support import ROOT

PAPERS_CURVE = np.polynomial.Polynomial([7.3396, 0.0778, -2.458e-5])


def test_the_walk_through_shows_and_pastes_what_the_command_prints(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "from-export-to-study.md").read_text("utf-8")
    blocks = re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL)
    export, shown, scenario = (
        next(text for k, text in blocks if k == kind) for kind in ("python", "text", "yaml")
    )
    exec(export, {})
    assert Path("export.csv").exists()
    printed = from_yaml(
        invoke(*shlex.split(re.search(r"\$ cosim (fit-faults .*)", page.replace("\\\n", ""))[1])).stdout
    )
    assert printed == from_yaml(shown)
    transitions = printed["faults"]["transitions"]
    transitions["drift"] = {"failure": transitions["ok"]["failure"]}  # as the page adds it
    assert printed["faults"] == from_yaml(scenario)["components"]["probe"]["faults"]


def test_the_analysers_curve_is_found_from_oven_results():
    fit = fit_model(cosim.run("moisture-analyser/calibration").signals, "oven", degree=2)
    amplitudes = np.linspace(100, 1100, 11)
    # With 141 pairs and a scatter of 2.5, the curve's standard error is 0.3 to 0.6.
    assert np.polynomial.Polynomial(fit.coefficients)(amplitudes) == pytest.approx(
        PAPERS_CURVE(amplitudes), abs=1.5
    )
    assert fit.scores["rmse"]["later"] == pytest.approx(2.5, rel=3 / np.sqrt(2 * 60))


def test_the_oven_reveals_a_shift_only_20_hours_after_its_sample():
    faults = {"script": [{"at": "99.5 d", "state": "shift", "bias": 30}]}
    changes = {"components.analyser.faults": faults, "duration": "105 d"}
    result = cosim.run("moisture-analyser/lab-check", overrides=changes)
    raised = result.events.query("event == 'raised' and time > 99.5 * 86400")["time"]
    assert raised.iloc[0] == 100 * 86400 + 20 * 3600
    healthy = result.signals["error"].loc[: 99 * 86400].dropna()
    assert healthy.std() == pytest.approx(0.41, rel=3 / np.sqrt(2 * len(healthy)))
    assert abs(healthy.mean()) < 3 * 0.41 / np.sqrt(len(healthy))
