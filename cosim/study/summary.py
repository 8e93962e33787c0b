"""The table `summary`: each KPI in each case, and its paired difference from the baseline."""

import math
from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from cosim.base.distributions import Floats
from cosim.study import intervals
from cosim.study.intervals import Estimate
from cosim.study.ledger import Ledger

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


def _rows(ledger: Ledger, baseline: int) -> Iterator[dict[str, object]]:
    binary = {
        kpi: intervals.is_probability(values, ledger.units[kpi]) for kpi, values in ledger.values.items()
    }
    for number, case in enumerate(ledger.cases):
        for kpi, values in ledger.values.items():
            own = intervals.mean(values[number], binary[kpi])
            paired = intervals.difference(
                values[number], values[baseline], binary[kpi] and number != baseline
            )
            verdict = "baseline" if number == baseline else _verdict(paired)
            row = case, kpi, *own, *paired[1:], paired.n, verdict, ledger.replicates - own.n
            rest = *_spread(values[number]), binary[kpi], ledger.units[kpi]
            yield dict(zip(SCHEMA.names, (*row, *rest), strict=True))


def _verdict(paired: Estimate) -> str:
    if math.isnan(paired.low):
        return "unknown"
    if paired.low == paired.high == 0:
        return "same"
    return "higher" if paired.low > 0 else "lower" if paired.high < 0 else "unclear"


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
