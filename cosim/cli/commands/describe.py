from pathlib import Path
from typing import Annotated, Any

import typer

from cosim.base.errors import InputError
from cosim.cli.tables import Columns, Plot, Replace, TableArgument, read, takes_table_options


@takes_table_options
def command(
    table: TableArgument,
    columns: Columns = None,
    reference: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="Also show how the others correlate with this one.")
    ] = None,
    window: Annotated[
        str | None,
        typer.Option(metavar="SPAN", help="Follow that correlation over this long; by default a tenth."),
    ] = None,
    plot: Plot = None,
    force: Replace = False,
    *,
    options: dict[str, Any],
) -> None:
    """Show how a table is read, and the statistics of its columns."""
    from cosim.analysis.description import describe, moving_correlation
    from cosim.cli.frames import print_extent, print_frame
    from cosim.cli.writing import PAGE, check_target

    if window and not reference:
        raise InputError("--window is for the correlation with a column. Name one with --reference.")
    check_target(plot, PAGE, table, force)
    data = read(table, options)
    found, moving = describe(data, columns), None
    if reference:
        reference = data.name(reference)
        moving = moving_correlation(data, reference, columns, window=window)
        varying = data.data[found.index[found["max"] > found["min"]]]
        found["correlation"] = varying.corrwith(data.data[reference]).round(3)
        found["lowest"], found["highest"] = moving.min().round(3), moving.max().round(3)
    print_extent(data)
    print_frame(found if found["unit"].any() else found.drop(columns="unit"))
    if plot:
        from cosim.cli.plots import description_figures, write_page

        write_page(plot, Path(table).name, description_figures(data, list(found.index), reference, moving))
