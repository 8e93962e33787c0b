"""The public surface, as lines of text. `python -m tests.compatibility.surface` adds new ones to the list."""

import ast
import inspect
from importlib import import_module
from pathlib import Path

import typer.main

import cosim
import cosim.analysis
from cosim.base.settings import Settings
from cosim.cli import application
from cosim.scenario.catalogue import component_types, kpi_types
from cosim.scenario.schema import definitions
from tests.support import PLANTS

RELEASED = Path(__file__).with_name("surface.txt")
DOCUMENTED = {
    "Context": "input output every follow process wait after_ns rng log problem on_start on_close stop "
    "provide",
    "Duration": "parse seconds",
    "Maintainable": "enter restore",
    "RandomDuration": "sampler",
    "RandomNumber": "sampler",
    "Result": "signals events kpis units status complete table arrow plot report",
    "Scenario": "load override check start run",
    "Signal": "set fresh",
    "Simulation": "advance finish close time done result",
    "Study": "load check run",
    "StudyResult": "results summary answer cautions best ties ranking table to_csv scenario plot report",
}


def arguments(name, thing):
    yield name
    if inspect.isfunction(thing) or inspect.ismethod(thing):
        for index, (key, parameter) in enumerate(inspect.signature(thing).parameters.items()):
            position = (
                "" if parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD) else f" at {index}"
            )
            if key != "self":
                yield f"{name}({key}{position})"


def python_names():
    for module in (cosim, cosim.analysis):
        for name in module.__all__:
            yield from arguments(f"{module.__name__}.{name}", getattr(module, name))
    for name, members in DOCUMENTED.items():
        for member in members.split():
            yield from arguments(f"cosim.{name}.{member}", getattr(getattr(cosim, name), member))


def imported_by_plants():
    """`cosim new` copies a plant's code to users, so what that imports must stay where it is."""
    for file in PLANTS.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and str(node.module).startswith("cosim."):
                yield from (f"from {node.module} import {alias.name}" for alias in node.names)


def still_importable():
    for line in released():
        match line.split():
            case ["from", module, "import", name] if hasattr(import_module(module), name):
                yield line


def flags():
    for name, command in typer.main.get_command(application()).commands.items():
        yield f"cosim {name}"
        yield from (
            f"cosim {name} {flag}" for option in command.params for flag in option.opts if "-" in flag
        )


def keys():
    models: dict[str, type[Settings]] = {"scenario": cosim.Scenario, "study": cosim.Study}
    models |= {f"component {name}": kind for name, kind in component_types().items()}
    models |= {f"kpi {name}": kind for name, kind in kpi_types().items()}
    names, defined = definitions(models.values())

    def within(schema, path):
        if "$ref" in schema:
            schema = defined[schema["$ref"].rpartition("/")[2]]
        for key, option in schema.get("properties", {}).items():
            yield f"{path}.{key}"
            yield from within(option, f"{path}.{key}")
        yield from (f"{path} = {value}" for value in schema.get("enum", ()))
        for inner in (*schema.get("anyOf", ()), schema.get("items"), schema.get("additionalProperties")):
            if isinstance(inner, dict):
                yield from within(inner, path)

    for label, model in models.items():
        yield from within(defined[names[model]], label)


def present():
    return {*python_names(), *imported_by_plants(), *still_importable(), *flags(), *keys()}


def released():
    return set(RELEASED.read_text("utf-8").splitlines())


if __name__ == "__main__":
    RELEASED.write_text("\n".join(sorted(released() | present())) + "\n", "utf-8")
