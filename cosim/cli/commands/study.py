from typing import Annotated

import typer

from cosim.cli.options import SET_PLACE, Force, Out, Set, overrides


def command(
    study: Annotated[
        str, typer.Argument(metavar="STUDY", help="A .yaml or .py file, or a bundled name from `cosim list`.")
    ],
    out: Out = None,
    replicates: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Run each case this often.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Make this many runs at once; by default one per core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")
    ] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", min=0, help="Use this seed.")] = None,
    assignments: Set = None,
    retry: Annotated[bool, typer.Option("--retry", help="Repeat the runs in --out that failed.")] = False,
    csv: Annotated[bool, typer.Option("--csv", help="Also write results.csv and summary.csv.")] = False,
    force: Force = False,
) -> None:
    """Run a study's cases many times, and compare them. The same command resumes one that was stopped."""
    from cosim.cli.studying import study_and_show
    from cosim.study.loading import read_study

    loaded = read_study(study, overrides(assignments), SET_PLACE)
    for key, value in {"seed": seed, "replicates": replicates}.items():
        if value is not None:
            loaded = read_study(loaded, {key: value}, (f"--{key}", None))
    study_and_show(loaded, out, workers, scheduler, force, retry, csv)
