"""Finds the commands, and imports only the one that is used."""

import ast
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

_FOLDER = Path(__file__).parent / "commands"
_FIRST = ("run", "study", "report", "check", "list", "new", "build", "inspect")


def names() -> list[str]:
    """The commands, in the order of the help."""
    found = {path.stem.replace("_", "-") for path in _FOLDER.glob("[a-z]*.py")}
    return [*(name for name in _FIRST if name in found), *sorted(found.difference(_FIRST))]


def load(name: str) -> Callable[..., None]:
    command: Callable[..., None] = import_module(f"cosim.cli.commands.{name.replace('-', '_')}").command
    return command


def outline(name: str) -> Callable[[], None]:
    """A stand-in with the command's docstring, which is all that the list of commands needs."""

    def stand_in() -> None:
        pass

    for node in ast.parse((_FOLDER / f"{name.replace('-', '_')}.py").read_bytes()).body:
        if isinstance(node, ast.FunctionDef) and node.name == "command":
            stand_in.__doc__ = ast.get_docstring(node)
    return stand_in
