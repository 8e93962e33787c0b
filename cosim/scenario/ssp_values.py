"""SSP's parameter values, and the transformations that it applies to them and along connections."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from cosim.base.errors import InputError
from cosim.fmi.xmlfile import parse_boolean

Setting = float | str
"""A number, a Boolean, a text, or the name of an enumeration's item."""


class Linear(NamedTuple):
    gain: float
    offset: float
    is_conversion: bool = False
    """Whether it only converts between units."""


Change = Linear | dict[Setting, Setting]
"""A linear transformation, or a mapping that leaves other values as they are."""


def setting_of(typed: Element) -> Setting:
    """The value of an element such as `<Real value="1"/>`."""
    if typed.tag == "Binary" or "value" not in typed.attrib:
        raise InputError(f"a parameter's <{typed.tag}> has no number or text as its value. Remove it.")
    return _parsed(typed.tag, typed.attrib["value"])


def _parsed(kind: str, text: str) -> Setting:
    if kind.startswith(("String", "Enumeration")):
        return text
    if kind.startswith("Boolean"):
        return parse_boolean(text)
    return int(text) if "Int" in kind else float(text)


def changes_of(element: Element) -> list[Change]:
    """The transformation in a connection or a mapping entry, if it has one."""
    changes: list[Change] = []
    for child in element:
        if child.tag == "LinearTransformation":
            changes.append(Linear(float(child.get("factor", 1)), float(child.get("offset", 0))))
        elif child.tag.endswith("MappingTransformation"):
            pairs = ((entry.attrib["source"], entry.attrib["target"]) for entry in child.findall("MapEntry"))
            changes.append({_parsed(child.tag, old): _parsed(child.tag, new) for old, new in pairs})
    return changes


def changed(value: Setting, changes: Sequence[Change]) -> Setting:
    for change in changes:
        value = (
            float(value) * change.gain + change.offset
            if isinstance(change, Linear)
            else change.get(value, value)
        )
    return value


def formula(changes: Sequence[Change], given: Mapping[str, int], wanted: Mapping[str, int]) -> str:
    """The changes as a formula of `x`. `given` and `wanted` number the items of the two enumerations."""
    text = "x"
    for position, change in enumerate(changes):
        if isinstance(change, Linear):
            text = f"{change.gain!r} * {_grouped(text)}" if change.gain != 1 else text
            text = f"{text} + {change.offset!r}" if change.offset else text
            continue
        later = changes[position + 1 :]
        cases = "".join(
            f"{_number(changed(new, later), wanted)} if {text} == {_number(old, given)} else "
            for old, new in change.items()
        )
        return cases + formula([*changes[:position], *later], given, wanted)
    return text


def _grouped(text: str) -> str:
    return text if text == "x" else f"({text})"


def _number(value: Setting, items: Mapping[str, int]) -> float:
    if isinstance(value, str) and value not in items:
        raise InputError(f"a connection maps '{value}', which its enumeration does not have. Correct that.")
    return items[value] if isinstance(value, str) else value + 0
