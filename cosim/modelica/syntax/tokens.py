"""Splitting Modelica text into tokens."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from cosim.base.errors import InputError
from cosim.modelica.place import Place

_KEYWORDS = """
    algorithm and annotation block break class connect connector constant constrainedby discrete each else
    elseif elsewhen encapsulated end enumeration equation expandable extends external false final flow for
    function if import impure in initial inner input loop model not operator or outer output package parameter
    partial protected public pure record redeclare replaceable return stream then true type when while within
"""
KEYWORDS = frozenset(_KEYWORDS.split())

_TOKEN = re.compile(
    r"""(?P<skip>\s+|//[^\n]*|/\*.*?\*/)
    |(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
    |(?P<name>[A-Za-z_][A-Za-z0-9_]*|'[ !\#-&(-\[\]-_a-~]+')
    |(?P<string>"(?:[^"\\]|\\.)*+")
    |(?P<symbol>:=|==|<>|<=|>=|\.[-+*/^]|/(?!\*)|[-+*^=<>()\[\]{},;:.])""",
    re.VERBOSE | re.DOTALL,
)
_ESCAPES = dict(zip("abfnrtv", "\a\b\f\n\r\t\v", strict=True))


class Token(NamedTuple):
    """`kind` is NAME, NUMBER, STRING or EOF; a keyword or a symbol is its own kind."""

    kind: str
    text: str
    place: Place


def _scan(text: str, file: str) -> Iterator[Token]:
    position, place = 0, Place(file, 1)
    while position < len(text):
        match = _TOKEN.match(text, position)
        if match is None:
            opened = {'"': "string", "/": "comment"}.get(text[position])
            raise place.error(
                f"this {opened} is never closed." if opened else f"unexpected character {text[position]!r}."
            )
        word, group, position = match.group(), str(match.lastgroup), match.end()
        if group == "string":
            yield Token("STRING", re.sub(r"\\(.)", lambda m: _ESCAPES.get(m[1], m[1]), word[1:-1]), place)
        elif group != "skip":
            yield Token(word if group == "symbol" or word in KEYWORDS else group.upper(), word, place)
        if "\n" in word:
            place = Place(file, place.line + word.count("\n"))
    yield Token("EOF", "", place)


class Tokens:
    """A cursor over the tokens of one file."""

    def __init__(self, text: str, file: str) -> None:
        self._tokens = list(_scan(text, file))
        self._index = 0

    @property
    def place(self) -> Place:
        return self._tokens[self._index].place

    def peek(self, ahead: int = 0) -> str:
        return self._tokens[min(self._index + ahead, len(self._tokens) - 1)].kind

    def take(self) -> str:
        if self.peek() == "EOF":
            raise self.place.error("the file ends too early. Check for a missing bracket or 'end'.")
        self._index += 1
        return self._tokens[self._index - 1].text

    def accept(self, *kinds: str) -> str:
        """Take the next token if it is of one of these kinds; give its text, or else an empty string."""
        return self.take() if self.peek() in kinds else ""

    def expect(self, kind: str) -> str:
        if self.peek() != kind:
            raise self.unexpected({"NAME": "a name", "STRING": "a string"}.get(kind, f"'{kind}'"))
        return self.take()

    def unexpected(self, wanted: str) -> InputError:
        token = self._tokens[self._index]
        found = {"EOF": "the end of the file", "STRING": "a string"}.get(token.kind, f"'{token.text[:40]}'")
        # A missing semicolon belongs to the line before.
        place = self._tokens[self._index - 1].place if wanted == "';'" else token.place
        return place.error(f"expected {wanted}, but found {found}.")
