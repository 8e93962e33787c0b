from pathlib import Path
from typing import Annotated

import typer

from cosim.base.errors import InputError, Problem, suggest


def command(
    model: Annotated[
        str,
        typer.Argument(metavar="MODEL", help="A .mo file, a package's folder, or a bundled plant's name."),
    ],
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", metavar="X.fmu", help="The FMU to write; by default in fmus/."),
    ] = None,
    fmi: Annotated[int, typer.Option(min=2, max=3, metavar="2|3", help="The FMI version.")] = 2,
    name: Annotated[str | None, typer.Option(help="Which model to build, where there are several.")] = None,
    library: Annotated[
        list[Path] | None, typer.Option(metavar="PATH", help="A package that the model uses. Repeatable.")
    ] = None,
    platform: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Compile for this platform too. Repeatable.")
    ] = None,
    solver: Annotated[str, typer.Option(metavar="NAME", help="The FMU's own integrator.")] = "auto",
) -> None:
    """Build an FMU from Modelica source."""
    from cosim.modelica import build
    from cosim.scenario.bundled import model_of, plants

    source = Path(model)
    if not (source.is_file() or (source / "package.mo").is_file()):
        source = model_of(model) or source
    if not source.exists():
        raise InputError(Problem(f"no such file or bundled plant.{suggest(model, plants())}", file=model))
    out = out or Path("fmus") / f"{name or source.resolve().stem}.fmu"
    if out.suffix.lower() != ".fmu":
        raise InputError(Problem("the file to write must end in .fmu. Rename it.", file=str(out)))
    build(source, out, name=name, libraries=library or (), fmi=fmi, platforms=platform or (), solver=solver)
    print(f"Built {out}")
