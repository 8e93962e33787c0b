from pathlib import Path
from typing import Annotated

import typer

from cosim.cli.options import SET_PLACE, Force, Out, Set, overrides


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A study's result folder.")],
    case: Annotated[
        str | None, typer.Option(metavar="NAME", help="The case; by default the baseline.")
    ] = None,
    replicate: Annotated[int, typer.Option(metavar="N", min=0, help="The replicate, from 0.")] = 0,
    out: Out = None,
    assignments: Set = None,
    force: Force = False,
) -> None:
    """Repeat one run of a study, and store it with all its signals and events."""
    from cosim.cli.running import run_and_show
    from cosim.cli.studying import plain_warnings
    from cosim.scenario.loading import load_scenario
    from cosim.study import load_study

    with plain_warnings():
        scenario = load_study(folder).scenario(case, replicate)
    run_and_show(load_scenario(scenario, overrides(assignments), SET_PLACE), out, force)
