"""The finished runs of a study, in arrays by case and replicate, and as the table `results`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from cosim.base.distributions import Floats, RandomDuration
from cosim.study.cases import stored_columns
from cosim.study.jobs import Outcome
from cosim.study.sampling import draws
from cosim.study.study import parse_uncertain

OWN_COLUMNS = ("case", "replicate", "status", "reason")
PARTITION_COLUMNS = ("case", "case_number", "replicate")
"""What the study adds to a table that it keeps of every run."""
WAITING, DONE, FAILED = range(3)


class Ledger:
    """`info` is the study's manifest, which names the cases and the KPIs."""

    def __init__(self, info: Mapping[str, Any]) -> None:
        self.cases: list[str] = info["cases"]
        self.units: dict[str, str] = info["kpis"]
        self.states = np.zeros((len(self.cases), 0), np.int8)
        self.values: dict[str, Floats] = {kpi: np.empty((len(self.cases), 0)) for kpi in self.units}
        """Each KPI by case and replicate. NaN where the run is not done."""
        self.reasons: dict[tuple[int, int], str] = {}

    @property
    def replicates(self) -> int:
        return int(self.states.shape[1])

    @property
    def reach(self) -> int:
        """How many replicates it takes to hold every finished run."""
        return int(np.flatnonzero(self.states.any(axis=0)).max(initial=-1)) + 1

    def resize(self, replicates: int) -> None:
        added = ((0, 0), (0, max(replicates - self.replicates, 0)))
        self.states = np.pad(self.states[:, :replicates], added)
        self.values = {
            kpi: np.pad(values[:, :replicates], added, constant_values=np.nan)
            for kpi, values in self.values.items()
        }

    def enter(self, outcome: Outcome) -> None:
        at = outcome.case, outcome.replicate
        for kpi, value in outcome.kpis.items():
            if kpi in self.values:
                self.values[kpi][at] = value
        self.reasons.pop(at, None)
        if outcome.reason is not None:
            self.reasons[at] = outcome.reason
        self.states[at] = DONE if outcome.reason is None else FAILED

    def enter_table(self, table: pa.Table) -> None:
        """Enter the runs of a stored `results` table."""
        numbers = {name: number for number, name in enumerate(self.cases)}
        cases = np.array([numbers[name] for name in table["case"].to_pylist()], int)
        at = cases, table["replicate"].to_numpy()
        for kpi, values in self.values.items():
            values[at] = table[kpi].to_numpy()
        reasons = table["reason"].to_pylist()
        self.states[at] = [DONE if reason is None else FAILED for reason in reasons]
        self.reasons |= {
            (int(c), int(r)): why for c, r, why in zip(*at, reasons, strict=True) if why is not None
        }

    def forget_failures(self) -> None:
        self.states[self.states == FAILED] = WAITING
        self.reasons.clear()

    def waiting(self) -> Iterator[tuple[int, int]]:
        """The (case, replicate) of each run to make. Cases advance together, so that pairs come early."""
        for replicate in range(self.replicates):
            for case in np.flatnonzero(self.states[:, replicate] == WAITING):
                yield int(case), replicate

    def counts(self) -> dict[str, int]:
        return {
            name: int((self.states == state).sum())
            for state, name in enumerate(("waiting", "done", "failed"))
        }

    def table(self, info: Mapping[str, Any]) -> pa.Table:
        """A row per finished run, by case as written and then by replicate."""
        cases, replicates = at = np.nonzero(self.states)
        failed = self.states[at] == FAILED
        reasons = np.full(len(cases), None)
        reasons[failed] = [self.reasons[pair] for pair in zip(cases[failed], replicates[failed], strict=True)]
        sample = {path: parse_uncertain(each) for path, each in info["sample"].items()}
        columns = {
            "case": pa.array(self.cases, pa.string()).take(cases),
            "replicate": pa.array(replicates, pa.int64()),
            "status": pa.array(["done", "failed"]).take(failed.astype(int)),
            **{path: pa.array(values).take(cases) for path, values in stored_columns(info["varied"]).items()},
            **{
                path: pa.array(drawn[replicates])
                for path, drawn in draws(sample, info["seed"], info["stages"]).items()
            },
            **{kpi: pa.array(values[at]) for kpi, values in self.values.items()},
            "reason": pa.array(reasons, pa.string()),
        }
        units = self.units | {path: "s" for path, each in sample.items() if isinstance(each, RandomDuration)}
        fields = [
            pa.field(name, column.type, metadata={"unit": units[name]} if units.get(name) else None)
            for name, column in columns.items()
        ]
        return pa.Table.from_arrays(list(columns.values()), schema=pa.schema(fields))
