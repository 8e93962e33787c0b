"""The scenario that a set of changes makes of a study's file, `Scenario` or function."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from cosim.base.errors import InputError, Problem, explain, suggest
from cosim.base.fields import paths_relative_to
from cosim.scenario.document import Document, Place, read_extended
from cosim.scenario.loading import is_study, load_scenario
from cosim.scenario.scenario import Scenario
from cosim.study.cases import Change
from cosim.study.study import Base, Study


class Variants:
    """Makes scenarios. Their problems lie at the lines of the study that set the values."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._base = _opened(study.scenario)
        parameters = {} if isinstance(self._base, Document) else inspect.signature(self._base).parameters
        self._named = [
            name for name, p in parameters.items() if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
        ]
        self._takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())

    def is_argument(self, path: str) -> bool:
        """Whether a key is for the function, and no path into the scenario."""
        return path in self._named or (self._takes_any and not _in_scenario(path))

    def make(self, changes: Sequence[Change]) -> Scenario:
        paths = [change for change in changes if not self.is_argument(change.path)]
        if isinstance(self._base, Document):
            document = self._base
        else:
            if unknown := [self._unknown(change) for change in paths if not _in_scenario(change.path)]:
                raise InputError(*self._study.origin.locate(unknown))
            arguments = {change.path: change.value for change in changes if self.is_argument(change.path)}
            document = _document(self._call(self._base, arguments))
        # A part is replaced, or added by its `type`, before anything within it is set.
        for change in sorted(paths, key=lambda change: change.path.removesuffix(".type").count(".")):
            document = document.override({change.path: change.value}, self.place(change))
        return Scenario.from_document(document)

    def place(self, change: Change) -> Place:
        (located,) = self._study.origin.locate([Problem("", change.key)])
        return located.file or str(change.key[0]), located.line

    def _unknown(self, change: Change) -> Problem:
        message = f"the scenario's function has no such argument.{suggest(change.path, self._named)}"
        return Problem(message, change.key[: change.key.index(change.path) + 1])

    def _call(self, function: Callable[..., Scenario], arguments: Mapping[str, Any]) -> Scenario:
        try:
            with paths_relative_to(self._study.folder):
                scenario = function(**arguments)
        except InputError:
            raise
        except Exception as error:
            raise InputError(Problem(explain(error), ("scenario",))) from error
        if not isinstance(scenario, Scenario):
            message = f"the function must return a cosim.Scenario, not {type(scenario).__name__}."
            raise InputError(Problem(message, ("scenario",)))
        return scenario


def _in_scenario(path: str) -> bool:
    return path.partition(".")[0] in Scenario.keys_allowed()


def _document(scenario: Scenario) -> Document:
    return Document(scenario.document(), scenario.origin)


def _opened(base: Base) -> Document | Callable[..., Scenario]:
    """A YAML file is not validated as it stands, since the cases may supply what it lacks."""
    if not isinstance(base, Path):
        return _document(base) if isinstance(base, Scenario) else base
    if base.suffix == ".py":
        return _document(load_scenario(base))
    if is_study(base):
        raise InputError(Problem("this names a study. Name a scenario.", ("scenario",)))
    return read_extended(base)
