"""Column names as people write them: in any case, with stray spaces, and perhaps with a unit."""

import re
import unicodedata
from collections.abc import Callable, Collection

from cosim.base.errors import InputError, Problem, suggest

_UNIT = re.compile(
    r"""
    [%‰°º].{0,8} | deg\.?\ ?[CF]? | [-1] | \w{1,5}(?:[/·*]\w{1,5}){1,3} | pH | [NF][TN]U | rpm | pp[mb] | pct
    | [kMGmcdhnuµμ]?(?:m[23²³]?|s|g|[lL]|Pa|bar[ag]?|Wh?|V|A|VA|var|J|Nm?|Hz|S|mol|Ω|[oO]hm) | psi[ag]?
    | [CFKthdy] | min | ft | in | lb | gal | gpm | cfs | mmHg | atm | percent
    | (?i:(?:milli)?sec(?:ond)?s?|min(?:ute)?s?|h(?:ou)?rs?|days?|weeks?|years?|hh:mm(?::ss)?|mm:ss)
    | (?i:sek(?:unden)?|minuten|std|stunden|tage|secondes|heures|jours)
    """,
    re.VERBOSE,
)
_BRACKETED = re.compile(r"(.*?)(?:\[([^\[\]]{1,30})\]|\(([^()]{1,30})\))")


def tidy(name: str) -> str:
    """A name without stray spaces or invisible characters, and with its accents composed."""
    return " ".join(unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", name)).split())


def folded(name: str) -> str:
    return tidy(name).casefold()


def is_unit(cell: str) -> bool:
    return bool(_UNIT.fullmatch(cell) or re.fullmatch(r"\[.*\]|\(.*\)", cell))


def split_unit(name: str) -> tuple[str, str | None]:
    """`level [m]` as `level` and `m`. An index, as in `x[1]`, or a remark, as in `flow (raw)`, is no unit."""
    match = _BRACKETED.fullmatch(name)
    if match and match[2] and not re.fullmatch(r"[\d, ]+", match[2]):
        return match[1].strip(), match[2].strip()
    if match and match[3] and match[3] != "1" and is_unit(match[3]) and match[1] != "der":
        return match[1].strip(), match[3]
    return name, None


def find(wanted: str | int, names: Collection[str], file: str | None) -> str:
    """The one of `names` that the user means."""
    text = str(wanted)
    likenesses: list[Callable[[str], bool]] = [
        lambda name: name == text,
        lambda name: tidy(name) == tidy(text),
        lambda name: folded(name) == folded(text),
        lambda name: folded(split_unit(name)[0]) == folded(text),
        lambda name: name == f"column{text}",
    ]
    for is_like in likenesses:
        found = [name for name in names if is_like(name)]
        if len(found) == 1:
            return found[0]
        if found:
            message = f"'{text}' could be '{found[0]}' or '{found[1]}'. Write the column's name exactly."
            raise InputError(Problem(message, file=file))
    raise InputError(Problem(f"no column '{text}'.{suggest(text, names)}", file=file))
