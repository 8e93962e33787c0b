"""What the terminal shows of a study, and what the answer says where KPIs are lacking."""

from pathlib import Path

import pytest

from cosim.cli.studying import study_and_show
from cosim.study import load_study
from cosim.study.loading import read_study
from tests.study.support import write_study

EXTRA = "{kpis.extra: {type: last, signal: x}}"


@pytest.fixture
def shown(folder, inline, capsys):
    def lines(text):
        study_and_show(read_study(write_study(folder, text)), Path("out"), None, None, False, False, False)
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    return lines


def test_a_kpi_that_a_case_does_not_define_is_no_cause_for_caution(shown):
    lines = shown(f"replicates: 20\ncases: {{plain: , more: {EXTRA}}}")
    result = load_study("out")
    assert result.cautions == []
    assert result.answer.splitlines()[-1].endswith(") in 'more'.")
    assert sum(line.startswith("plain ") for line in lines) == 2
    assert "0 of 20 runs" not in result.report().read_text("utf-8")


def test_runs_in_which_kpis_have_no_value_share_one_caution(shown):
    never = "{components.high.formula: nan, kpis.extra: {type: last, signal: high}}"
    shown(f"replicates: 3\ncases: {{plain: , more: {EXTRA}, never: {never}}}")
    assert load_study("out").cautions == [
        "The figures leave out runs in which a KPI has no value: over in 3 of 9, extra in 3 of 6."
    ]


def test_many_cases_are_summed_up_on_one_screen(shown):
    vary = f"vary: {{components.x.mean: {list(range(41))}}}"
    lines = shown(f"{vary}\noverrides: {{components.x.sd: 0}}\nobjective: {{maximize: y}}")
    assert len(lines) < 30
    assert {"y [m] 41 0 20 40", "x.mean=40 1 40 best"} <= set(lines)


def test_the_answer_counts_cases_that_are_too_many_to_name(shown):
    lines = shown(
        "replicates: 2\nvary: {components.x.mean: [1, 0, 2, 3, 4, 5, 6]}\noverrides: {components.x.sd: 0}"
    )
    assert (
        "y ranges from 0 m in 'x.mean=0' to 6 m in 'x.mean=6'. "
        "Compared with 'x.mean=1', it is higher in 5, lower in 1 of the other cases."
    ) in lines


def test_single_runs_share_one_table(shown):
    lines = shown("vary: {components.x.mean: [0, 2.5]}\noverrides: {components.x.sd: 0}")
    assert [lines[0], *lines[2:4]] == ["case y [m] over", "x.mean=0 0 0", "x.mean=2.5 2.5 1"]


def test_a_single_case_has_a_row_for_each_kpi(shown):
    lines = shown("replicates: 2\noverrides: {components.x.sd: 0}")
    assert [lines[0], lines[2]] == ["KPI n mean (95 % interval)", "y [m] 2 0"]
