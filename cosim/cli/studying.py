"""A study as the command line shows it: progress, each KPI by case, and last the answer."""

import logging
import shlex
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cosim.base.errors import RunError
from cosim.cli.display import cell, print_table, progress
from cosim.study.answer import figure
from cosim.study.intervals import Estimate
from cosim.study.plan import Plan
from cosim.study.result import StudyResult
from cosim.study.runner import Runner
from cosim.study.store import default_folder
from cosim.study.study import Study

_MOST_CASES = 30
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
        finished = f"{runner.finished} finished run(s) are kept in {folder}"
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
    print(f"\n{runs} run(s){earlier}. Results are in {folder}")


def _how_to_replay(result: StudyResult) -> str:
    first = result.failures.iloc[0]
    words = ["cosim", "replay", result.folder, "--case", first["case"], "--replicate", first["replicate"]]
    return f"To see that run in full: {shlex.join(map(str, words))}"


def _print_kpis(result: StudyResult) -> None:
    summary, cases = result.arrow("summary").to_pylist(), result.info["cases"]
    for kpi, unit in result.units.items():
        rows = [
            (
                row["case"],
                row["n"],
                figure(Estimate(row["n"], row["mean"], row["ci_low"], row["ci_high"])) if row["n"] else "",
                figure(
                    Estimate(row["pairs"], row["difference"], row["difference_low"], row["difference_high"]),
                    signed=True,
                )
                if row["pairs"] and row["verdict"] != "baseline"
                else "",
                _VERDICTS.get(row["verdict"], row["verdict"]),
            )
            for row in summary
            if row["kpi"] == kpi
        ]
        headers = [
            cell(f"{kpi} [{unit}]" if unit else kpi),
            "n",
            "mean (95 % interval)",
            "paired difference",
            "",
        ]
        width = len(headers) if len(cases) > 1 else 3
        print_table(headers[:width], [row[:width] for row in rows[:_MOST_CASES]])
    if len(cases) > _MOST_CASES:
        print(f"{len(cases) - _MOST_CASES} more cases are in summary.parquet.\n")
