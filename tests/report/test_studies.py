from html import unescape

import numpy as np
import pytest

import cosim
from tests.report.support import figures, noisy_study, words
from tests.support import problems_in


def test_a_sweep_is_drawn_along_its_values_with_the_summarys_intervals(study):
    line, best = study.plot().data
    rows = study.summary.query("kpi == 'cost'").iloc[[1, 2, 3, 0]]
    assert line.x == (2, 4, 6, 8)
    np.testing.assert_allclose(line.y, rows["mean"])
    np.testing.assert_allclose(np.add(line.y, line.error_y.array), rows["ci_high"])
    np.testing.assert_allclose(np.subtract(line.y, line.error_y.arrayminus), rows["ci_low"])
    assert line.marker.symbol == ("circle-open", "circle", "circle", "circle")
    assert best.x == (4,)


def test_the_trade_off_shows_the_constraint(study):
    figure = study.plot("gain", against="cost")
    assert figure.data[0].x == study.plot("cost").data[0].y
    assert [(shape.y0, shape.label.text) for shape in figure.layout.shapes] == [(3, "at least 3")]
    assert problems_in(lambda: study.plot("gian")) == ["the study has no KPI 'gian'. Did you mean 'gain'?"]


def test_the_answer_comes_first_on_the_page_and_in_a_notebook(study, tmp_path):
    for shown in (words(study.report(tmp_path / "r.html")), study._repr_html_()):
        text = unescape(shown)
        assert text.index(study.answer.splitlines()[0]) < text.index("<table")


def test_hundreds_of_cases_of_one_replicate(tmp_path):
    vary = {"components.x.fails_above": list(range(100, 115)), "components.x.mean": list(range(20))}
    result = noisy_study(replicates=1, vary=vary, objective={"maximize": "gain"})
    report = result.report(tmp_path / "r.html")
    text = words(report)
    assert "Each case ran once" in text
    assert "Showing 40 of 300 cases" in text
    assert text.count(f"<th>{result.best}</th>") == 3  # in the ranking, and under both KPIs
    assert len(figures(report)[0]["data"][0]["y"]) == 300
    assert len(text) < 200_000


def test_a_study_in_which_every_run_failed(tmp_path):
    with pytest.raises(cosim.RunError) as caught:
        noisy_study(replicates=2, overrides={"components.x.fails_above": -100})
    result = caught.value.result
    text = words(result.report(tmp_path / "r.html"))
    assert "No run has given a result" in text
    assert "Failed runs" in text
    assert "no value" in result._repr_html_()
