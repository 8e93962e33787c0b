"""A study's summary, arranged to be shown: which cases, which KPIs, and along which axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from cosim.base.durations import SECOND, nanoseconds
from cosim.study.intervals import Estimate
from cosim.study.result import StudyResult
from cosim.study.summary import Row, by_kpi, own


@dataclass(frozen=True)
class Place:
    """Where a case stands in a sweep: on the line `series`, at the value written as `label`."""

    series: str
    label: str
    value: float


class Comparison:
    def __init__(self, result: StudyResult) -> None:
        self.result = result
        self.rows = {(row["kpi"], row["case"]): row for row in result.arrow("summary").to_pylist()}
        self.defined = by_kpi(result.arrow("summary"), result.info)
        """Each KPI's rows, without the cases that lack it."""
        self.ranking: dict[str, Row] = {
            str(row["case"]): {str(key): value for key, value in row.items()}
            for row in result.ranking.to_dict("records")
        }
        objective = [result.objective.kpi] if result.objective else []
        self.goals = list(dict.fromkeys([*objective, *result.constraints]))
        self.kpis = list(dict.fromkeys([*self.goals, *result.units]))
        """The objective, the constrained KPIs, and then the others."""

    def cases(self, most: int) -> list[str]:
        """In the order written. Of too many, the baseline and the best, or without an objective the first."""
        chosen = set(list(dict.fromkeys([self.result.baseline, *self.ranking]))[:most])
        return [case for case in self.result.info["cases"] if case in chosen]

    def estimates(self, kpi: str, cases: Sequence[str]) -> list[Estimate]:
        return [own(self.rows[kpi, case]) for case in cases]

    def means(self, kpi: str) -> set[float]:
        estimates = self.estimates(kpi, self.result.info["cases"])
        return {estimate.mean for estimate in estimates if math.isfinite(estimate.mean)}

    @cached_property
    def differing(self) -> list[str]:
        """The KPIs that are not the same in all cases, in the scenario's order."""
        return [kpi for kpi in self.result.units if len(self.means(kpi)) > 1]

    @property
    def trade_off(self) -> list[str]:
        """The objective and a constrained KPI, or else the first two KPIs. Only those that differ count."""
        candidates = self.kpis if self.result.constraints else self.differing
        pair = [kpi for kpi in candidates if kpi in self.differing][:2]
        return pair if len(pair) == 2 else []

    @cached_property
    def sweep(self) -> tuple[str, dict[str, Place]] | None:
        """The last key of `vary` whose values are numbers or durations, and each case's place along it."""
        info = self.result.info
        for path, values in reversed(info["varied"].items()):
            key, places = path.removeprefix("components."), {}
            for case, value in zip(info["cases"], values, strict=True):
                before, found, after = f", {case}".rpartition(f", {key}=")
                label, comma, rest = after.partition(", ")
                if found and math.isfinite(size := _size(value)):
                    places[case] = Place((before + comma + rest).removeprefix(", "), label, size)
            if len(places) == len(values) and len({place.value for place in places.values()}) > 1:
                return key, places
        return None


def _size(value: object) -> float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return value
    try:
        return nanoseconds(value) / SECOND
    except ValueError:
        return math.nan
