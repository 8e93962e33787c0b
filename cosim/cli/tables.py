"""How every command takes a table: one flag for each of `TableOptions`, and notes on standard error."""

import inspect
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, get_origin

import typer

from cosim.base.errors import InputError, Problem
from cosim.base.wording import printable
from cosim.tables import Table, TableOptions, read_table

TableArgument = Annotated[str, typer.Argument(metavar="TABLE", help="A table file, or a run's folder.")]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar="COLUMN", help="Use this column; by default all. Repeatable."),
]
Plot = Annotated[Path | None, typer.Option(metavar="X.html", help="Draw the result on this page.")]
Replace = Annotated[bool, typer.Option("--force", help="Replace the files to write, if they exist.")]
Holdout = Annotated[
    float, typer.Option(metavar="SHARE", help="The last part of the rows, kept for judging and not fitted.")
]
Seed = Annotated[int, typer.Option(metavar="N", min=0, max=2**32 - 1, help="The seed of the training.")]


def takes_table_options(command: Callable[..., None]) -> Callable[..., None]:
    """Put a flag for each table option in the place of the command's parameter `options`, which gets them.

    In the command's errors, an option that has a flag is then called by it.
    """
    signature = inspect.signature(command)
    own = [parameter for name, parameter in signature.parameters.items() if name != "options"]

    @wraps(command)
    def with_flags(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in TableOptions.model_fields}
        try:
            options = TableOptions.parse({name: _typed(text) for name, text in given.items() if text})
            command(**arguments, options=options.table_options())
        except InputError as error:
            raise InputError(*map(_with_flags, error.problems)) from None

    parameters = [*own, *map(_parameter, TableOptions.model_fields)]
    with_flags.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    with_flags.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_flags


def _parameter(name: str) -> inspect.Parameter:
    field = TableOptions.model_fields[name]
    text = " ".join(str(field.description).replace("`", "").split())
    kind: Any = bool if field.annotation is bool else str
    if get_origin(field.annotation) is tuple:
        kind, text = list[str], f"{text} Repeatable."
    option = typer.Option(_flag(name), help=text, metavar=None if kind is bool else "VALUE")
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, option]
    )


def _typed(value: Any) -> Any:
    """Whole numbers are positions and line numbers, as in a scenario."""
    if isinstance(value, list):
        return [_typed(item) for item in value]
    return int(value) if isinstance(value, str) and re.fullmatch(r"\d{1,9}", value) else value


def _flag(name: str) -> str:
    """A flag that is repeated for each item is named in the singular."""
    plurals = ("columns", "counts", "inputs", "labels", "modes", "shares", "stays")
    return "--" + (name[:-1] if name in plurals else name).replace("_", "-")


def _flagged(text: str) -> str:
    return re.sub(r"\b([Tt]he option) ([a-z_]+)\b", lambda match: f"{match[1]} {_flag(match[2])}", text)


def _with_flags(problem: Problem) -> Problem:
    if not problem.file and problem.key and problem.key[0] in TableOptions.model_fields:
        problem = replace(problem, key=(_flag(str(problem.key[0])), *problem.key[1:]))
    return replace(problem, message=_flagged(problem.message))


def tell(notes: Iterable[str]) -> None:
    for note in notes:
        print(printable(_flagged(note)), file=sys.stderr)


def read(source: str, options: Mapping[str, Any]) -> Table:
    table = read_table(source, **options)
    tell(table.notes)
    return table


def pairs(flag: str, texts: list[str] | None, as_yaml: bool = False) -> dict[str, Any]:
    """The values of a flag that is given as NAME=VALUE."""
    from cosim.scenario.yamlfile import parse_yaml

    values: dict[str, Any] = {}
    for text in texts or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not value or name in values:
            raise InputError(Problem(f"expected NAME=VALUE, each name once, not '{text}'.", file=flag))
        values[name], _, problems = parse_yaml(value, f"{flag} {name}", None) if as_yaml else (value, 0, [])
        if problems:
            raise InputError(*problems)
    return values
