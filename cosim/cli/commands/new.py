import shlex
from pathlib import Path
from typing import Annotated

import typer

from cosim.base.wording import counted


def command(
    source: Annotated[
        str,
        typer.Argument(
            metavar="NAME", help="A bundled plant, scenario or study; or an .fmu, .mo or .ssp file."
        ),
    ],
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write. No file is replaced.")],
    name: Annotated[
        str | None, typer.Option(help="For Modelica source: which model, where there are several.")
    ] = None,
    library: Annotated[
        list[Path] | None, typer.Option(metavar="PATH", help="A package that the model uses. Repeatable.")
    ] = None,
) -> None:
    """Copy a bundled plant, scenario or study, or write a starting scenario around your own model."""
    from cosim.scenario.starter import new

    started = new(source, folder, name, library or ())
    print(f"Wrote {counted(started.files, 'file')} in {folder}.")
    if started.main:
        print(f"Next: cosim {started.verb} {shlex.quote((folder / started.main).as_posix())}")
