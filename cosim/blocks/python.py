"""The user's own component."""

from collections.abc import Iterable
from typing import Any

from pydantic import ConfigDict

from cosim.base.errors import InputError, Problem
from cosim.base.settings import plain
from cosim.base.usercode import Reference, file_of
from cosim.kernel.component import Component
from cosim.kernel.context import Context


class Python(Component):
    """The user's own component: a subclass of `cosim.Component`. All other keys are that class's options.

    Its code runs with the user's rights, and `cosim check` runs it too.
    """

    model_config = ConfigDict(extra="allow")

    object: Reference
    """The class: `file.py:Name`, relative to the scenario, or `package.module:Name`."""

    def problems(self) -> Iterable[Problem]:
        try:
            kind = self.object.load()
        except InputError as error:
            return [problem.under("object") for problem in error.problems]
        if not (isinstance(kind, type) and issubclass(kind, Component)):
            return [Problem("this is not a component. Derive a class from cosim.Component.", ("object",))]
        try:
            # Keeps the options as validated, so that relative paths stay right wherever this is rebuilt.
            self.__pydantic_extra__ = kind.parse(self.model_extra).document()
        except InputError as error:
            return error.problems
        return ()

    def document(self) -> dict[str, Any]:
        return {"object": self.object.document(), **plain(self.model_extra)}

    def build(self, ctx: Context) -> None:
        kind = self.object.load()
        if file := file_of(kind):
            ctx.uses(file)
        kind.parse(self.model_extra).build(ctx)
