import json
from pathlib import Path
from typing import Annotated, Any

import typer

from cosim.base.errors import InputError
from cosim.cli.tables import Columns, Plot, Replace, TableArgument, read, takes_table_options, tell


@takes_table_options
def command(
    table: TableArgument,
    reference: Annotated[
        str | None,
        typer.Option(metavar="COLUMN", help="Find lags against this column; without it, between all."),
    ] = None,
    columns: Columns = None,
    max_lag: Annotated[
        str | None,
        typer.Option(
            metavar="ROWS", help="The longest lag, or a duration; by default a quarter of the rows."
        ),
    ] = None,
    chain: Annotated[
        bool, typer.Option("--chain", help="Add up lags along the strongest correlations between columns.")
    ] = False,
    as_json: Annotated[
        bool, typer.Option("--json", help="Print each column's lag and correlation as JSON.")
    ] = False,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", help="Store the aligned table, as .parquet or .csv."),
    ] = None,
    plot: Plot = None,
    force: Replace = False,
    *,
    options: dict[str, Any],
) -> None:
    """Find by how many rows each column follows a reference, from their cross-correlation."""
    from cosim.analysis.correlation import align, lag_matrix, lags
    from cosim.cli.frames import print_frame
    from cosim.cli.writing import PAGE, TABLE, check_target, write_table

    if reference is None and (chain or as_json or out):
        raise InputError("--chain, --json and --out need a column to refer to. Name it with --reference.")
    check_target(out, TABLE, table, force)
    check_target(plot, PAGE, table, force)
    data = read(table, options)
    if reference is None:
        found = lag_matrix(data, columns, max_lag=max_lag)
        print("Rows by which each column follows the reference, and their correlation then:\n")
        print_frame(found["lag"])
        print_frame(found["correlation"].round(2))
    else:
        found = lags(data, reference, columns, max_lag=max_lag, chain=chain)
        tell(found.attrs["notes"])
        if as_json:
            peaks = found[["lag", "correlation"]].astype(object)
            print(json.dumps(peaks.where(peaks.notna(), None).to_dict("index"), indent=2))
        else:
            print_frame(found.dropna(axis=1, how="all").round({"correlation": 3}))
    if out:
        aligned = align(data, found)
        tell(aligned.attrs["notes"])
        write_table(aligned, out)
    if plot:
        from cosim.cli.plots import lag_figures, matrix_figures, write_page

        figures = matrix_figures(found) if reference is None else lag_figures(data, found, max_lag)
        write_page(plot, f"Lags in {Path(table).name}", figures)
