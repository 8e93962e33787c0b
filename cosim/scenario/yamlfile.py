"""YAML 1.2 as plain data, with the line of every key, within stated limits."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import MarkedYAMLError, YAMLError

from cosim.base.errors import InputError, Key, Problem
from cosim.base.fields import SourceText

MAX_CHARACTERS = 2 * 2**20
MAX_DEPTH = 40
MAX_VALUES = 500_000
"""With every alias expanded."""

Lines = dict[Key, int]

_WORDS: dict[str, object] = {
    "": None,
    "~": None,
    "null": None,
    "true": True,
    "false": False,
    ".nan": math.nan,
}
_WORDS |= {".inf": math.inf, "+.inf": math.inf, "-.inf": -math.inf}
_INTEGER = re.compile(r"[-+]?[0-9]{1,100}")
_FLOAT = re.compile(r"[-+]?(\.[0-9]+|[0-9]+(\.[0-9]*)?)([eE][-+]?[0-9]+)?")
_QUOTED_OR_BLANK = re.compile(r"""("[^"\n]*"|'[^'\n]*')|[\t\xa0]""")


def parse_yaml(text: str, file: str, folder: Path | None) -> tuple[Any, Lines, list[Problem]]:
    """The data, the line of each key in it, and the problems that did not stop the reading."""
    if len(text) > MAX_CHARACTERS:
        message = f"the file has more than {MAX_CHARACTERS} characters. Move long series into a table file."
        raise InputError(Problem(message, file=file))
    # YAML forbids tabs as indentation. They are taken where it makes no difference how wide they are.
    tab = re.search(r"^ *\t", text, re.MULTILINE)
    readings, failures = [], []
    for width in (2, 4, 8) if tab else (2,):
        reader = _Reader(file, folder)
        try:
            readings.append((reader.read(_with_spaces(text, width)), reader.lines, reader.problems))
        except InputError as error:
            failures.append(error)
    if not readings:
        raise failures[0]
    if tab and len({repr(data) for data, _, _ in readings}) > 1:
        message = "tabs and spaces are mixed so that the nesting is unclear. Indent with spaces."
        raise InputError(Problem(message, file=file, line=text.count("\n", 0, tab.start()) + 1))
    return readings[0]


def _with_spaces(text: str, tab_width: int) -> str:
    text = re.sub(r"^[ \t]+", lambda match: match[0].expandtabs(tab_width), text, flags=re.MULTILINE)
    return _QUOTED_OR_BLANK.sub(lambda match: match[1] or " ", text)


class _Reader:
    def __init__(self, file: str, folder: Path | None) -> None:
        self.lines: Lines = {}
        self.problems: list[Problem] = []
        self._file, self._folder = file, folder
        self._anchors: dict[str, Any] = {}
        self._events: Iterator[Any] = iter(())
        self._values = 0

    def read(self, text: str) -> Any:
        self._events = iter(YAML(typ="safe", pure=True).parse(text))
        try:
            next(self._events)
            if isinstance(next(self._events), events.StreamEndEvent):
                return None
            first = next(self._events)
            self.lines[()] = first.start_mark.line + 1
            data = self._value(first, ())
            next(self._events)
            if not isinstance(after := next(self._events), events.StreamEndEvent):
                raise self._refusal(
                    "a second document begins here. Remove the '---'.", after.start_mark.line + 1
                )
        except InputError:
            raise
        except MarkedYAMLError as error:
            raise self._syntax_error(error) from None
        except (YAMLError, AssertionError, ValueError, OverflowError) as error:
            line = text.count("\n", 0, getattr(error, "position", 0)) + 1
            raise self._refusal(f"this is not YAML: {str(error).partition(chr(10))[0]}.", line) from None
        return data

    def _syntax_error(self, error: Any) -> InputError:
        line = (error.problem_mark or error.context_mark).line + 1
        begun = error.context_mark.line + 1 if error.context_mark else line
        context = f" ({error.context} that begins on line {begun})" if begun != line else ""
        advice = "Check the indentation and brackets, and quote text that holds ':', '#', ',' or a bracket."
        return self._refusal(f"this is not YAML: {error.problem}{context}. {advice}", line)

    def _refusal(self, message: str, line: int | None) -> InputError:
        return InputError(Problem(message, file=self._file, line=line))

    def _count(self, key: Key, line: int) -> None:
        self._values += 1
        self.lines.setdefault(key, line)
        if len(key) > MAX_DEPTH:
            raise self._refusal(f"this is nested more than {MAX_DEPTH} deep. Check the brackets.", line)
        if self._values > MAX_VALUES:
            raise self._refusal(
                f"with its aliases, the file has more than {MAX_VALUES} values. Use fewer.", line
            )

    def _value(self, event: Any, key: Key) -> Any:
        line = event.start_mark.line + 1
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._refusal(f"no complete anchor &{event.anchor} stands before this alias.", line)
            return self._copy(self._anchors[event.anchor], key, line)
        self._count(key, line)
        if event.ctag is not None:
            raise self._refusal("YAML tags are not supported. Remove the word that begins with '!'.", line)
        if isinstance(event, events.ScalarEvent):
            value = self._scalar(event.value, quoted=bool(event.style))
        elif isinstance(event, events.SequenceStartEvent):
            value = [self._value(item, (*key, index)) for index, item in enumerate(self._children())]
        else:
            value = self._mapping(key)
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), events.CollectionEndEvent):
            yield event

    def _mapping(self, key: Key) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for event in self._children():
            line = event.start_mark.line + 1
            if not isinstance(event, events.ScalarEvent):
                raise self._refusal("a key must be a plain name.", line)
            name = event.value
            if name in own:
                message = (
                    f"this key is repeated; it first stands on line {self.lines[(*key, name)]}. Remove one."
                )
                self.problems.append(Problem(message, (*key, name), self._file, line))
            self.lines[(*key, name)] = line
            own[name] = self._value(next(self._events), (*key, name))
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise self._refusal("'<<' takes the alias of a mapping.", self.lines[(*key, "<<")])
            own = other | own
        return own

    def _copy(self, value: Any, key: Key, line: int) -> Any:
        self._count(key, line)
        if isinstance(value, dict):
            return {name: self._copy(item, (*key, name), line) for name, item in value.items()}
        if isinstance(value, list):
            return [self._copy(item, (*key, index), line) for index, item in enumerate(value)]
        return value

    def _scalar(self, text: str, quoted: bool) -> Any:
        if not quoted:
            if text.lower() in _WORDS:
                return _WORDS[text.lower()]
            if _INTEGER.fullmatch(text):
                return int(text)
            if _FLOAT.fullmatch(text):
                return float(text)
        source = SourceText(text)
        source.folder = self._folder
        return source
