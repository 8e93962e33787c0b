"""What a column's name says about its role: time, or the tag, value, unit or quality of a long table."""

import re

from cosim.base.durations import unit_length
from cosim.tables.names import folded, split_unit

_TIME = re.compile(
    r"(?:(?:local|utc|sim|simulation|elapsed|sample|event|source) ?)?"
    r"(?:time|(?:date ?)?time ?stamp|date ?(?:and )?time|date|zeit|uhrzeit|zeitstempel"
    r"|datum(?: ?(?:uhr)?zeit)?|temps|heure|tiempo|fecha|hora|tijd|tid|aika|time of day)"
    r"(?: (?:utc|gmt|local))?"
)
_PERHAPS_TIME = {"t", "ts", "elapsed", "epoch"}

TAG = {"tag", "tagname", "tag name", "tag id", "point", "point name", "signal", "variable", "channel"}
PERHAPS_TAG = {"name", "sensor", "sensor id", "item", "parameter", "metric", "id"}
VALUE = {"value", "val", "reading", "measurement", "wert", "valeur", "valor"}
UNIT = {"unit", "units", "uom", "eng units", "engunits", "einheit"}
QUALITY = {"quality", "status"}


def plain(name: str) -> str:
    """A name in lower case, without its unit or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", folded(split_unit(name)[0])))


def is_time_unit(text: str) -> bool:
    try:
        unit_length(text)
    except ValueError:
        return False
    return True


def _stem_and_unit(name: str) -> tuple[str, str | None]:
    """`time_h`, `time in h` and `time/h` as `time` and `h`; `hours` as `t` and `hours`."""
    stem, _, last = plain(name).rpartition(" ")
    if is_time_unit(last) and (stem or len(last) > 2):
        return stem.removesuffix(" in") or "t", last
    return plain(name), None


def time_unit_in(name: str) -> str | None:
    return _stem_and_unit(name)[1]


def is_time_name(name: str) -> bool:
    return bool(_TIME.fullmatch(_stem_and_unit(name)[0]))


def may_be_time_name(name: str) -> bool:
    """Names such as `t` and `hours`, which may as well be a temperature or a counter."""
    return _stem_and_unit(name)[0] in _PERHAPS_TIME


def is_date_name(name: str) -> bool:
    return bool(re.search(r"date|datum|fecha|stamp|stempel", plain(name)))
