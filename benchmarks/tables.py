"""Reading a historian export, against pandas' reader on the clean file, and against a tenth of the rows.

Usage: python -m benchmarks.tables [ROWS]. The default million rows need 1 GB of disk and 3 GB of memory.
"""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import cpu_seconds, show
from cosim.tables import read_table

COLUMNS = 50
BLOCK = 10_000
PANDAS = "pandas.read_csv, clean"


def write_files(folder: Path, rows: int) -> tuple[Path, Path]:
    """The same history twice: as a clean CSV, and as a European export with `Bad` in 1 % of its cells."""
    random = np.random.default_rng(1)
    values = pd.DataFrame(random.normal(100, 30, (BLOCK, COLUMNS)).round(4))
    values = values.mask(random.random(values.shape) < 0.01)
    plain = values.to_csv(header=False, index=False).splitlines()
    local = values.to_csv(header=False, index=False, sep=";", decimal=",", na_rep="Bad").splitlines()
    names = ["time", *(f"tag{number}" for number in range(COLUMNS))]
    stamps = np.datetime64("2024-01-01T00:00:00") + np.arange(rows) * 10
    clean, messy = folder / f"clean-{rows}.csv", folder / f"messy-{rows}.csv"
    with clean.open("w") as first, messy.open("w", encoding="cp1252", newline="\r\n") as second:
        first.write(",".join(names) + "\n")
        second.write(f"Plant history\n\n{';'.join(names)}\n{';°C' * COLUMNS}\n")
        for row, iso in enumerate(stamps.astype(str)):
            first.write(f"{iso},{plain[row % BLOCK]}\n")
            second.write(f"{iso[8:10]}.{iso[5:7]}.{iso[:4]} {iso[11:]};{local[row % BLOCK]}\n")
    return clean, messy


def main(rows: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        clean, messy = write_files(Path(folder), rows)
        small_clean, small_messy = write_files(Path(folder), rows // 10)
        pd.testing.assert_frame_equal(read_table(small_messy).data, read_table(small_clean).data)
        np.testing.assert_allclose(read_table(small_messy).data, pd.read_csv(small_clean, index_col=0))
        readers = {
            PANDAS: partial(pd.read_csv, clean),
            f"{PANDAS}, parsing dates": partial(pd.read_csv, clean, index_col=0, parse_dates=True),
            "read_table, clean": partial(read_table, clean),
            "read_table, messy": partial(read_table, messy),
        }
        tenths = {"clean": partial(read_table, small_clean), "messy": partial(read_table, small_messy)}
        times = cpu_seconds(readers | tenths, rounds=3)
    show(f"{rows:,} rows of {COLUMNS} columns", {name: times[name] for name in readers}, "s", PANDAS)
    for name in tenths:
        growth = {f"{rows // 10:,} rows": times[name], f"{rows:,} rows": times[f"read_table, {name}"]}
        show(f"Ten times the rows, {name}", growth, "s", next(iter(growth)))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
