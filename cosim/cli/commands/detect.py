from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.options import Set, overrides


def command(
    detector: Annotated[
        str,
        typer.Argument(
            metavar="DETECTOR",
            help="A .yaml file with one detector's keys, or a scenario that has a detector.",
        ),
    ],
    table: Annotated[str, typer.Argument(metavar="TABLE", help="A table file, or a run's folder.")],
    name: Annotated[
        str | None, typer.Option(help="Which of a scenario's detectors, if it has several.")
    ] = None,
    assignments: Set = None,
    read: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="How to read the table, as in date_order=dmy. Repeatable."),
    ] = None,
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
    force: Annotated[bool, typer.Option("--force", help="Replace that file.")] = False,
) -> None:
    """Run a detector on a table, and list its alarms."""
    from cosim.analysis.detection import detect, tune_limit
    from cosim.cli.detecting import check_target, load_detector, show_alarms, store
    from cosim.tables import TableOptions, read_table

    component = load_detector(detector, name, overrides(assignments))
    if out:
        check_target(out, Path(table), force)
    data = read_table(table, **TableOptions.parse(overrides(read)).table_options())
    for note in data.notes:
        typer.echo(note, err=True)
    if tune is not None:
        component = tune_limit(component, data, tune)
        print(f"limit: {component.document()['limit']:g}\n")
    found = detect(component, data)
    show_alarms(found, data)
    if out:
        store(found, data, out)
        print(f"Wrote {out}")
