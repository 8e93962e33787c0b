"""Places in Modelica source, and the errors that point at them."""

from dataclasses import dataclass

from cosim.base.errors import InputError, Problem

ADVICE = "Export an FMU from a full Modelica tool, such as OpenModelica, and use that instead."


class TooLarge(Exception):
    """Ends the flattening at once, where an `InputError` would be collected or another way tried."""


@dataclass(frozen=True, slots=True)
class Place:
    """A line of a file."""

    file: str
    line: int

    def problem(self, message: str) -> Problem:
        return Problem(message, file=self.file, line=self.line)

    def error(self, message: str) -> InputError:
        return InputError(self.problem(message))

    def refusal(self, construct: str) -> InputError:
        """The error for valid Modelica that the builder does not translate."""
        return self.error(f"{construct} is outside the Modelica subset that cosim builds. {ADVICE}")

    def __str__(self) -> str:
        """The place without its folder, which has no meaning where an FMU is taken."""
        name = self.file.replace("\\", "/").rpartition("/")[2]
        return f"{name}:{self.line}"
