"""The table of a hand-written loop, stored with the options that cosim uses."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.loop.task import COLUMNS


def write(values: list[float], out: Path) -> None:
    """`values` are flat, row after row: that is quicker than a list of rows, to fill and to convert."""
    columns = np.fromiter(values, float, len(values)).reshape(-1, len(COLUMNS)).T
    pq.write_table(pa.table(list(columns), names=COLUMNS), out / "signals.parquet", use_dictionary=False)
