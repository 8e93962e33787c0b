from cosim.cli.options import SET_PLACE, ScenarioArgument, Set, overrides


def command(scenario: ScenarioArgument, assignments: Set = None) -> None:
    """Report every problem in a scenario. Nothing is simulated."""
    from cosim.scenario.loading import load_scenario

    loaded = load_scenario(scenario, overrides(assignments), SET_PLACE)
    loaded.check()
    print(f"{scenario}: no problems in {len(loaded.components)} components and {len(loaded.kpis)} KPIs.")
