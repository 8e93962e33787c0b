"""Print the paper's indices for a stored study: python indices.py FOLDER"""

import sys
from pathlib import Path

import pandas as pd

import cosim


def indices(results: pd.DataFrame, benchmark: pd.Series) -> pd.DataFrame:
    """IT of each case, and IE, IW and IM of those in which no tank ran empty.

    They compare a run with the `benchmark`'s KPIs and with the largest loss of water in any of the `results`,
    so no run can give them as its own KPIs.
    """
    runs = results.groupby(["validation", "fault", "measurement"], sort=False)[["IT", "E", "W", "M"]].mean()
    served = runs[runs["IT"] == 1]
    return runs[["IT"]].assign(
        IE=served["E"] / benchmark["E"],
        IW=1 - served["W"] / (runs["W"].max() or 1),
        IM=benchmark["M"] / served["M"],
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    table = indices(cosim.load(sys.argv[1]).results, cosim.run(Path(__file__).with_name("month.py")).kpis)
    print(table.sort_index(level=[0, 1], sort_remaining=False).to_string(float_format="{:.3f}".format))
