"""Wall clocks, which skip an hour when summer time starts and repeat one when it ends."""

import numpy as np
import pandas as pd

from cosim.tables.dates import HOUR
from cosim.tables.grid import Grid, Integers, Mask

# One zone for each widespread rule of when clocks change.
_TYPICAL_ZONES = (
    "Europe/Berlin", "Europe/London", "Europe/Helsinki", "America/New_York",
    "Australia/Sydney", "Pacific/Auckland",
)  # fmt: skip
_NAT = np.iinfo(np.int64).min


def to_utc(grid: Grid, wall: Integers, zone: str, series: Integers) -> Integers:
    """Wall-clock readings in a zone as UTC. `series` numbers each row's tag."""
    early, late = _both_readings(wall, zone)
    if (skipped := early == _NAT).any():
        row = skipped.argmax()
        grid.refuse(
            f"there was no {_shown(wall[row])} in {zone}, where clocks skipped that hour. If the file does"
            " not follow summer time, set the option timezone to UTC.",
            grid.lines[row],
        )
    is_second = _second_pass(wall, early != late, series)
    if (early != late).any() and not is_second.any():
        grid.notes.append(
            f"The hour of {_shown(wall[early != late][0])} came twice in {zone}; the first is assumed."
        )
    return np.where(is_second, late, early)


def steady(grid: Grid, wall: Integers, series: Integers) -> Integers:
    """Readings in an unknown zone, with clock changes undone if an hour repeats as summer time ends."""
    order = np.argsort(series, kind="stable")
    steps = np.diff(wall[order])[np.diff(series[order]) == 0]
    after = wall[order][1:][np.diff(series[order]) == 0]
    if not steps.any():
        return wall
    usual = np.median(np.abs(steps[steps != 0]))
    forwards = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    is_turn = (steps * forwards <= 0) & (np.abs(steps) <= HOUR)
    turns, falls = after[is_turn], np.abs(steps[is_turn])
    for zone in _TYPICAL_ZONES if len(turns) else ():
        if not (is_in_hour := np.not_equal(*_both_readings(turns, zone))).any():
            continue
        early, late = _both_readings(wall, zone)
        is_second = _second_pass(wall, early != late, series)
        is_whole = 2 * is_second.sum() >= (early != late).sum() or falls[is_in_hour].max() >= HOUR / 2
        if is_second.any() and is_whole and _is_rare(steps, is_second) and (early != _NAT).all():
            row = is_second.argmax()
            grid.notes.append(
                f"The clock goes back an hour on {grid.place(row)}, at {_shown(wall[row])}, which is read as"
                f" the end of summer time as in {zone}. Set the option timezone to confirm that, or to UTC"
                " to take times as written."
            )
            utc = np.where(is_second, late, early)
            return np.asarray(utc + (wall - utc)[utc.argmin()])
    _point_out_skipped_hour(grid, (after - steps / 2)[(np.abs(steps) == HOUR + usual) & (usual <= HOUR)])
    return wall


def _is_rare(steps: Integers, is_second: Mask) -> bool:
    """Whether stamps seldom repeat outside the hour in question."""
    return bool((steps == 0).sum() - is_second.sum() < len(steps) / 4)


def _point_out_skipped_hour(grid: Grid, middles: Integers) -> None:
    for zone in _TYPICAL_ZONES if len(middles) else ():
        if (skipped := _both_readings(middles.astype(np.int64), zone)[0] == _NAT).any():
            grid.notes.append(
                f"An hour is absent on {_shown(middles[skipped][0])[:10]}, when summer time starts in {zone}"
                " and elsewhere. It is kept as a gap; if the clock changed, set the option timezone."
            )
            return


def _both_readings(wall: Integers, zone: str) -> tuple[Integers, Integers]:
    """The earlier and the later instant at which the clock showed each reading. Most are the same."""
    index = pd.DatetimeIndex(wall.astype("datetime64[us]"))
    one, other = (
        index.tz_localize(zone, ambiguous=np.full(len(wall), is_summer), nonexistent="NaT")
        .to_numpy("datetime64[us]")
        .view(np.int64)
        for is_summer in (True, False)
    )
    return np.minimum(one, other), np.maximum(one, other)


def _second_pass(wall: Integers, is_twice: Mask, series: Integers) -> Mask:
    """Of the rows in an hour that came twice, those after the clock went back, or else those seen before."""
    forwards = 1 if (np.diff(wall) > 0).sum() >= (np.diff(wall) < 0).sum() else -1
    rows = np.flatnonzero(is_twice)[::forwards]
    is_second = np.zeros(len(wall), bool)
    for _, group in pd.Series(wall[rows], rows).groupby([series[rows], wall[rows] // (24 * HOUR)]):
        back = np.flatnonzero(np.diff(group) < 0)
        is_second[group.index[back[0] + 1 :] if len(back) == 1 else group.index[group.duplicated()]] = True
    return is_second


def _shown(micros: float) -> str:
    return str(np.datetime64(int(micros), "us").astype("datetime64[m]")).replace("T", " ")
