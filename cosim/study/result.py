"""What a study gave, as pandas objects and in words."""

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa

from cosim.base.drafts import drafting
from cosim.base.errors import InputError, Problem, suggest
from cosim.base.text import shown
from cosim.results.csvfile import write_csv
from cosim.results.result import warn_if_incomplete
from cosim.results.store import read_stored
from cosim.study import answer
from cosim.study.cases import stored_columns
from cosim.study.goals import Constraint, Objective
from cosim.study.ledger import DONE, FAILED, WAITING, Ledger
from cosim.study.ranking import Entry, rank
from cosim.study.store import read_info, read_kept, read_runs
from cosim.study.summary import Row, by_kpi, summarise

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    from cosim.scenario.scenario import Scenario
    from cosim.study.plan import Plan


class StudyResult:
    """A study's runs, and what they say."""

    def __init__(self, info: dict[str, Any], ledger: Ledger, folder: Path | None, plan: "Plan | None" = None):
        self.info = info
        """The content of `study.json`. Its `runs` counts those that are `done`, `failed` and `waiting`."""
        self.folder = folder
        """Where the study is stored, or None."""
        self._ledger, self._plan = ledger, plan
        self._tables: dict[str, pa.Table] = {}

    @property
    def status(self) -> str:
        """`done` (single runs may have failed), `failed`, `interrupted`, or `running` (or killed)."""
        return str(self.info["status"])

    @property
    def complete(self) -> bool:
        return self.status == "done"

    @cached_property
    def results(self) -> "pd.DataFrame":
        """A row per finished run: `case`, `replicate`, `status`, the values set, the KPIs, `reason`."""
        return self.table("results")

    @cached_property
    def summary(self) -> "pd.DataFrame":
        """A row per case and KPI: the mean, its spread, and the paired difference from the baseline."""
        return self.table("summary")

    @property
    def failures(self) -> "pd.DataFrame":
        """The `case`, `replicate` and `reason` of each run that failed."""
        failed = self.results.loc[self.results["status"] == "failed", ["case", "replicate", "reason"]]
        return failed.reset_index(drop=True)

    @cached_property
    def cases(self) -> "pd.DataFrame":
        """Each case's varied values, indexed by its name, in the order written."""
        import pandas as pd

        return pd.DataFrame(
            stored_columns(self.info["varied"]), index=pd.Index(self.info["cases"], name="case")
        )

    @cached_property
    def runs(self) -> "pd.DataFrame":
        """How many runs of each case are `done`, `failed` and `waiting`, indexed by its name."""
        import pandas as pd

        states = {"done": DONE, "failed": FAILED, "waiting": WAITING}
        counts = {name: (self._ledger.states == state).sum(axis=1) for name, state in states.items()}
        return pd.DataFrame(counts, index=self.cases.index)

    @property
    def units(self) -> dict[str, str]:
        """Each KPI's unit, or an empty text."""
        return dict(self.info["kpis"])

    @property
    def baseline(self) -> str:
        """The case that the summary's differences are from."""
        return str(self.info["baseline"])

    @property
    def objective(self) -> Objective | None:
        return Objective.parse(self.info["objective"]) if self.info["objective"] else None

    @property
    def constraints(self) -> dict[str, Constraint]:
        return {kpi: Constraint.parse(limits) for kpi, limits in self.info["constraints"].items()}

    @cached_property
    def _entries(self) -> list[Entry]:
        return rank(self._ledger, self.objective, self.constraints)

    @cached_property
    def ranking(self) -> "pd.DataFrame":
        """The cases from the best down: each one's `verdict`, `constraints`, and objective.

        `difference` is from the best case, and its interval allows for the many comparisons.
        """
        import pandas as pd

        columns = "case verdict constraints n mean ci_low ci_high difference difference_low difference_high"
        rows = [(e.case, e.verdict, e.constraints, *e.objective, *e.behind[1:]) for e in self._entries]
        return pd.DataFrame(rows, columns=columns.split())

    @property
    def best(self) -> str | None:
        """The case with the best mean of the objective among those that meet the constraints. See `ties`."""
        return self._entries[0].case if self._entries[0].verdict == "best" else None

    @property
    def ties(self) -> list[str]:
        """The cases that cannot be told apart from the best."""
        return [entry.case for entry in self._entries if entry.verdict == "tie"]

    @cached_property
    def _rows(self) -> dict[str, list[Row]]:
        return by_kpi(self.arrow("summary"), self.info)

    @cached_property
    def answer(self) -> str:
        """What the study found, a sentence to a line. Brackets hold 95 % intervals."""
        return "\n".join(answer.findings(self.info, self._rows, self._entries))

    @cached_property
    def cautions(self) -> list[str]:
        """What limits the answer, such as runs that failed or are missing."""
        return list(answer.cautions(self.info, self._rows, self._ledger))

    def table(self, name: str) -> "pd.DataFrame":
        """`results`, `summary`, or a table that the study was told to `keep`, of all runs."""
        frame: pd.DataFrame = self.arrow(name).to_pandas()
        return frame

    def arrow(self, name: str) -> pa.Table:
        """The same as an Arrow table, with the units in its fields' metadata."""
        if name not in (known := ["results", "summary", *self.info["keep"]]):
            raise InputError(f"the study has no table '{name}'.{suggest(name, known)}")
        if self.folder and name in self.info["keep"]:
            return read_kept(self.folder, name, np.argwhere(self._ledger.states == DONE))
        if name not in self._tables:
            ledger = self._ledger
            self._tables[name] = (
                ledger.table(self.info) if name == "results" else summarise(ledger, self.baseline)
            )
        return self._tables[name]

    def to_csv(self, path: str | PathLike[str], table: str = "results") -> None:
        """Write a table for a spreadsheet. Text that it would take for a formula gets an apostrophe."""
        data = self.arrow(table)
        try:
            with drafting(Path(path)) as draft:
                write_csv(data, draft)
        except OSError as error:
            raise InputError(Problem(f"cannot write the file: {error.strerror}.", file=str(path))) from None

    def scenario(self, case: str | None = None, replicate: int = 0) -> "Scenario":
        """The scenario of one run, by default of the baseline. Running it repeats that run in full."""
        from cosim.study.replay import scenario_of

        return scenario_of(self, self._plan, self.baseline if case is None else case, replicate)

    def plot(self, kpi: str | None = None, against: str | None = None) -> "Figure":
        """A plotly figure of a KPI by case, or `against` another. By default the objective, or the first."""
        from cosim.report.plots import plot_study

        return plot_study(self, kpi, against)

    def report(self, path: str | PathLike[str] | None = None) -> Path:
        """Write the HTML report, and return its path: by default `report.html`, in any `folder`."""
        from cosim.report.files import write_report

        return write_report(self, path)

    def _repr_html_(self) -> str:
        from cosim.report.notebook import study_display

        return str(study_display(self))

    def __repr__(self) -> str:
        return f"<cosim study {self.info['name']!r}: {self.status}>"

    def __str__(self) -> str:
        return "\n".join([self.answer, *self.cautions])


def load_study(folder: str | PathLike[str]) -> StudyResult:
    """Open a stored study. One that is incomplete opens with the runs that have finished, and a warning."""
    folder = Path(folder)
    info = read_info(folder)
    ledger = read_runs(folder, info)
    result = StudyResult(info | {"runs": ledger.counts()}, ledger, folder)
    warn_if_incomplete(folder, result.status)
    if not result.complete:
        return result
    for name in ("results", "summary"):
        if (table := read_stored(folder, name)) is None:
            raise InputError(Problem(f"{name}.parquet is missing. Run the study again.", file=shown(folder)))
        result._tables[name] = table
    return result
