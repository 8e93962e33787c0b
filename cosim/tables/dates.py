"""Date-times from text, as microseconds since 1970."""

import contextlib
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cosim.base.distributions import Floats
from cosim.base.wording import quoted
from cosim.tables.cells import CLOCK, MONTHS, RESPELLINGS, STAMP
from cosim.tables.grid import Grid, Integers, Mask, as_mask, matches, sample

SECOND = 10**6
HOUR = 3600 * SECOND
DAY = 24 * HOUR

_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_ZONES = {
    "": 0, "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2,
    "mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7,
    "mdt": -6, "pst": -8, "pdt": -7,
}  # fmt: skip


@dataclass
class Stamps:
    """Date-times in microseconds since 1970, and which of them could be read."""

    micros: Integers
    valid: Mask
    is_utc: bool = False
    """False for readings of a wall clock in some unknown zone."""


def from_timestamps(column: pa.ChunkedArray) -> Stamps:
    micros = column.cast(pa.timestamp("us", column.type.tz), safe=False).cast(pa.int64())
    return Stamps(np.array(micros.fill_null(0)), as_mask(column.is_valid()), column.type.tz is not None)


def parse_stamps(grid: Grid, text: pa.ChunkedArray, order: str | None) -> Stamps:
    """Date-times in any of the usual notations."""
    for zone in (None, "UTC"):
        with contextlib.suppress(pa.ArrowInvalid):
            text[:10].cast(pa.timestamp("us", zone))
            return from_timestamps(text.cast(pa.timestamp("us", zone)))
    for pattern, replacement in RESPELLINGS.items():
        if any(re.match(pattern, cell) for cell in sample(text)):
            text = pc.replace_substring_regex(text, pattern, replacement)
    fields = _Fields(text, STAMP)
    clock, offset = fields.clock(), fields.offset()
    valid = fields.matched & (clock <= DAY) & ~np.isnan(offset)
    has_zone = fields.has("zone")
    if has_zone[valid].any() and not has_zone[valid].all():
        row = np.flatnonzero(valid & (has_zone != has_zone[valid][0]))[0]
        grid.refuse(
            f"some times have an offset from UTC and some have none, as {quoted(text[row])} shows. Write"
            " them all in one way.",
            grid.lines[row],
        )
    within_day = np.where(valid, clock - offset, 0).astype(np.int64)
    readings = {name: _reading(fields, name, within_day, valid) for name in ([order] if order else _ORDERS)}
    stamps = readings[order or _choose_order(grid, text, fields, readings)]
    stamps.is_utc = bool(has_zone[valid].any())
    return stamps


def parse_clocks(text: pa.ChunkedArray) -> Floats:
    """Times of day or elapsed times such as 08:30:00, in microseconds. NaN for other cells."""
    fields = _Fields(text, CLOCK)
    return np.where(fields.matched, fields.clock() - fields.offset(), np.nan)


class _Fields:
    """The named groups of a pattern, in each cell of a column."""

    def __init__(self, text: pa.ChunkedArray, pattern: str) -> None:
        cells = text.combine_chunks()
        self._groups = _sliced(cells, pattern)
        if self._groups is None:
            self._groups = pc.extract_regex(pc.utf8_lower(cells), f"^{pattern}$")
        self.matched = as_mask(self._groups.is_valid())
        self._numbers: dict[str, Floats] = {}

    def text(self, name: str) -> pa.Array:
        return pc.struct_field(self._groups, name).fill_null("")

    def has(self, name: str) -> Mask:
        return as_mask(pc.not_equal(self.text(name), ""))

    def is_word(self, name: str) -> Mask:
        return as_mask(pc.utf8_is_alpha(self.text(name)))

    def is_year(self, name: str) -> Mask:
        return as_mask(pc.equal(pc.binary_length(self.text(name)), 4)) & ~self.is_word(name)

    def number(self, name: str) -> Floats:
        """A group's number, or its month's; 0 where the group is absent."""
        if name not in self._numbers:
            encoded = self.text(name).dictionary_encode()
            numbers = [
                MONTHS.get(text) or float(re.sub("[,:]", ".", text) or 0)
                for text in encoded.dictionary.to_pylist()
            ]
            self._numbers[name] = np.array(numbers, float)[np.asarray(encoded.indices)]
        return self._numbers[name]

    def clock(self) -> Floats:
        """The time since midnight, or NaN where there is no such time."""
        hour, minute, seconds = self.number("hour"), self.number("minute"), self.number("seconds")
        has_half, is_pm = self.has("half"), as_mask(pc.starts_with(self.text("half"), "p"))
        exists = (minute < 60) & (seconds < 61) & ~(has_half & (hour > 12))
        hour = np.where(has_half, hour % 12 + 12 * is_pm, hour)
        return np.where(exists, (hour * 60 + minute) * 60 * SECOND + np.round(seconds * SECOND), np.nan)

    def offset(self) -> Floats:
        """How far ahead of UTC each time is, or NaN for a zone that is not known."""
        encoded = self.text("zone").dictionary_encode()
        hours = np.array([_hours_ahead(zone) for zone in encoded.dictionary.to_pylist()], float)
        return np.asarray(np.round(hours * HOUR)[np.asarray(encoded.indices)])


def _sliced(cells: pa.Array, pattern: str) -> pa.Array | None:
    """The groups of cells that differ only in their digits, cut at the first one's places. It is quick."""
    first = (cells[0].as_py() or "") if len(cells) else ""
    match = re.fullmatch(pattern, first)
    if not (match and first.isascii()) or cells.null_count:
        return None
    if not matches(cells, re.sub("[0-9]", "[0-9]", re.escape(first))).all():
        return None
    raw = cells.cast(pa.binary())
    groups = {
        name: pc.binary_slice(raw, *match.span(name)).view(pa.string())
        if text
        else pa.nulls(len(cells), pa.string())
        for name, text in match.groupdict().items()
    }
    return pa.StructArray.from_arrays(groups.values(), list(groups))


def _hours_ahead(zone: str) -> float:
    if match := re.fullmatch(r"(?:utc|gmt)?([-+])(\d\d?):?(\d\d)?", zone):
        hours = int(match[2]) + int(match[3] or 0) / 60
        return np.nan if hours > 14 else -hours if match[1] == "-" else hours
    return _ZONES.get(zone, np.nan)


def _reading(fields: _Fields, order: str, within_day: Integers, valid: Mask) -> Stamps:
    """The date-times in this order, except where a date shows its own by a year or a month's name."""
    first, second, third = (fields.number(name).astype(np.int64) for name in ("first", "second", "third"))
    month_named_first = fields.is_word("first")
    year_first = fields.is_year("first") | ((order == "ymd") & ~fields.is_year("third") & ~month_named_first)
    month_first = month_named_first | ((order == "mdy") & ~year_first & ~fields.is_word("second"))
    year = np.where(year_first, first, third)
    year += np.where(fields.is_year("first") | fields.is_year("third"), 0, np.where(year < 69, 2000, 1900))
    month = np.where(month_first, first, second)
    day = np.where(year_first, third, np.where(month_first, second, first))
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1)
    exists = (year > 0) & (month >= 1) & (month <= 12) & (dates.astype("datetime64[M]") == months)
    return Stamps(dates.astype(np.int64) * DAY + within_day, valid & exists)


def _choose_order(grid: Grid, text: pa.ChunkedArray, fields: _Fields, readings: dict[str, Stamps]) -> str:
    """The one order of day, month and year that the dates allow."""
    is_open = fields.matched & ~(fields.is_year("first") | fields.is_word("first"))
    is_open &= ~(fields.is_word("second") & fields.is_year("third"))
    if not is_open.any():
        return "dmy"
    row = int(is_open.argmax())
    orders = _possible_orders(readings, is_dotted=bool(re.match(r"\D*\d+\.", text[row].as_py())))
    if len(orders) > 1:
        continuous = [order for order in orders if _is_continuous(readings[order])]
        orders = continuous or orders
    dates = [
        np.datetime64(int(readings[order].micros[row]), "us").astype("datetime64[D]") for order in orders
    ]
    if len(orders) > 1:
        choices = " or ".join(f"{order} ({_ORDERS[order]})" for order in orders)
        grid.refuse(
            f"the date in {quoted(text[row])} is ambiguous, and no other shows the order of day and month."
            f" Set the option date_order to {choices}.",
            grid.lines[row],
        )
    grid.notes.append(
        f"Read dates {_ORDERS[orders[0]]}, so that {quoted(text[row])} is on {dates[0]}. If that is wrong,"
        " set the option date_order."
    )
    return orders[0]


def _possible_orders(readings: dict[str, Stamps], is_dotted: bool) -> list[str]:
    """The orders under which the most dates exist, less those that repeat another or are far-fetched."""
    most = max(stamps.valid.sum() for stamps in readings.values())
    times = {
        order: stamps.micros[stamps.valid] for order, stamps in readings.items() if stamps.valid.sum() == most
    }
    if "dmy" in times and (is_dotted or np.array_equal(times["dmy"], times.get("mdy", []))):
        times.pop("mdy", None)  # nobody writes the month first with dots
    # Nearly any date with a two-digit year can be read year first. That is rare, so it must fit better.
    spans = {order: np.ptp(micros) if most else 0 for order, micros in times.items()}
    if "ymd" in spans and any(span <= spans["ymd"] for order, span in spans.items() if order != "ymd"):
        del times["ymd"]
    return list(times)


def _is_continuous(stamps: Stamps) -> bool:
    """Whether the samples have no gap of a day. A wrong order turns each midnight into a gap of a month."""
    return bool(np.diff(np.sort(stamps.micros[stamps.valid])).max(initial=0) < DAY)
