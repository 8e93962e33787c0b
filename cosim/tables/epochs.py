"""Numbers that stand for dates: Excel's serial days, Unix time, and digits such as 20240131."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cosim.base.distributions import Floats
from cosim.tables.dates import DAY, SECOND, Stamps, parse_stamps
from cosim.tables.grid import Grid
from cosim.tables.roles import is_date_name

_EXCEL_1970 = 25569
EXCEL_RANGE = (29221, 62094)  # 1980 to 2070
_UNIX_RANGE = (6e8, 3.2e9)  # 1989 to 2071
_DIGITS = r"^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$"


def as_dates(grid: Grid, name: str, numbers: Floats, unit: str | None) -> Stamps | None:
    """The date-times that a time column's numbers stand for, or None if they are plain spans of time."""
    known = numbers[np.isfinite(numbers)]
    if not len(known):
        return None
    low, high = known.min(), known.max()
    if unit == "excel" or (unit is None and _is_excel(grid, name, numbers, known)):
        # Serial dates are saved with few digits, so those near a whole second are taken to be on it.
        seconds = (np.clip(numbers, -1e7, 1e7) - _EXCEL_1970) * (DAY / SECOND)
        is_whole = _is_on_the_clock(known.clip(-1e7, 1e7))
        return _stamps(seconds.round(0 if is_whole else 3) * SECOND, is_utc=False)
    if unit is None and (stamps := _from_digits(grid, name, numbers, known)):
        return stamps
    for per_second in (1, 1e3, 1e6, 1e9):
        if _UNIX_RANGE[0] <= low / per_second and high / per_second < _UNIX_RANGE[1]:
            if unit != "unix":
                grid.notes.append(
                    f"Read the column '{name}' as Unix time. If it is not, set the option time_unit."
                )
            return _stamps(numbers * (SECOND / per_second), is_utc=True)
    return _stamps(np.clip(numbers, -1e12, 1e12) * SECOND, is_utc=True) if unit == "unix" else None


def _stamps(micros: Floats, is_utc: bool) -> Stamps:
    valid = np.isfinite(micros)
    return Stamps(np.where(valid, micros, 0).round().astype(np.int64), valid, is_utc)


def _has_more_decimals(numbers: Floats, decimals: int) -> bool:
    return bool(np.abs(numbers - numbers.round(decimals)).max() > 1e-9)


def _is_on_the_clock(days: Floats) -> bool:
    """Whether days fall on whole seconds, or as near to whole minutes as five decimals allow."""
    seconds = days * (DAY / SECOND)
    return bool(
        np.abs(seconds - seconds.round()).max() < 0.05
        or np.abs(seconds - (seconds / 60).round() * 60).max() < 0.5
    )


def _is_excel(grid: Grid, name: str, numbers: Floats, known: Floats) -> bool:
    """Whether numbers are serial dates, by their size and either the column's name or their fractions."""
    if not EXCEL_RANGE[0] <= known.min() <= known.max() < EXCEL_RANGE[1]:
        return False
    steps = np.diff(np.unique(known))
    is_sparse = not len(steps) or np.median(steps) > 1
    # A logger's `timestamp` may as well count seconds.
    is_named = is_date_name(name) and not ("stamp" in name.lower() and is_sparse and not (known % 1).any())
    if not is_named and not (_has_more_decimals(known, 3) and _is_on_the_clock(known)):
        if is_sparse and not is_date_name(name):
            return False
        grid.refuse(
            f"{known[0]:.15g} in the column '{name}' is ambiguous: it may be seconds, or one of Excel's"
            " serial dates. Set the option time_unit to s or excel.",
            grid.lines[np.isfinite(numbers).argmax()],
        )
    grid.notes.append(
        f"Read the column '{name}' as Excel's serial dates. If it is not, set the option time_unit."
    )
    return True


def _from_digits(grid: Grid, name: str, numbers: Floats, known: Floats) -> Stamps | None:
    """Dates written as 20240131, 202401310830 or 20240131083000."""
    for padding in (1, 1e2, 1e6) if is_date_name(name) else (1, 1e2):
        if (
            1.9e13 <= float(known.min()) * padding <= float(known.max()) * padding < 2.1e13
            and not (known % 1).any()
        ):
            digits = (
                pa.chunked_array([pa.array(numbers * padding, from_pandas=True)])
                .cast(pa.int64())
                .cast(pa.string())
            )
            return parse_stamps(grid, pc.replace_substring_regex(digits, _DIGITS, r"\1-\2-\3 \4:\5:\6"), None)
    return None
