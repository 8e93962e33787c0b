"""Which case is best, which meet the constraints, and which cannot be told apart from the best."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from cosim.study import intervals
from cosim.study.goals import Constraint, Objective
from cosim.study.intervals import Estimate
from cosim.study.ledger import Ledger

_STANDINGS = ("met", "probably met", "probably broken", "unknown", "broken")
"""Of several constraints, the one that stands furthest on decides."""


@dataclass(frozen=True)
class Entry:
    """One case in the ranking."""

    case: str
    constraints: str
    """`met` or `broken` by a whole interval, `probably` so by the mean alone, or else `unknown`."""
    objective: Estimate
    behind: Estimate = Estimate(0, math.nan)  # noqa: RUF009
    """The paired difference from the best case, whose interval allows for the many comparisons."""
    verdict: str = ""
    """`best`, `tie`, `worse`, `excluded` by a constraint, or `unknown`. Empty without an objective."""

    @property
    def eligible(self) -> bool:
        return self.constraints in _STANDINGS[:2] and not math.isnan(self.objective.mean)


def rank(ledger: Ledger, objective: Objective | None, constraints: Mapping[str, Constraint]) -> list[Entry]:
    """The cases that meet the constraints, from the best down, and then the others.

    The best is compared with each of its k - 1 rivals at the level 5 % / (k - 1), after Bonferroni. However
    many there are, the truly best is among `best` and `tie` in at least 95 % of studies.
    """
    binary = {
        kpi: intervals.is_probability(values, ledger.units[kpi]) for kpi, values in ledger.values.items()
    }

    def estimate(kpi: str, number: int) -> Estimate:
        return intervals.mean(ledger.values[kpi][number], binary[kpi])

    entries = []
    for number, case in enumerate(ledger.cases):
        standings = [_standing(estimate(kpi, number), limit) for kpi, limit in constraints.items()]
        own = estimate(objective.kpi, number) if objective else Estimate(0, math.nan)
        entries.append(Entry(case, max(standings, key=_STANDINGS.index, default="met"), own))
    if objective is None:
        return entries
    values = dict(zip(ledger.cases, ledger.values[objective.kpi], strict=True))
    entries.sort(
        key=lambda e: (not e.eligible, math.isnan(e.objective.mean), objective.sign * e.objective.mean)
    )
    alpha = intervals.ALPHA / max(sum(entry.eligible for entry in entries) - 1, 1)
    best = entries[0]
    for index, entry in enumerate(entries):
        if best.eligible:
            paired = binary[objective.kpi] and entry is not best
            entry = replace(
                entry, behind=intervals.difference(values[entry.case], values[best.case], paired, alpha)
            )
        entries[index] = replace(entry, verdict=_verdict(entry, index == 0, objective.sign))
    return entries


def _standing(estimate: Estimate, constraint: Constraint) -> str:
    least, most = constraint.limits
    if math.isnan(estimate.mean):
        return "unknown"
    if least <= estimate.mean <= most:
        return "met" if least <= estimate.low and estimate.high <= most else "probably met"
    return "broken" if estimate.high < least or estimate.low > most else "probably broken"


def _verdict(entry: Entry, first: bool, sign: int) -> str:
    if not entry.eligible:
        return "excluded" if entry.constraints.endswith("broken") else "unknown"
    if first:
        return "best"
    if math.isnan(entry.behind.low):
        return "unknown"
    return "worse" if min(sign * entry.behind.low, sign * entry.behind.high) > 0 else "tie"
