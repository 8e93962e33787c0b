from typing import Annotated

import typer

from cosim.cli.options import SET_PLACE, Force, Out, ScenarioArgument, Set, overrides


def command(
    scenario: ScenarioArgument,
    out: Out = None,
    seed: Annotated[int | None, typer.Option(metavar="N", min=0, help="Use this seed.")] = None,
    assignments: Set = None,
    force: Force = False,
) -> None:
    """Run a scenario and store its results."""
    from cosim.cli.running import run_and_show
    from cosim.scenario.loading import load_scenario

    changes = overrides(assignments) | ({} if seed is None else {"seed": seed})
    run_and_show(load_scenario(scenario, changes, SET_PLACE), out, force)
