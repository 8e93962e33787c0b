"""What a study found, in sentences, with every doubt that the runs leave."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from cosim.base.wording import MOST_LISTED, counted, listed
from cosim.study.goals import Objective, Until
from cosim.study.intervals import Estimate
from cosim.study.ledger import DONE, Ledger
from cosim.study.ranking import Entry
from cosim.study.summary import Row, own

_MOST_KPIS = 6
_WORDS = {"higher": "higher", "lower": "lower", "same": "the same", "unclear": "not clearly different"}
_names = partial(listed, quote="'{}'".format)
"""Cases differ anywhere in their names, so none is shortened."""


def figure(estimate: Estimate, unit: str = "", signed: bool = False) -> str:
    """A mean with its interval, to the digits that the interval's width justifies."""
    _, mean, low, high = estimate
    width, sign = high - low, "+" if signed and mean else ""
    form = ".6g"
    if 0 < width < math.inf and 1e-6 < max(abs(low), abs(high)) < 1e12:
        form = f".{min(max(1 - math.floor(math.log10(width / 2)), 0), 12)}f"
    text = f"{mean:{sign}z{form}} {'' if unit == '1' else unit}".strip()
    return f"{text} ({low:z{form}} to {high:z{form}})" if width > 0 else text


def findings(info: Row, summary: Mapping[str, Sequence[Row]], ranking: Sequence[Entry]) -> Iterator[str]:
    """The answer to the study's question. `summary` has each KPI's rows."""
    if not info["runs"]["done"]:
        yield "No run has given a result."
    elif info["objective"] and len(ranking) > 1:
        yield from _choice(info, ranking)
    else:
        if info["constraints"]:
            yield from _constrained(ranking)
        kpis = list(info["kpis"])
        for kpi in kpis[:_MOST_KPIS]:
            yield _comparison(summary[kpi], info)
        if len(kpis) > _MOST_KPIS:
            yield f"The summary has {counted(len(kpis) - _MOST_KPIS, 'more KPI')}."


def _choice(info: Row, ranking: Sequence[Entry]) -> Iterator[str]:
    objective, best = Objective.parse(info["objective"]), ranking[0]
    kpi, unit = objective.kpi, info["kpis"][objective.kpi]
    if best.verdict != "best":
        lacking = all(math.isnan(entry.objective.mean) for entry in ranking)
        yield f"No case has a value of {kpi}." if lacking else "No case meets the constraints."
        if near := [entry.case for entry in ranking if entry.constraints == "probably broken"]:
            yield f"More replicates could yet show that they are met by {_names(near)}."
        return
    rivals = [entry for entry in ranking[1:] if entry.eligible]
    extreme = "lowest" if objective.sign > 0 else "highest"
    among = " among the cases that meet the constraints" if info["constraints"] else ""
    value = f"the {extreme} {kpi}{among}, {figure(best.objective, unit)}"
    if ties := [entry.case for entry in rivals if entry.verdict == "tie"]:
        yield f"'{best.case}' has {value}, but it cannot be told apart from {_names(ties)}."
    elif any(entry.verdict == "unknown" for entry in rivals):
        yield f"'{best.case}' has {value}, but there is no interval to tell whether that is chance."
    elif rivals:
        yield f"The best case is '{best.case}', with {value}."
        gap = figure(rivals[0].behind, unit, signed=True)
        yield f"The next, '{rivals[0].case}', differs from it by {gap}."
    else:
        only = "meets the constraints" if info["constraints"] else f"has a value of {kpi}"
        yield f"Only '{best.case}' {only}. Its {kpi} is {figure(best.objective, unit)}."
    yield from _doubts_of_constraints(ranking, objective.sign)


def _doubts_of_constraints(ranking: Sequence[Entry], sign: int) -> Iterator[str]:
    best = ranking[0]
    if best.constraints != "met" and best.objective.n > 1:
        safe = next((entry.case for entry in ranking if entry.eligible and entry.constraints == "met"), None)
        instead = f"The best case that clearly does is '{safe}'." if safe else "No case clearly does."
        yield f"It is not certain that '{best.case}' meets the constraints. {instead}"
    close = (entry for entry in ranking if entry.constraints == "probably broken" and entry.objective.n > 1)
    if better := [entry.case for entry in close if sign * entry.objective.mean < sign * best.objective.mean]:
        yield f"{_names(better)} would be better, and may break the constraints only by chance."


def _constrained(ranking: Sequence[Entry]) -> Iterator[str]:
    for standing in ("met", "probably met", "probably broken", "broken"):
        if cases := [entry.case for entry in ranking if entry.constraints == standing]:
            yield f"The constraints are {standing} by {_names(cases)}."


def _comparison(rows: Sequence[Row], info: Row) -> str:
    """One KPI over the cases that define it."""
    kpi, unit, known = rows[0]["kpi"], rows[0]["unit"], [row for row in rows if not math.isnan(row["mean"])]
    if not known:
        return f"{kpi} has no value in any run."

    def value(row: Row) -> str:
        return figure(own(row), unit) + f" in '{row['case']}'" * (len(info["cases"]) > 1)

    if len(known) == 1:
        return f"{kpi} is {value(known[0])}."
    least, most = min(known, key=lambda row: row["mean"]), max(known, key=lambda row: row["mean"])
    if least["mean"] == most["mean"]:
        where = "every case" if len(known) == len(info["cases"]) else "every case that has a value"
        return f"{kpi} is {figure(own(known[0]), unit)} in {where}."
    spread = f"{kpi} ranges from {value(least)} to {value(most)}."
    groups = {word: [row["case"] for row in rows if row["verdict"] == key] for key, word in _WORDS.items()}
    if not (groups := {word: cases for word, cases in groups.items() if cases}):
        return spread
    if max(map(len, groups.values())) > MOST_LISTED:
        counts = ", ".join(f"{word} in {len(cases)}" for word, cases in groups.items())
        return f"{spread} Compared with '{info['baseline']}', it is {counts} of the other cases."
    base = next(row for row in rows if row["case"] == info["baseline"])
    told = "; ".join(f"{word} in {_names(cases)}" for word, cases in groups.items())
    return f"{kpi} is {value(base)}; {told}."


def cautions(info: Row, summary: Mapping[str, Sequence[Row]], ledger: Ledger) -> Iterator[str]:
    """What limits the answer."""
    runs = info["runs"]
    total = sum(runs.values())
    if runs["waiting"]:
        yield f"The study is incomplete: {runs['waiting']} of its {total} runs have not been made."
    if failed := sorted(ledger.reasons):
        cases = list(dict.fromkeys(ledger.cases[case] for case, _ in failed))
        yield (
            f"{len(failed)} of {total} runs failed, in {_names(cases)}. The figures leave them out, and are "
            f"biased if failing goes with a KPI. The first reason: {ledger.reasons[failed[0]]}"
        )
    if not runs["done"]:
        return
    yield from _without_values(summary, ledger)
    if info["replicates"] == 1:
        yield "Each case ran once, so there are no intervals. If the scenario is random, add replicates."
    elif info["until"] and info["status"] == "done":
        yield _stop(Until.parse(info["until"]), info)
    yield from _constant([row for rows in summary.values() for row in rows])


def _without_values(summary: Mapping[str, Sequence[Row]], ledger: Ledger) -> Iterator[str]:
    """The KPIs that were NaN in runs that were done."""
    done = dict(zip(ledger.cases, (ledger.states == DONE).sum(axis=1), strict=True))
    told = []
    for kpi, rows in summary.items():
        runs, values = sum(done[row["case"]] for row in rows), sum(row["n"] for row in rows)
        told += [f"{kpi} in {runs - values} of {runs}"] * bool(values < runs)
    if told:
        more = f", and {counted(len(told) - _MOST_KPIS, 'more KPI')}" * (len(told) > _MOST_KPIS)
        yield f"The figures leave out runs in which a KPI has no value: {', '.join(told[:_MOST_KPIS])}{more}."


def _stop(until: Until, info: Row) -> str:
    wanted = f"{100 * until.within:g} %" if until.relative else f"{until.within:g}"
    known = "is known" if info["narrow_enough"] else "is still not known"
    what = f"the difference in {until.kpi}" if until.difference else until.kpi
    return f"After {info['replicates']} replicates, {what} {known} to within {wanted}."


def _constant(summary: Sequence[Row]) -> Iterator[str]:
    """An interval of no width is no proof where the KPI varies elsewhere, or stays 0 in a random study."""
    varying = {row["kpi"] for row in summary if row["sd"] > 0}

    def suspect(row: Row) -> bool:
        return not row["probability"] and (row["kpi"] in varying or (bool(varying) and not row["mean"]))

    if still := [row for row in summary if row["sd"] == 0 and suspect(row)]:
        first, others = still[0], f" (as for {len(still) - 1} more in the summary)" * (len(still) > 1)
        share = 100 * (1 - 0.05 ** (1 / first["n"]))
        yield (
            f"{first['kpi']} never varied in '{first['case']}', so its interval has no width{others}. "
            f"Something that happens in up to {share:.2g} % of runs could have been missed."
        )
