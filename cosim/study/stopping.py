"""The rule that adds replicates. It looks only at whole stages, so the workers' timing cannot sway it."""

import math

from cosim.study import intervals
from cosim.study.goals import Until
from cosim.study.ledger import DONE, Ledger

FEWEST = 10
"""Fewer values than this tell too little of their spread to stop on."""
FEWEST_ALIKE = 60
"""If all are the same, it takes this many to rule out something that happens in 5 % of runs."""


def excess(until: Until, ledger: Ledger, baseline: str) -> float:
    """The widest interval, as a multiple of what is wanted. NaN if no case counts.

    A case without values does not count if its runs all failed, or once enough of them have given none.
    """
    values, reference = ledger.values[until.kpi], ledger.cases.index(baseline)
    binary = intervals.is_probability(values, ledger.units[until.kpi])
    fewest, fewest_alike = (min(count, until.max_replicates) for count in (FEWEST, FEWEST_ALIKE))
    ratios = []
    for number, own in enumerate(values):
        if until.difference and number == reference:
            continue
        mean = intervals.mean(own, binary)
        estimate = intervals.difference(own, values[reference], binary) if until.difference else mean
        if not estimate.n:
            early = (ledger.states[number] == DONE).any() and ledger.replicates < fewest_alike
            ratios += [math.inf] * bool(early)
            continue
        reach = (estimate.high - estimate.low) / 2
        wanted = until.within * (abs(mean.mean) if until.relative else 1)
        known = estimate.n >= (fewest if reach else fewest_alike) and not math.isnan(reach)
        ratios.append(math.inf if not known or (reach and not wanted) else reach and reach / wanted)
    return max(ratios, default=math.nan)


def next_stage(until: Until, replicates: int, too_wide: float) -> int:
    """How many replicates to have next: what the spread so far asks for, but from 10 % to 100 % more."""
    if not too_wide > 1:
        return replicates
    growth = min(max(min(too_wide, 2) ** 2, 1.1), 2)
    return max(replicates, min(max(math.ceil(replicates * growth), FEWEST), until.max_replicates))
