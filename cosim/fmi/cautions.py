"""What a user should know of an FMU that runs all the same."""

import json
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

from cosim.base.cache import cached
from cosim.fmi.package import Package
from cosim.fmi.runner import Setup


@lru_cache(maxsize=64)
def violations(package: Package) -> list[str]:
    """Where its description breaks the standard, by FMPy's validation. That is slow, so it is stored."""

    def validate(folder: Path) -> None:
        from fmpy.validation import validate_fmu

        found = [str(problem).strip().partition("\n")[0] for problem in validate_fmu(str(package.folder))]
        (folder / "violations.json").write_text(json.dumps(found))

    store = cached("validation", package.folder.name, validate)
    return list(json.loads((store / "violations.json").read_text()))


@lru_cache(maxsize=64)
def uses_euler(package: Package) -> bool:
    """Whether it is OpenModelica's, whose co-simulation takes one Euler step a call unless told otherwise."""
    flags = package.folder.glob("resources/*_flags.json")
    return (
        package.description.tool.startswith("OpenModelica")
        and bool(package.description.states or "me" not in package.description.interfaces)
        and not any(b"cvode" in file.read_bytes() for file in flags)
    )


def cautions(setup: Setup, step: float, validate: bool) -> Iterator[str]:
    """The warnings that a run begins with."""
    package, description = setup.package, setup.package.description
    if validate and (found := violations(package)):
        yield f"The FMU fails validation, but is run. `cosim inspect` has FMPy's findings: {found[0]}"
    if setup.kind == "cs" and uses_euler(package) and step > description.experiment.get("stepSize", 0):
        fix = "Set `interface: me`" if "me" in description.interfaces else "Export it with --fmiFlags=s:cvode"
        yield f"OpenModelica's co-simulation takes Euler steps of {step:g} s, with no error control. {fix}."
    if description.input_clocks:
        yield f"cosim does not tick input clocks, so these stay off: {', '.join(description.input_clocks)}."
