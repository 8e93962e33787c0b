"""The table `summary`: each KPI in each case, and its paired difference from the baseline."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from cosim.base.distributions import Floats
from cosim.study import intervals
from cosim.study.intervals import Estimate
from cosim.study.ledger import Ledger

Row = Mapping[str, Any]
_SPREAD = ("sd", "min", "p05", "median", "p95", "max")
SCHEMA = pa.schema(
    [
        ("case", pa.string()),
        ("kpi", pa.string()),
        ("n", pa.int64()),
        *((name, pa.float64()) for name in ("mean", "ci_low", "ci_high")),
        *((name, pa.float64()) for name in ("difference", "difference_low", "difference_high")),
        ("pairs", pa.int64()),
        ("verdict", pa.string()),
        ("missing", pa.int64()),
        *((name, pa.float64()) for name in _SPREAD),
        ("probability", pa.bool_()),
        ("unit", pa.string()),
    ]
)


def summarise(ledger: Ledger, baseline: str) -> pa.Table:
    return pa.Table.from_pylist(list(_rows(ledger, ledger.cases.index(baseline))), SCHEMA)


def by_kpi(summary: pa.Table, info: Row) -> dict[str, list[Row]]:
    """Each KPI's rows, of the cases that define it."""
    lacking = {(kpi, case) for kpi, cases in info.get("lacking", {}).items() for case in cases}
    found: dict[str, list[Row]] = {kpi: [] for kpi in info["kpis"]}
    for row in summary.to_pylist():
        if (row["kpi"], row["case"]) not in lacking:
            found[row["kpi"]].append(row)
    return found


def own(row: Row) -> Estimate:
    """The mean in a row of the summary or of the ranking."""
    return Estimate(row["n"], row["mean"], row["ci_low"], row["ci_high"])


def paired(row: Row, pairs: int) -> Estimate:
    """The difference in such a row."""
    return Estimate(pairs, row["difference"], row["difference_low"], row["difference_high"])


def _rows(ledger: Ledger, baseline: int) -> Iterator[dict[str, object]]:
    binary = {
        kpi: intervals.is_probability(values, ledger.units[kpi]) for kpi, values in ledger.values.items()
    }
    for number, case in enumerate(ledger.cases):
        for kpi, values in ledger.values.items():
            mean = intervals.mean(values[number], binary[kpi])
            gap = intervals.difference(values[number], values[baseline], binary[kpi] and number != baseline)
            verdict = "baseline" if number == baseline else _verdict(gap)
            row = case, kpi, *mean, *gap[1:], gap.n, verdict, ledger.replicates - mean.n
            rest = *_spread(values[number]), binary[kpi], ledger.units[kpi]
            yield dict(zip(SCHEMA.names, (*row, *rest), strict=True))


def _verdict(gap: Estimate) -> str:
    if math.isnan(gap.low):
        return "unknown"
    if gap.low == gap.high == 0:
        return "same"
    return "higher" if gap.low > 0 else "lower" if gap.high < 0 else "unclear"


def _spread(values: Floats) -> list[float]:
    known = values[~np.isnan(values)]
    if not known.size:
        return [math.nan] * len(_SPREAD)
    with np.errstate(invalid="ignore", over="ignore"):
        sd = float((known - known[0]).std(ddof=1)) if known.size > 1 else math.nan
    shares = (0, 0.05, 0.5, 0.95, 1)
    if np.isfinite(known).all():
        return [sd, *np.quantile(known, shares)]
    return [sd, *np.quantile(known, shares, method="nearest")]
