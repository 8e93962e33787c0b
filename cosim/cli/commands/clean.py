from pathlib import Path
from typing import Annotated, Any

import typer

from cosim.cli.tables import Columns, Plot, Replace, TableArgument, pairs, read, takes_table_options, tell


def _span(text: str) -> Any:
    return typer.Option(metavar="SPAN", help=text)


@takes_table_options
def command(
    table: TableArgument,
    out: Annotated[
        Path, typer.Option("--out", "-o", metavar="FILE", help="The table to write, as .parquet or .csv.")
    ],
    columns: Columns = None,
    bounds: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=[LOW,HIGH]", help="Values outside become missing. Repeatable."),
    ] = None,
    resample: Annotated[str | None, _span("Put each such period's mean at its end.")] = None,
    interpolate: Annotated[str | None, _span("Fill gaps up to this long with a straight line.")] = None,
    derive: Annotated[
        list[str] | None, typer.Option(metavar="NAME=FORMULA", help="Add a column. Repeatable.")
    ] = None,
    low_pass: Annotated[str | None, _span("Filter with this time constant.")] = None,
    average: Annotated[str | None, _span("Take the mean over this long, up to each row.")] = None,
    drop_constants: Annotated[
        bool, typer.Option("--drop-constants", help="Leave out the columns that never change.")
    ] = False,
    plot: Plot = None,
    force: Replace = False,
    *,
    options: dict[str, Any],
) -> None:
    """Write a cleaned copy of a table.

    The steps are taken in the order of their options. A SPAN is a duration or a count, such as 2h or 8rows.
    """
    from cosim.analysis.cleaning import clean
    from cosim.cli.writing import PAGE, TABLE, check_target, write_table

    check_target(out, TABLE, table, force)
    check_target(plot, PAGE, table, force)
    data = read(table, options)
    cleaned = clean(
        data,
        columns,
        bounds=pairs("--bounds", bounds, as_yaml=True),
        resample=resample,
        interpolate=interpolate,
        derive=pairs("--derive", derive),
        low_pass=low_pass,
        average=average,
        drop_constants=drop_constants,
    )
    tell(cleaned.attrs["notes"])
    write_table(cleaned, out)
    if plot:
        from cosim.cli.plots import cleaning_figures, write_page

        write_page(plot, f"Cleaning {Path(table).name}", cleaning_figures(data, cleaned))
