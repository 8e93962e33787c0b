"""A study as the command line shows it: progress, each KPI by case, and last the answer."""

import logging
import math
import shlex
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from cosim.base.errors import RunError
from cosim.base.wording import counted
from cosim.cli.display import cell, print_table, progress
from cosim.report.wording import with_unit
from cosim.study.answer import figure
from cosim.study.intervals import Estimate
from cosim.study.plan import Plan
from cosim.study.result import StudyResult
from cosim.study.runner import Runner
from cosim.study.store import default_folder
from cosim.study.study import Study
from cosim.study.summary import Row, by_kpi, own, paired

_MOST_CASES = 30
_MOST_RANKED = 10
_MOST_COLUMNS = 4
_MEAN = "mean (95 % interval)"
_VERDICTS = {"unclear": "cannot be told apart", "unknown": ""}


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Print the warnings of this block without the lines of code that raised them."""
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: print(message, file=sys.stderr)
        yield


def study_and_show(
    study: Study,
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
    force: bool,
    retry: bool,
    csv: bool,
) -> None:
    if scheduler:
        logging.disable(logging.ERROR)  # Dask logs tracebacks of what the study's own error tells
    with plain_warnings():
        runner = Runner(Plan(study), workers, scheduler)
    folder = out or default_folder(runner.info, force)
    try:
        with progress(study.name, runner.progress):
            result = runner.run(folder, force, retry, csv)
    except KeyboardInterrupt:
        finished = f"{folder} keeps {counted(runner.finished, 'finished run')}"
        print(
            f"Interrupted. {finished}. The same command{' without --force' * force} resumes.", file=sys.stderr
        )
        raise
    except RunError as error:
        if error.result is None:
            raise
        raise RunError(f"{error}\n{_how_to_replay(error.result)}") from error
    _print_kpis(result)
    print(*map(cell, str(result).splitlines()), sep="\n")
    if result.info["runs"]["failed"]:
        print(_how_to_replay(result))
    runs = sum(result.info["runs"].values())
    earlier = f", {runner.resumed} of them from before" if runner.resumed else ""
    print(f"\n{counted(runs, 'run')}{earlier}. Results are in {folder}")


def _how_to_replay(result: StudyResult) -> str:
    first = result.failures.iloc[0]
    words = ["cosim", "replay", result.folder, "--case", first["case"], "--replicate", first["replicate"]]
    return f"To see that run in full: {shlex.join(map(str, words))}"


def _print_kpis(result: StudyResult) -> None:
    """Each KPI by case, in as few tables as can hold what is known."""
    cases, summary = result.info["cases"], by_kpi(result.arrow("summary"), result.info)
    titled = {cell(with_unit(kpi, result.units[kpi])): rows for kpi, rows in summary.items()}
    if len(cases) > _MOST_CASES:
        _print_spreads(titled)
        _print_best(result)
        print(f"{len(cases)} cases are too many to list. summary.parquet has them all.\n")
    elif len(cases) == 1:
        print_table(["KPI", "n", _MEAN], [(kpi, row["n"], _text(own(row))) for kpi, (row,) in titled.items()])
    elif result.info["replicates"] == 1:
        _print_values(titled, cases)
    else:
        for title, rows in titled.items():
            print_table([title, "n", _MEAN, "paired difference", ""], map(_compared, rows))


def _text(estimate: Estimate, signed: bool = False) -> str:
    return figure(estimate, signed=signed) if estimate.n else ""


def _compared(row: Row) -> tuple[object, ...]:
    gap = "" if row["verdict"] == "baseline" else _text(paired(row, row["pairs"]), signed=True)
    return row["case"], row["n"], _text(own(row)), gap, _VERDICTS.get(row["verdict"], row["verdict"])


def _print_values(summary: Mapping[str, Sequence[Row]], cases: Sequence[str]) -> None:
    """A column for each KPI, since single runs have no intervals."""
    values = {kpi: {row["case"]: row["mean"] for row in rows if row["n"]} for kpi, rows in summary.items()}
    for first in range(0, len(values), _MOST_COLUMNS):
        kpis = list(values)[first : first + _MOST_COLUMNS]
        print_table(["case", *kpis], [(case, *(values[kpi].get(case) for kpi in kpis)) for case in cases])


def _print_spreads(summary: Mapping[str, Sequence[Row]]) -> None:
    """How each KPI's mean spreads over the cases that have one."""
    means = {
        kpi: [row["mean"] for row in rows if not math.isnan(row["mean"])] for kpi, rows in summary.items()
    }
    print_table(
        ["KPI", "cases", "lowest", "median", "highest"],
        [(kpi, len(each), min(each), median(each), max(each)) for kpi, each in means.items() if each],
    )


def _print_best(result: StudyResult) -> None:
    if result.objective:
        title = cell(with_unit(result.objective.kpi, result.units[result.objective.kpi]))
        rows = (row for _, row in result.ranking.head(_MOST_RANKED).iterrows())
        print_table(
            [title, "n", _MEAN, ""],
            [(row["case"], row["n"], _text(own(dict(row))), row["verdict"]) for row in rows],
        )
