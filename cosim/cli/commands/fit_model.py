from pathlib import Path
from typing import Annotated, Any

import typer

from cosim.cli.tables import Holdout, Plot, Replace, Seed, TableArgument, read, takes_table_options, tell


@takes_table_options
def command(
    table: TableArgument,
    target: Annotated[str, typer.Option(metavar="COLUMN", help="The column to estimate.")],
    inputs: Annotated[
        list[str] | None,
        typer.Option("--input", metavar="COLUMN", help="An input; by default all the others. Repeatable."),
    ] = None,
    select: Annotated[
        int | None, typer.Option(metavar="N", help="Choose up to this many inputs by forward selection.")
    ] = None,
    max_lag: Annotated[
        str | None,
        typer.Option(metavar="ROWS", help="Take each input from up to this many rows, or this long, before."),
    ] = None,
    degree: Annotated[int, typer.Option(metavar="N", help="The polynomial's degree.")] = 1,
    neurons: Annotated[
        int | None, typer.Option(metavar="N", help="Fit a neural network of this size instead.")
    ] = None,
    holdout: Holdout = 0.3,
    seed: Seed = 0,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="X.json", help="Store the model for a soft_sensor.")
    ] = None,
    plot: Plot = None,
    force: Replace = False,
    *,
    options: dict[str, Any],
) -> None:
    """Fit one column to others, and judge the model on later rows."""
    from cosim.analysis.model_fit import fit_model
    from cosim.cli.frames import print_frame
    from cosim.cli.writing import MODEL, PAGE, check_target, writing

    check_target(out, MODEL, table, force)
    check_target(plot, PAGE, table, force)
    fit = fit_model(
        read(table, options),
        target,
        inputs,
        degree=degree,
        neurons=neurons,
        select=select,
        max_lag=max_lag,
        holdout=holdout,
        seed=seed,
    )
    tell(fit.notes)
    print_frame(fit.inputs)
    if (coefficients := fit.coefficients) is not None:
        print_frame(coefficients)
    print_frame(fit.scores)
    if coefficients is not None and len(fit.inputs) == 1:
        print(f"curve: [{', '.join(f'{value:.12g}' for value in coefficients)}]")
    if out:
        with writing(out) as draft:
            fit.save(draft)
    if plot:
        from cosim.cli.plots import model_figures, write_page

        write_page(plot, f"A model of {target}", model_figures(fit))
