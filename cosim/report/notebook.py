"""What a notebook shows of a result: a few tables, without scripts, in the notebook's own style."""

from cosim.base.wording import counted
from cosim.report.comparison import Comparison
from cosim.report.estimates import estimate_text
from cosim.report.markup import Content, Html, left_out, note, table, tag
from cosim.report.run_page import shortfalls
from cosim.report.wording import clipped, number, span, with_unit
from cosim.results.result import Result
from cosim.study.result import StudyResult
from cosim.study.summary import own

MOST_ROWS = 20
MOST_COLUMNS = 6


def run_display(result: Result) -> Html:
    kpis = result.arrow("kpis").to_pylist()
    rows = [(clipped(kpi["name"]), number(kpi["value"]), clipped(kpi["unit"])) for kpi in kpis[:MOST_ROWS]]
    return _display(
        result,
        f"{span(result.info['duration'])}, seed {result.info['seed']}",
        [tag("p", clipped(text)) for text in shortfalls(result.info)],
        table(["KPI", "value", "unit"], rows) if rows else None,
        left_out(len(kpis), MOST_ROWS, "KPIs", ""),
        note("See .signals, .events, .kpis, .plot() and .report()."),
    )


def study_display(result: StudyResult) -> Html:
    comparison, info = Comparison(result), result.info
    cases, kpis = comparison.cases(MOST_ROWS), comparison.kpis[:MOST_COLUMNS]
    rows = ([clipped(case), *(estimate_text(own(comparison.rows[k, case])) for k in kpis)] for case in cases)
    return _display(
        result,
        f"{counted(len(info['cases']), 'case')}, {counted(info['replicates'], 'replicate')}",
        [tag("p", clipped(line)) for line in str(result).splitlines()[:MOST_ROWS]],
        table(["case", *(clipped(with_unit(kpi, result.units[kpi])) for kpi in kpis)], rows),
        left_out(len(info["cases"]), len(cases), "cases", ""),
        left_out(len(comparison.kpis), len(kpis), "KPIs", ""),
        note("Brackets hold 95 % intervals. See .summary, .results, .ranking, .plot() and .report()."),
    )


def _display(result: Result | StudyResult, facts: str, *content: Content) -> Html:
    heading = tag("p", tag("b", clipped(result.info["name"])), f": {result.status}, {facts}")
    return tag("div.tex2jax_ignore.mathjax_ignore", heading, *content)
