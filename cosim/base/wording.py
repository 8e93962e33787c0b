"""Counts, names and users' text within the sentences of a message."""

import reprlib
from collections.abc import Callable, Sequence
from typing import SupportsIndex

MOST_LISTED = 4


def counted(count: SupportsIndex, noun: str) -> str:
    return f"{int(count):,} {noun}{'' if count == 1 else 's'}"


def quoted(value: object) -> str:
    """A value as text in quotes, shortened if it is long."""
    shortener = reprlib.Repr()
    shortener.maxstring = 60
    return shortener.repr(str(value))


def listed(names: Sequence[str], quote: Callable[[str], str] = quoted) -> str:
    """The first few names, and a count of the rest."""
    shown = [quote(name) for name in names[:MOST_LISTED]]
    shown += [f"{len(names) - MOST_LISTED:,} more"] * (len(names) > MOST_LISTED)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def printable(text: str) -> str:
    """Text on one line, with a space for each character that would steer a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
