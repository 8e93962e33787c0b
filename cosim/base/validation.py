"""Pydantic's errors, retold as problems in the user's terms."""

import re
import reprlib
from collections.abc import Iterator, Mapping
from enum import Enum

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from cosim.base.errors import InputError, Key, Problem, suggest

_KINDS = {
    "bool": "true or false",
    "dict": "a mapping of keys to values",
    "float": "a number",
    "int": "a whole number",
    "list": "a list",
    "model": "a mapping of keys to values",
    "string": "text",
    "tuple": "a list",
}
_BOUNDS = {"gt": "above", "ge": "at least", "lt": "below", "le": "at most"}
_NUMBER_HINTS = {
    r"-?\d+,\d+": "Write a decimal point.",
    r"[\d.]+ ?%": "Write a share as a number: 0.2 for 20 %.",
    r"[-+]?[\d.]+(e[-+]?\d+)?": "Remove the quotes.",
    r"[-+]?[\d.]+ ?[^\W\d].*": "Leave out the unit.",
}


class Marker(Enum):
    REMOVED = "null"
    """Stands for a key that an override removes although it was not given. Only an option may be."""


def problems_of(error: ValidationError, data: object) -> list[Problem]:
    """The problems in `data`. Of the branches of a union, only those that the value resembles are heard."""
    problems: list[Problem] = []
    mismatches: dict[Key, list[ErrorDetails]] = {}
    for details in error.errors(include_url=False):
        key = _key(details, data)
        if details["input"] is Marker.REMOVED:
            problems.append(Problem("there is nothing of this name to remove. Check its spelling.", key))
        elif _expected(details):
            mismatches.setdefault(key, []).append(details)
        else:
            problems.extend(_retold(details, key))
    for key, branches in mismatches.items():
        others = [problem.key for problem in problems] + [other for other in mismatches if other != key]
        if not any(other[: len(key)] == key for other in others):
            problems.append(Problem(_mismatch(branches), key))
    return list(dict.fromkeys(problems))


def missing_key(name: str) -> Problem:
    return Problem(f"the key '{name}' is missing. Add it.")


def _key(details: ErrorDetails, data: object) -> Key:
    """The error's location, without the names that pydantic gives to the branches of a union."""
    key: list[str | int] = []
    for part in details["loc"]:
        items = dict(enumerate(data)) if isinstance(data, list | tuple) else data
        if isinstance(items, Mapping) and part in items:
            data = items[part]
            key.append(part)
    return tuple(key)


def _expected(details: ErrorDetails) -> str | None:
    """What should have stood there, if the value is of the wrong kind altogether."""
    if details["type"] in ("literal_error", "enum"):
        return str(details["ctx"]["expected"])
    kind, _, reason = details["type"].partition("_")
    return _KINDS.get(kind) if reason in ("type", "parsing", "from_float") else None


def _mismatch(branches: list[ErrorDetails]) -> str:
    value = branches[0]["input"]
    expected = " or ".join(dict.fromkeys(str(_expected(details)) for details in branches))
    message = f"expected {expected}, not {'nothing' if value is None else reprlib.repr(value)}."
    return message + _fix(value, expected)


def _fix(value: object, expected: str) -> str:
    if value is None:
        return " Give a value, or remove the key."
    if isinstance(value, list) and expected == _KINDS["dict"]:
        return " Write each entry as `name: ...`, with no dash or square brackets."
    if expected == _KINDS["list"] and not isinstance(value, Mapping):
        return " Write it in square brackets, with commas between the items."
    if not isinstance(value, str):
        return ""
    for pattern, hint in _NUMBER_HINTS.items() if _KINDS["float"] in expected else ():
        if re.fullmatch(pattern, value[:100]):
            return f" {hint}"
    hint = suggest(value, re.findall(r"'([^']*)'", expected))
    return hint if hint.endswith("?") else ""


def _retold(details: ErrorDetails, key: Key) -> Iterator[Problem]:
    context = details.get("ctx", {})
    cause, given = context.get("error"), reprlib.repr(details["input"])
    if isinstance(cause, InputError):
        yield from (problem.under(*key) for problem in cause.problems)
    elif cause is not None:
        yield Problem(str(cause), key)
    elif details["type"] == "missing":
        part = details["loc"][-1]
        if isinstance(part, int):
            yield Problem(f"item {part + 1} of the list is missing. Add it.", key)
        else:
            yield missing_key(part).under(*key)
    elif bound := next((name for name in _BOUNDS if name in context), None):
        yield Problem(f"must be {_BOUNDS[bound]} {context[bound]:g}, not {given}.", key)
    else:
        message = details["msg"].replace(" after validation", "").replace("Tuple", "the list")
        yield Problem(f"{message.removeprefix('Input ')}.", key)
