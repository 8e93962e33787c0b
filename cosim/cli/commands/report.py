from pathlib import Path
from typing import Annotated

import typer


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The result folder of a run or a study.")],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", help="The file to write; by default DIR/report.html."),
    ] = None,
) -> None:
    """Write a run's or a study's report, as one HTML file that works offline."""
    from cosim.api import load
    from cosim.cli.studying import plain_warnings

    with plain_warnings():
        path = load(folder).report(out)
    print(f"The report is {path}")
