"""Building an FMU, or finding it in the cache."""

import shutil
import uuid
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from cosim.base.cache import cached, digest
from cosim.base.drafts import DRAFT, drafting
from cosim.base.errors import InputError, Problem, suggest
from cosim.base.text import shown
from cosim.modelica import sources
from cosim.modelica.compiler import Platform, find_platform, host_platform

SOLVERS = ("auto", "explicit", "stiff")


def build(
    source: Path | str,
    out: Path | str | None = None,
    *,
    name: str | None = None,
    libraries: Sequence[Path | str] = (),
    fmi: int = 2,
    platforms: Sequence[str] = (),
    solver: str = "auto",
) -> Path:
    """Build a Modelica model into an FMU for co-simulation and model exchange, and give its path.

    Args:
        source: A `.mo` file, or the folder of a package.
        out: Where to put a copy. Without it, the path is in the user's cache.
        name: The model to build, where `source` holds several.
        libraries: Further files, packages, or folders of them.
        fmi: The version of FMI: 2 or 3.
        platforms: Systems to compile for besides this one, such as `x86_64-windows`.
        solver: The integrator for co-simulation: `explicit`, `stiff`, or `auto` to use whichever is cheaper.
    """
    if fmi not in (2, 3):
        raise InputError(f"cannot build for FMI {fmi}. Choose 2 or 3.")
    if solver not in SOLVERS:
        raise InputError(f"there is no solver '{solver}'.{suggest(solver, SOLVERS)}")
    path, targets = sources.class_path(source), _targets(platforms, fmi)
    key = repr(
        (_own_digest(), _contents(path, libraries), name, fmi, [target.name for target in targets], solver)
    )

    def make(folder: Path) -> None:
        from cosim.modelica.analyse.program import Program
        from cosim.modelica.export.archive import write_fmu
        from cosim.modelica.flatten.model import flatten

        token = f"{{{uuid.uuid5(uuid.NAMESPACE_OID, key)}}}"
        write_fmu(Program(flatten(path, name, libraries)), folder, token, fmi, targets, solver)

    folder = cached("modelica", key, make)
    built = next(folder.glob("*.fmu"), None)
    if built is None:  # something has cleaned the cache, and left its folders
        shutil.rmtree(folder, ignore_errors=True)
        built = next(cached("modelica", key, make).glob("*.fmu"))
    return built if out is None else _copy(built, Path(out))


@cache
def _own_digest() -> str:
    return digest(Path(__file__).parent)


def _contents(source: Path, libraries: Sequence[Path | str]) -> list[object]:
    """What is built, in terms that are the same wherever the files lie."""
    found: list[object] = [source.relative_to(sources.top_package(source).parent).as_posix()]
    for root in (root for path in (source, *libraries) for root in sources.roots(path)):
        for file in sources.files_under(root):
            try:
                found.append((file.relative_to(root.parent).as_posix(), digest(file)))
            except OSError as error:
                raise InputError(
                    Problem(f"cannot read the file: {error.strerror}.", file=shown(file))
                ) from None
    return found


def _targets(platforms: Sequence[str], fmi: int) -> list[Platform]:
    asked = list(dict.fromkeys(map(find_platform, platforms)))
    if fmi == 3:
        return list(dict.fromkeys([host_platform(), *asked]))
    # FMI 2 has one folder for each operating system, whatever the processor.
    folders = {platform.fmi2_folder: platform for platform in asked}
    if len(folders) < len(asked):
        raise InputError(
            "an FMI 2 FMU holds one processor's binary for each operating system. Build for FMI 3."
        )
    return list(({host_platform().fmi2_folder: host_platform()} | folders).values())


def _copy(built: Path, out: Path) -> Path:
    out = out / built.name if out.is_dir() else out
    if out.suffix.lower() != ".fmu":
        raise InputError(Problem("the name of an FMU must end in .fmu.", file=shown(out)))
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        # Two processes may build the same file at once, so each has a draft of its own.
        with drafting(out, out.with_name(f".{uuid.uuid4().hex}{DRAFT}")) as draft:
            shutil.copyfile(built, draft)
    except OSError as error:
        raise InputError(Problem(f"cannot write the FMU: {error.strerror}.", file=shown(out))) from None
    return out
