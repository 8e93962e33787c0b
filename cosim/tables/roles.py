"""What a column's name says about its role: time, or the tag, value, unit or quality of a long table."""

import re

from cosim.base.durations import unit_length
from cosim.tables.names import folded, split_unit

_TIME = re.compile(
    r"(?:(?:local|utc|sim|simulation|elapsed|sample|event|source) ?)?"
    r"(?:time|(?:date ?)?time ?(?:stamp|string)|t stamp|date ?(?:and )?time|date|zeit"
    r"|uhrzeit|zeitstempel|datum(?: ?(?:uhr)?zeit)?|temps|heure|horodatage|tiempo|fecha|hora"
    r"|tijd|tid|aika|time of day)"
    r"(?: (?:utc|gmt|local))?"
)
_PERHAPS_TIME = {"t", "ts", "elapsed", "epoch"}
_FOREIGN_TIME_UNITS = {
    "sek": "s", "sekunden": "s", "secondes": "s", "minuten": "min", "std": "h", "stunden": "h", "heures": "h",
    "tage": "d", "jours": "d",
}  # fmt: skip

TAG = {
    "tag", "tagname", "tag name", "tag id", "tagpath", "tag path", "point", "point name", "signal",
    "variable", "varname", "channel", "messstelle",
}  # fmt: skip
PERHAPS_TAG = {"name", "sensor", "sensor id", "item", "parameter", "metric", "id", "path"}
VALUE = {"value", "val", "varvalue", "reading", "measurement", "wert", "messwert", "valeur", "valor"}
UNIT = {"unit", "units", "uom", "eng units", "engunits", "unitsabbreviation", "einheit"}
QUALITY = {"quality", "status", "qualität", "qualité", "good"}


def plain(name: str) -> str:
    """A name in lower case, without its unit or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", folded(split_unit(name)[0])))


def time_unit_length(text: str) -> int:
    """In nanoseconds."""
    return unit_length(_FOREIGN_TIME_UNITS.get(text.casefold(), text))


def is_time_unit(text: str) -> bool:
    try:
        time_unit_length(text)
    except ValueError:
        return False
    return True


def _stem_and_unit(name: str) -> tuple[str, str | None]:
    """`time_h`, `time in h` and `time/h` as `time` and `h`; `hours` as `t` and `hours`."""
    stem, _, last = plain(name).rpartition(" ")
    if is_time_unit(last) and (stem or (len(last) > 2 and last != "std")):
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
