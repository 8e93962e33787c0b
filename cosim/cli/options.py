"""Arguments that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer

from cosim.base.errors import InputError, Problem

ScenarioArgument = Annotated[
    str,
    typer.Argument(metavar="SCENARIO", help="A .yaml or .py file, or a bundled name from `cosim list`."),
]
Out = Annotated[
    Path | None,
    typer.Option("--out", "-o", metavar="DIR", help="The result folder; by default a new one in runs/."),
]
Force = Annotated[bool, typer.Option("--force", help="Replace the files that cosim wrote there.")]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Change a value, as in components.uplink.loss=0.2. Repeatable."
    ),
]
SET_PLACE = ("--set", None)


def overrides(assignments: list[str] | None) -> dict[str, Any]:
    """The values of `--set`, read as YAML."""
    from cosim.scenario.yamlfile import parse_yaml

    values: dict[str, Any] = {}
    for assignment in assignments or ():
        path, _, text = assignment.partition("=")
        if not text.strip():
            message = f"expected KEY=VALUE, not '{assignment}'. The value null removes a key."
            raise InputError(Problem(message, file="--set"))
        values.pop(path.strip(), None)  # they apply in order, and the last one wins
        values[path.strip()], _, problems = parse_yaml(text, f"--set {path}", None)
        if problems:
            raise InputError(*problems)
    return values
