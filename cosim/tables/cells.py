"""What a cell of text can hold. The patterns serve both Python's `re` and Arrow's RE2."""

import re
from enum import Enum

from cosim.tables.names import is_unit

SPACES = " \u00a0\u202f\u2009"
GROUPING = SPACES + "'\u2019"
MINUS = "\u2212\u2013"


def _number(decimal: str, grouping: str) -> str:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping}{GROUPING}][0-9]{{3}})+)"
    size = rf"(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)"
    return rf"(?:[-+{MINUS}]?{size}(?:[eEdD][-+{MINUS}]?[0-9]+)?|{size}-|\({size}\))"


NUMBER = {".": _number(".", ","), ",": _number(",", ".")}
"""A number, by its decimal mark. Ledgers write negative ones as `1.5-` or `(1.5)`."""
ANY_NUMBER = f"(?:{NUMBER['.']}|{NUMBER[',']})"

MONTHS = {
    spelling: month
    for month, spellings in enumerate(
        [
            "jan january januar janv janvier", "feb february februar févr février",
            "mar march mär mrz märz mars",
            "apr april avr avril", "may mai", "jun june juni juin", "jul july juli juil juillet",
            "aug august août", "sep sept september septembre", "oct october okt oktober octobre",
            "nov november novembre", "dec december dez dezember déc décembre",
        ],
        start=1,
    )
    for spelling in spellings.split()
}  # fmt: skip
_PART = rf"[0-9]{{1,2}}|{'|'.join(MONTHS)}"
DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
    rf"(?P<first>[0-9]{{4}}|{_PART})(?:st|nd|rd|th)?(?:[-/.] ?| +)"
    rf"(?P<second>{_PART})(?:st|nd|rd|th)?(?:[-/.,] ?|\.-| +)"
    r"(?P<third>[0-9]{4}|[0-9]{1,2})"
)
CLOCK = (
    r"(?P<hour>[0-9]{1,6})[:h](?P<minute>[0-9]{1,2})(?::(?P<seconds>[0-9]{1,2}(?:[.,][0-9]+|:[0-9]{3})?))?"
    rf"[{SPACES}]?(?P<half>[ap]\.?m\.?)? ?(?P<zone>[a-z]{{0,4}}(?:[-+][0-9]{{1,2}}(?::?[0-9]{{2}})?)?)"
)
_CLOCK_AFTER_DATE = CLOCK.replace("[:h]", "[:.h]").replace("(?::(", "(?:[:.](")  # as in 08.30.00
STAMP = rf"{DATE}(?:(?:[-t_]| - |,?[{SPACES}]+){_CLOCK_AFTER_DATE})?"
"""A date, perhaps with a time of day, in lower case."""

BLANKS = frozenset({
    "?", "-", "--", "---", ".", "\u2013", "\u2014", "na", "n/a", "n.a.", "nan", "-nan", "nat", "null", "none",
    "nil", "<na>", "(null)", "\\n", "#n/a", "#nv", "#value!", "#wert!", "#div/0!", "#ref!", "#num!", "#name?",
    "#null!", "#valeur!", "#nom?", "#nombre!", "#zahl!", "#bezug!",
})  # fmt: skip
"""Ways to write that a cell is empty, in lower case."""
FAILURES = frozenset({
    "bad", "bad input", "bad value", "bad data", "bad total", "i/o timeout", "timeout", "no data", "nodata",
    "no result", "no sample", "no value", "missing", "invalid", "error", "err", "failed", "calc failed",
    "calc off", "comm fail", "not connect", "not connected", "shutdown", "intf shut", "scan off", "offline",
    "arc off-line", "pt created", "configure", "unit down", "equip fail", "over range", "under range",
    "overflow", "out of serv", "inf", "-inf", "+inf", "infinity", "-infinity", "1.#inf", "-1.#ind", "1.#qnan",
})  # fmt: skip
"""What historians write in place of a number. In a column of labels, these are labels."""

_LONGEST_VALUE = 100
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:[.,][0-9]{1,20})?")
_NUMBER = re.compile(ANY_NUMBER)
_WITH_SUFFIX = re.compile(rf"{ANY_NUMBER}([{SPACES}]?[%°].*|[{SPACES}]\S+)")
_STAMP = re.compile(STAMP)
_CLOCK = re.compile(CLOCK)
_COLUMN_NUMBER = re.compile(r"\([0-9]{1,2}\)")
_FROM_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}

RESPELLINGS = {
    r"^(\d{4})(\d\d)(\d\d)[Tt_ ](\d\d):?(\d\d):?(\d\d)": r"\1-\2-\3 \4:\5:\6",
    r"^(\d{4})(\d\d)(\d\d)[Tt_ ](\d\d?):?(\d\d)": r"\1-\2-\3 \4:\5",
    r"^[A-Za-z]{3} ([A-Za-z]{3} +\d\d?) (\d\d:\d\d:\d\d(?: \S+)?) (\d{4})$": r"\1 \3 \2",
    r"^(\d\d?:\d\d[:.\d]*(?: [AaPp][Mm])?),? (\d+[-/.]\w+[-/.]\d+)$": r"\2 \1",
    r"^(\d{4})年(\d\d?)月(\d\d?)日": r"\1-\2-\3",
}
"""From rarer date-times to a `STAMP`: 20240131T0830, Java's, the time before the date, Japanese."""


class Kind(Enum):
    EMPTY, MISSING, VALUE, WORD = range(4)


def kind(cell: str) -> Kind:
    """Whether a cell is empty, a mark for a missing value, a number or a time, or anything else."""
    if _PLAIN.fullmatch(cell):
        return Kind.VALUE
    text = cell.strip().lower()
    if not text.isascii():
        text = text.translate(_FROM_FULL_WIDTH)
    if len(text) > _LONGEST_VALUE or _COLUMN_NUMBER.fullmatch(text):
        return Kind.WORD
    if not text:
        return Kind.EMPTY
    if text in BLANKS or text in FAILURES:
        return Kind.MISSING
    is_value = is_number(text) or is_stamp(text) or is_clock(text)
    return Kind.VALUE if is_value or unit_suffix(cell.strip()) else Kind.WORD


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def is_stamp(cell: str) -> bool:
    if not re.search("[0-9]", cell):
        return False
    for pattern, replacement in RESPELLINGS.items():
        cell = re.sub(pattern, replacement, cell)
    return bool(_STAMP.fullmatch(cell.lower()))


def is_clock(cell: str) -> bool:
    return bool(_CLOCK.fullmatch(cell.lower()))


def unit_suffix(cell: str) -> str:
    """What follows the number in a cell such as `12.5 bar`, with its space. Empty for any other cell."""
    match = _WITH_SUFFIX.fullmatch(cell)
    return match[1] if match and match[1] != " 1" and is_unit(match[1].strip()) else ""
