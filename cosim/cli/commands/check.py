from typing import Annotated

import typer

from cosim.base.wording import counted
from cosim.cli.options import SET_PLACE, Set, overrides


def command(
    source: Annotated[
        str, typer.Argument(metavar="SCENARIO", help="A scenario or study: a file or a bundled name.")
    ],
    assignments: Set = None,
) -> None:
    """Report every problem in a scenario or study. Nothing is simulated."""
    from cosim.scenario.loading import is_study, load_scenario

    if is_study(source):
        from cosim.study import check_study

        contents = check_study(source, overrides(assignments), SET_PLACE)
    else:
        scenario = load_scenario(source, overrides(assignments), SET_PLACE)
        scenario.check()
        contents = (
            f"{counted(len(scenario.components), 'component')} and {counted(len(scenario.kpis), 'KPI')}"
        )
    print(f"{source}: no problems in {contents}.")
