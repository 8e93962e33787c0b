"""The errors that users see.

Each keeps its constructor's arguments in `args`, because SimPy and pickle both rebuild exceptions from them.
"""

import difflib
import traceback
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parents[1]

Key = tuple[str | int, ...]
"""A path into a document, such as `("components", "lt1", "input")`."""


class CosimError(Exception):
    """The base of every error that cosim raises on purpose."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the user's input, and where it is. The message says how to fix it."""

    message: str
    key: Key = ()
    file: str | None = None
    line: int | None = None

    def under(self, *key: str | int) -> "Problem":
        """This problem as seen from an enclosing document. One in another file keeps its own place too."""
        return Problem(str(self), key) if self.file else Problem(self.message, (*key, *self.key))

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.file and self.line else self.file
        return ": ".join(part for part in (place, ".".join(map(str, self.key)), self.message) if part)


class InputError(CosimError, ValueError):
    """Bad input: one or more problems, one per line. The command line exits with status 2."""

    @property
    def problems(self) -> tuple[Problem, ...]:
        return tuple(item if isinstance(item, Problem) else Problem(str(item)) for item in self.args)

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class RunError(CosimError):
    """A run that failed midway, in `component` at `time` seconds. The command line exits with status 1."""

    result: Any = None
    """What was simulated up to the failure, where the run had begun."""

    def __init__(self, message: str, component: str | None = None, time: float | None = None) -> None:
        super().__init__(message, component, time)
        self.message, self.component, self.time = message, component, time

    def __str__(self) -> str:
        if self.component is None or self.time is None:
            return self.message
        return f"{self.component} failed at t = {self.time:.12g} s: {self.message}"


def suggest(word: str, options: Iterable[str]) -> str:
    """A sentence to append to an error: the nearest option, or else all of them if they are few."""
    names = sorted(options)
    by_folded = {name.casefold(): name for name in names}
    if close := difflib.get_close_matches(word.casefold(), by_folded, n=5):
        # Among equally good matches, the first in the alphabet is the likeliest: 'hl' means 'h1', not 'h4'.
        best = min(
            close, key=lambda name: (-difflib.SequenceMatcher(None, name, word.casefold()).ratio(), name)
        )
        return f" Did you mean '{by_folded[best]}'?"
    return f" Choose from: {', '.join(names)}." if 0 < len(names) <= 40 else ""


def missing_extra(feature: str, extra: str) -> InputError:
    """The error for a feature whose optional dependency is not installed."""
    return InputError(
        f"{feature} needs the '{extra}' extra. In cosim's checkout, run: pip install '.[{extra}]'"
    )


def explain(error: BaseException) -> str:
    """An exception in one line. One that is not ours gets its type and the place that raised it."""
    if isinstance(error, CosimError):
        return error.message if isinstance(error, RunError) else str(error)
    frames = list(traceback.extract_tb(error.__traceback__))
    # The user's own code is the place to look, even if a library that it called raised the error.
    own = [frame for frame in frames if not Path(frame.filename).is_relative_to(_PACKAGE)]
    frames = [frame for frame in own if "site-packages" not in frame.filename] or frames
    place = f" ({Path(frames[-1].filename).name}:{frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {error}{place}"
