"""A study's report: the answer first, and then the figures behind it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cosim.base.wording import counted
from cosim.report.comparison import Comparison
from cosim.report.estimates import Scale, estimate_text, estimates_table
from cosim.report.markup import Content, Html, join, left_out, note, table, tag
from cosim.report.page import Page, cautions, folded, provenance
from cosim.report.study_figures import StudyFigures
from cosim.report.wording import clipped, with_unit
from cosim.study.cases import written
from cosim.study.result import StudyResult
from cosim.study.summary import own, paired

MOST_CASES = 40
MOST_KPIS = 30
MOST_CHARTS = 4
MOST_CAUTIONS = 8
MOST_FAILURES = 50

_WORDS = {"tie": "tied", "excluded": "breaks a constraint"}
_TONES = {"best": "good", "tie": "good", "excluded": "bad", "higher": "clear", "lower": "clear"}


def study_page(result: StudyResult) -> str:
    info, comparison = result.info, Comparison(result)
    page = Page("study", info)
    if info["runs"]["done"]:
        page.section("Overview", _overview(page, comparison))
        page.section("Ranking", _ranking(comparison))
        page.section("KPIs", _kpis(comparison))
    page.section("Failed runs", _failures(result))
    page.section("Set-up", tag("div.card", _cases(comparison), _settings(info), provenance(info)))
    facts = [counted(len(info["cases"]), "case"), counted(info["replicates"], "replicate")]
    facts += [f"{count:,} {state}" for state in ("failed", "waiting") if (count := info["runs"][state])]
    return page.html(info["description"] or "", [*facts, f"seed {info['seed']}"], _answer(result))


def _answer(result: StudyResult) -> Iterator[Content]:
    lines = [clipped(line, 2000) for line in result.answer.splitlines()] or ["The scenario has no KPIs."]
    decided = result.objective and result.best and len(result.info["cases"]) > 1
    yield tag("div.answer" + ".decided" * bool(decided), (tag("p", line) for line in lines))
    yield cautions(result.cautions[:MOST_CAUTIONS])
    yield left_out(len(result.cautions), MOST_CAUTIONS, "cautions", "`cosim study` prints them all.")


def _overview(page: Page, comparison: Comparison) -> Iterator[Content]:
    """The trade-off, beside the leading KPIs by case."""
    result, figures, pair = comparison.result, StudyFigures(comparison), comparison.trade_off
    goals = comparison.goals if result.objective else comparison.kpis
    leading = [kpi for kpi in goals if kpi in comparison.differing][: MOST_CHARTS - bool(pair)]
    charts = [(f"{kpi} by case", figures.by_case(kpi)) for kpi in leading]
    if pair:
        charts.append((f"{pair[1]} against {pair[0]}", figures.trade_off(*pair)))
    if not charts:
        return
    cards = (tag("div.card", tag("h3", clipped(title, 120)), page.figure(chart)) for title, chart in charts)
    yield tag("div.charts", cards)
    yield note(
        "Points are means, and bars and brackets are 95 % intervals.",
        " The ring marks the best case." * bool(result.objective and result.best),
        " Hollow points break a constraint." * bool(result.objective and result.constraints),
    )
    yield left_out(len(result.info["cases"]), len(figures.cases), "cases", _which(result))


def _which(result: StudyResult) -> str:
    return (
        f"These are the baseline and the {'best' if result.objective else 'first'}; summary.parquet has all."
    )


def _badge(verdict: str, tone: str | None = None) -> Html:
    return tag(
        f"span.badge.{_TONES.get(verdict, '') if tone is None else tone}", _WORDS.get(verdict, verdict)
    )


def _ranking(comparison: Comparison) -> Iterator[Content]:
    result = comparison.result
    if not result.objective or len(comparison.ranking) < 2:
        return
    rows = list(comparison.ranking.values())[:MOST_CASES]
    means, gaps = Scale(map(own, rows)), Scale((paired(row, row["n"]) for row in rows), [0])

    def cells(row: Mapping[str, Any]) -> tuple[Content, Sequence[Content]]:
        verdict, gap = row["verdict"], paired(row, row["n"])
        tone = _TONES.get(verdict, "clear")
        doubt = _badge(f"constraints {row['constraints']}") if row["constraints"].startswith("prob") else None
        behind = None if verdict == "best" or math.isnan(gap.mean) else estimate_text(gap, signed=True)
        mean = estimate_text(own(row)), means.drawn(own(row), tone)
        return clipped(row["case"], 200), (*mean, join(behind, _badge(verdict), doubt), gaps.drawn(gap, tone))

    kpi = result.objective.kpi
    headers = [clipped(with_unit(kpi, result.units[kpi]), 100), "paired difference from the best"]
    yield tag("div.card", estimates_table(headers, map(cells, rows)))
    yield note(
        "The intervals of these differences are widened to allow for the many comparisons.",
        " A case is tied if these runs cannot tell it from the best." * bool(result.ties),
    )
    yield left_out(len(comparison.ranking), len(rows), "cases", "In Python, result.ranking has them all.")


def _kpis(comparison: Comparison) -> Iterator[Content]:
    result, cases = comparison.result, comparison.cases(MOST_CASES)
    if len(cases) > 1 and comparison.kpis and result.info["replicates"] > 1:
        yield note(
            "Replicate k of every case has the same luck, so a paired difference is often known better than "
            "either mean. Where its interval holds zero, it is marked as unclear."
        )
    yield left_out(len(result.info["cases"]), len(cases), "cases", _which(result))
    yield from (_kpi(comparison, kpi, cases) for kpi in comparison.kpis[:MOST_KPIS])
    yield left_out(len(comparison.kpis), MOST_KPIS, "KPIs", "summary.parquet has them all.")


def _kpi(comparison: Comparison, kpi: str, cases: Sequence[str]) -> Html:
    result, defined = comparison.result, comparison.defined[kpi]
    rows = [row for row in defined if row["case"] in cases] or defined[:MOST_CASES]
    constraint = result.constraints.get(kpi)
    compared = len(rows) > 1 and any(row["case"] == result.baseline for row in rows)
    means = Scale(map(own, rows), constraint.limits if constraint else ())
    gaps = Scale((paired(row, row["pairs"]) for row in rows), [0])

    def cells(row: Mapping[str, Any]) -> tuple[Content, Sequence[Content]]:
        verdict, gap = row["verdict"], paired(row, row["pairs"])
        short = _badge(f"{row['n']} of {counted(row['n'] + row['missing'], 'run')}", "bad")
        mean = (
            join(estimate_text(own(row)), short if row["missing"] else None),
            means.drawn(own(row), "clear"),
        )
        text = None if verdict == "baseline" or not row["pairs"] else estimate_text(gap, signed=True)
        difference = (
            join(text, _badge(verdict) if verdict != "unknown" else None),
            gaps.drawn(gap, _TONES.get(verdict, "")),
        )
        return clipped(row["case"], 200), mean + difference * compared

    goals = []
    if result.objective and result.objective.kpi == kpi:
        goals.append("minimise" if result.objective.sign > 0 else "maximise")
    if constraint:
        limits = zip(("at least", "at most"), constraint.limits, strict=True)
        goals += [f"{word} {limit:g}" for word, limit in limits if math.isfinite(limit)]
    title = tag("h3", clipped(with_unit(kpi, result.units[kpi]), 200), (_badge(goal) for goal in goals))
    headers = ["mean"] + ["paired difference from the baseline"] * compared
    return tag("div.card", title, estimates_table(headers, map(cells, rows)))


def _failures(result: StudyResult) -> Iterator[Content]:
    if not result.info["runs"]["failed"]:
        return
    failures = result.failures
    first = failures.head(MOST_FAILURES).itertuples(index=False)
    rows = ((clipped(case), str(replicate), clipped(reason)) for case, replicate, reason in first)
    yield note("To see one in full: ", tag("code", "cosim replay DIR --case CASE --replicate N"))
    yield tag("div.card.log", table(["case", "replicate", "reason"], rows, numeric=[1]))
    yield left_out(len(failures), MOST_FAILURES, "failed runs", "results.parquet has them all.")


def _cases(comparison: Comparison) -> Html:
    info, cases = comparison.result.info, comparison.cases(MOST_CASES)

    def changes(case: str) -> str:
        index = info["cases"].index(case)
        values = ((path, column[index]) for path, column in info["varied"].items())
        return clipped(", ".join(f"{path}: {value}" for path, value in values if value is not None))

    rows = ((clipped(case), tag("code", changes(case))) for case in cases)
    more = left_out(len(info["cases"]), len(cases), "cases", "study.json has them all.")
    return folded("Cases", table(["case", "sets"], rows), more)


def _settings(info: Mapping[str, Any]) -> Html:
    keys = ("baseline", "objective", "constraints", "overrides", "sample", "until", "timeout")
    rows = ((key, tag("code", clipped(written(info[key])))) for key in keys if info[key])
    return folded("Settings", table(["key", "value"], rows))
