import json


def command() -> None:
    """Print the JSON Schema of scenario files, for an editor."""
    from cosim.scenario.schema import scenario_schema

    print(json.dumps(scenario_schema(), indent=1))
