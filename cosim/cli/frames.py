"""DataFrames on the terminal."""

import pandas as pd

from cosim.analysis.data import Sampling, moments, rounded_time
from cosim.base.wording import counted, listed
from cosim.cli.display import cell, print_table
from cosim.tables import Table


def print_frame(frame: "pd.DataFrame | pd.Series[float]") -> None:
    """Print a frame with its index as the first column. What is missing is left empty."""
    frame = pd.DataFrame(frame)
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    print_table(
        [str(frame.index.name or ""), *map(str, frame.columns)],
        [[name, *map(_worded, row)] for name, row in zip(frame.index, cells, strict=True)],
    )


def _worded(value: object) -> object:
    return ("yes" if value else "no") if isinstance(value, bool) else value


def print_extent(table: Table) -> None:
    """Say how many rows a table has, over what time, and which columns hold labels."""
    times, step = moments(table), Sampling.of(table.data.index).step
    extent = "without times"
    if table.timed:
        ends = " to ".join(cell(time) + " s" * (table.start is None) for time in times[[0, -1]])
        extent = f"from {ends}, {f'every {rounded_time(step)}' if step else 'unevenly spaced'}"
    labels = [name for name in table.data.columns if table.data[name].dtype != float]
    print(f"{counted(len(times), 'row')} {extent}.{f' Labels are in {listed(labels)}.' * bool(labels)}\n")
