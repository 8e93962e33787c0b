from pathlib import Path
from typing import Annotated, Any

import typer

from cosim.cli.options import Set, overrides
from cosim.cli.tables import Replace, TableArgument, read, takes_table_options


@takes_table_options
def command(
    detector: Annotated[
        str,
        typer.Argument(
            metavar="DETECTOR",
            help="A .yaml file with one detector's keys, or a scenario that has a detector.",
        ),
    ],
    table: TableArgument,
    name: Annotated[
        str | None, typer.Option(help="Which of a scenario's detectors, if it has several.")
    ] = None,
    assignments: Set = None,
    tune: Annotated[
        float | None,
        typer.Option(
            metavar="SHARE", help="First find the limit at which this share of the rows is in alarm."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", help="Store the ports at each row, as .parquet or .csv."),
    ] = None,
    force: Replace = False,
    *,
    options: dict[str, Any],
) -> None:
    """Run a detector on a table, and list its alarms."""
    from cosim.analysis.data import moments
    from cosim.analysis.detection import detect, tune_limit
    from cosim.cli.detecting import load_detector, show_alarms
    from cosim.cli.writing import TABLE, check_target, write_table

    component = load_detector(detector, name, overrides(assignments))
    check_target(out, TABLE, table, force)
    data = read(table, options)
    if tune is not None:
        component = tune_limit(component, data, tune)
        print(f"limit: {component.document()['limit']:g}\n")
    found = detect(component, data)
    show_alarms(found, data)
    if out:
        write_table(found.set_axis(moments(data)), out)
