from pathlib import Path
from typing import Annotated, Any

import typer

from cosim.cli.tables import (
    Columns,
    Holdout,
    Plot,
    Replace,
    Seed,
    TableArgument,
    read,
    takes_table_options,
    tell,
)


@takes_table_options
def command(
    table: TableArgument,
    columns: Columns = None,
    states: Annotated[int, typer.Option(metavar="N", help="How many states to tell apart.")] = 4,
    size: Annotated[int, typer.Option(metavar="N", help="The cells along each side of the map.")] = 8,
    holdout: Holdout = 0.3,
    seed: Seed = 0,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="FILE", help="Store each row's state, as .parquet or .csv."),
    ] = None,
    plot: Plot = None,
    force: Replace = False,
    *,
    options: dict[str, Any],
) -> None:
    """Find a process's states with a self-organising map, and judge it on later rows."""
    from cosim.analysis.state_map import map_states
    from cosim.cli.frames import print_frame
    from cosim.cli.writing import PAGE, TABLE, check_target, write_table

    check_target(out, TABLE, table, force)
    check_target(plot, PAGE, table, force)
    found = map_states(read(table, options), columns, states=states, size=size, holdout=holdout, seed=seed)
    tell(found.notes)
    print_frame(found.states.T.add_prefix("state ").rename_axis("mean"))
    print_frame(found.shares.T.add_prefix("state ").rename_axis("share").round(3))
    print_frame(found.scores.round(3))
    if out:
        write_table(found.rows, out)
    if plot:
        from cosim.cli.plots import state_figures, write_page

        write_page(plot, f"States in {Path(table).name}", state_figures(found))
