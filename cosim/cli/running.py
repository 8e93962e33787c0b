"""One run as the command line shows it: progress, then its KPIs and events."""

import sys
from collections import Counter
from pathlib import Path

from cosim.base.errors import RunError
from cosim.cli.display import cell, print_table, progress
from cosim.results.folder import new_folder
from cosim.results.result import Result
from cosim.scenario.scenario import Scenario
from cosim.scenario.simulation import Simulation

_MOST_EVENT_ROWS = 24
_MOST_REMARKS = 10


def run_and_show(scenario: Scenario, out: Path | None, force: bool) -> None:
    try:
        simulation = Simulation(scenario, lambda: out or new_folder(scenario.name), force)
        try:
            with progress(scenario.name, lambda: (simulation.time, scenario.duration.seconds)):
                result = simulation.finish()
        except KeyboardInterrupt:
            print(f"Interrupted. {_kept(simulation.close())}", file=sys.stderr)
            raise
    except RunError as error:
        if error.result is None:
            raise
        raise RunError(f"{error}\n{_kept(error.result)}") from error
    print_table(["KPI", "value", "unit"], (list(row.values()) for row in result.arrow("kpis").to_pylist()))
    _print_events(result)
    span = scenario.duration if simulation.time == scenario.duration.seconds else f"{simulation.time:.12g} s"
    print(f"Simulated {span}. Results are in {result.folder}")


def _kept(result: Result) -> str:
    return f"What was simulated up to t = {result.info['reached']:.12g} s is kept in {result.folder}"


def _print_events(result: Result) -> None:
    """How often each component logged each event. Changes of state are told apart by the new state."""
    counts: Counter[tuple[str, str]] = Counter()
    remarks: list[str] = []
    # Arrow's own grouping would import pandas, which takes longer than a short run.
    for batch in result.arrow("events").to_batches(2**16):
        columns = (batch[name].to_pylist() for name in ("component", "event", "detail"))
        for component, event, detail in zip(*columns, strict=True):
            counts[component, f"state {detail}" if event == "state" else event] += 1
            if event in ("note", "warning", "stop") and len(remarks) < _MOST_REMARKS:
                remarks.append(f"{component}: {detail}")
    rows = sorted((*kind, count) for kind, count in counts.items())
    print_table(["component", "event", "count"], rows[:_MOST_EVENT_ROWS])
    if len(rows) > _MOST_EVENT_ROWS:
        print(f"{len(rows) - _MOST_EVENT_ROWS} more kinds of event are in events.parquet.")
    for remark in remarks:
        print(cell(remark))
