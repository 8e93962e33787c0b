"""An FMU in words and rows, for `cosim inspect`."""

from collections.abc import Iterator

from cosim.base.errors import InputError
from cosim.fmi.binaries import check_platform, has_sources, platforms
from cosim.fmi.cautions import uses_euler, violations
from cosim.fmi.description import INTERFACES, Description
from cosim.fmi.package import Package
from cosim.fmi.variables import Variable

COLUMNS = ("type", "start", "unit", "description")

_TITLES = {"input": "input", "output": "output", "parameter": "parameter", "structuralParameter": "parameter"}
_CAPABILITIES = {
    "canHandleVariableCommunicationStepSize": "steps of any length",
    "canBeInstantiatedOnlyOncePerProcess": "one instance in a process",
    "needsExecutionTool": "needs its tool to run",
}
_EXPERIMENT = {"stopTime": "{:g} s long", "stepSize": "steps of {:g} s", "tolerance": "tolerance {:g}"}


def facts(package: Package) -> list[tuple[str, str]]:
    """Labelled facts about the whole FMU."""
    description = package.description
    sources = any(has_sources(package, interface) for interface in description.interfaces.values())
    experiment = description.experiment
    found = {
        "model": description.name,
        "description": description.summary,
        "made by": description.tool,
        "FMI": str(description.version),
        "platforms": ", ".join([*platforms(package), *(["source code"] if sources else [])]) or "none",
        "experiment": ", ".join(
            text.format(experiment[key]) for key, text in _EXPERIMENT.items() if key in experiment
        ),
    }
    for kind, interface in description.interfaces.items():
        traits = [text for flag, text in _CAPABILITIES.items() if flag in interface.capabilities]
        if kind == "me":
            traits.insert(
                0, f"states: {len(description.states)}, event indicators: {description.event_indicators}"
            )
        elif "canHandleVariableCommunicationStepSize" not in interface.capabilities:
            traits.insert(0, "equal steps only")
        found[INTERFACES[kind]] = ", ".join(traits)
    return [(label, fact) for label, fact in found.items() if fact]


def groups(description: Description) -> dict[str, list[tuple[object, ...]]]:
    """The variables by what a scenario can do with them, as rows of a name and the `COLUMNS`."""
    rows: dict[str, list[tuple[object, ...]]] = {
        title: [] for title in ("input", "output", "tunable parameter", "parameter", "local")
    }
    for variable in description.variables.values():
        title = _TITLES.get(variable.causality, "local")
        title = "tunable parameter" if title == "parameter" and variable.is_drivable else title
        kind = " | ".join(variable.items) or variable.type
        rows[title].append((variable.name, kind, start_of(variable), variable.unit, variable.description))
    return rows


def start_of(variable: Variable) -> float | str | bool | None:
    """Its start value as a scenario would write it."""
    if variable.start is not None and variable.type == "Boolean":
        return bool(variable.start)
    return next((name for name, number in variable.items.items() if number == variable.start), variable.start)


def findings(package: Package) -> Iterator[str]:
    """What stands in the way of running it, or of trusting it."""
    interfaces = package.description.interfaces
    try:
        check_platform(package, next(iter(interfaces.values())))
    except InputError as error:
        yield str(error)
    if "cs" in interfaces and uses_euler(package):
        yield "its co-simulation takes one Euler step a call, with no error control. Prefer `interface: me`."
    yield from (f"it fails validation, which need not stop it: {problem}" for problem in violations(package))
