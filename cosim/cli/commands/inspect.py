from pathlib import Path
from typing import Annotated

import typer

from cosim.base.errors import InputError, Problem, suggest


def command(
    model: Annotated[
        str, typer.Argument(metavar="MODEL", help="An FMU, Modelica source, or a bundled plant's name.")
    ],
    everything: Annotated[bool, typer.Option("--all", help="List the local variables too.")] = False,
) -> None:
    """Show what an FMU offers: its interfaces, platforms and variables. None of its code is run."""
    from cosim.cli.display import cell, print_table
    from cosim.fmi.inspection import COLUMNS, facts, findings, groups
    from cosim.fmi.package import open_model
    from cosim.scenario.bundled import model_of, plants

    path = Path(model) if Path(model).is_file() else model_of(model) or Path(model)
    if not path.exists():
        options = [*plants(), *map(str, path.parent.glob("*.fmu"))]
        raise InputError(Problem(f"no such file or bundled plant.{suggest(model, options)}", file=model))
    package = open_model(path.resolve())
    for label, fact in facts(package):
        print(f"{label:<16}{cell(fact)}")
    print()
    for title, rows in groups(package.description).items():
        if everything or title != "local":
            print_table([title, *COLUMNS], rows)
        elif rows:
            print(f"Local variables can be read as signals too. --all lists the {len(rows)} that it has.")
    for finding in findings(package):
        print(f"Warning: {cell(finding)}")
