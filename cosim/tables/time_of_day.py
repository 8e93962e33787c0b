"""A date in one column and the time of day in another."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cosim.tables import roles
from cosim.tables.epochs import as_dates
from cosim.tables.grid import Grid, as_mask, matches, sample, trimmed
from cosim.tables.options import TableOptions
from cosim.tables.time_columns import DAY_ZERO, notation_of
from cosim.tables.values import Values


def joined(grid: Grid, names: list[str], options: TableOptions, values: Values) -> pa.ChunkedArray:
    """A date and a time of day as one text. A date may stand on the first of its rows only."""
    day, clock = names[::-1] if notation_of(grid.columns[names[0]]) == "clock" else names
    dates = trimmed(grid.columns[day])
    if notation_of(dates) == "number" and (stamps := as_dates(grid, day, values.peek(day), None)):
        dates = pa.chunked_array([pa.array(stamps.micros, pa.timestamp("us"), mask=~stamps.valid)])
    dates = pc.replace_substring_regex(trimmed(dates), r"[ T]0?0:00(:00(\.0+)?)?$| 12:00(:00)? AM$", "")
    clocks = _times_of_day(grid, clock, options, values)
    if (is_undated := matches(clocks, "[0-9].*") & as_mask(dates.is_null())).any():
        grid.notes.append(f"Rows with no date take the one above, from {grid.place(is_undated.argmax())}.")
        dates = pc.if_else(is_undated, pc.fill_null_forward(dates), dates)
    return pc.binary_join_element_wise(dates, clocks, " ")


def _times_of_day(grid: Grid, name: str, options: TableOptions, values: Values) -> pa.ChunkedArray:
    """A column as text such as 08:30, from that, from 0830, or from a number of hours or Excel's fraction."""
    text = trimmed(grid.columns[name])
    if notation_of(text) != "number":
        return pc.replace_substring_regex(text, DAY_ZERO, "")
    numbers = values.peek(name)
    unit = options.time_unit or grid.units.get(name) or roles.time_unit_in(name)
    if not unit and {len(cell) for cell in sample(text) if cell.isdecimal()} in ({4}, {6}):
        return pc.utf8_rtrim(pc.replace_substring_regex(text, r"(\d\d)", r"\1:"), ":")
    if not (unit and roles.is_time_unit(unit)):
        if np.fmax.reduce(numbers) > 1:
            grid.refuse(
                f"cannot tell what the numbers in '{name}' count within the day. Write them like 08:30, or"
                " set the option time_unit; or set the option time to that column alone."
            )
        unit = "d"
    millis = np.round(numbers * (roles.time_unit_length(unit) / 1e6))
    minutes, rests = (part.tolist() for part in np.divmod(millis, 60_000))
    cells = [f"{m // 60:.0f}:{m % 60:.0f}:{s / 1000:.3f}" for m, s in zip(minutes, rests, strict=True)]
    return pa.chunked_array([pa.array(cells, pa.string(), mask=np.isnan(numbers))])
