"""`cosim new`: a folder to start from, copied from a bundled plant or written around the user's model."""

import os
import re
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from cosim.base.errors import InputError, Problem, suggest
from cosim.base.text import shown
from cosim.fmi.package import open_model
from cosim.scenario.bundled import bundled, plants
from cosim.scenario.ssp import read_ssp
from cosim.scenario.starter_text import around_model, around_system

SCENARIO = Path("scenario.yaml")

Files = Mapping[Path, Path | str]
"""For each file to make, a file to copy or its text."""


class Started(NamedTuple):
    files: int
    main: Path | None
    """The file to run first, within the folder."""
    verb: str
    """The command that runs it."""


def new(source: str, folder: Path, name: str | None = None, libraries: Sequence[Path] = ()) -> Started:
    """Fill `folder` from a bundled name or a model's path. If any file is there already, none is written."""
    known = {**plants(), **bundled("scenario"), **bundled("study")}
    spelled, path = source.replace("\\", "/"), Path(source)
    if spelled in known and not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on a long name
        return _copy(spelled, folder)
    if not os.path.exists(path):  # noqa: PTH110
        hint = suggest(spelled, known)
        hint = hint if hint.endswith("?") else " `cosim list` shows the bundled ones."
        raise InputError(Problem(f"no such file, and nothing bundled of that name.{hint}", file=source))
    files: dict[Path, Path | str]
    if path.suffix.lower() in (".ssp", ".ssd"):
        system = read_ssp(path)
        files = {Path(part.model): part.file for part in system.parts.values()}
        files[SCENARIO] = around_system(system, path.name)
    else:
        package = open_model(path.resolve(), name, [library.resolve() for library in libraries])
        options = {"name": name, "libraries": [_seen_from(folder, library) for library in libraries]}
        files = {SCENARIO: around_model(package, {"model": _seen_from(folder, path), **options})}
    _write(files, folder)
    return Started(len(files), SCENARIO, "run")


def _seen_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return path.resolve().as_posix()


def _copy(name: str, folder: Path) -> Started:
    """Copy the whole plant, since its scenarios, studies, code and models refer to each other."""
    plant = name.partition("/")[0]
    home, scenarios, studies = plants()[plant], bundled("scenario"), bundled("study")
    own = {key: path for key, path in scenarios.items() if path.is_relative_to(home)}
    files = {
        path.relative_to(home): _unbundled(path, own) if path.suffix == ".yaml" else path
        for path in sorted(home.rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }
    _write(files, folder)
    main = own.get(name) or studies.get(name) or own.get(f"{plant}/demo") or next(iter(own.values()), None)
    verb = "study" if name in studies and name not in own else "run"
    return Started(len(files), main.relative_to(home) if main else None, verb)


def _unbundled(path: Path, scenarios: Mapping[str, Path]) -> str:
    """The file's text, naming the copies of its plant's scenarios where it named the bundled ones."""

    def local(match: re.Match[str]) -> str:
        return match[1] + (
            _seen_from(path.parent, scenarios[match[2]]) if match[2] in scenarios else match[2]
        )

    return re.sub(r"(?m)^((?:extends|scenario): *)(\S+)", local, path.read_text(encoding="utf-8"))


def _write(files: Files, folder: Path) -> None:
    if taken := [folder / name for name in files if os.path.lexists(folder / name)]:
        more = f" and {len(taken) - 1} more" if len(taken) > 1 else ""
        message = f"this{more} would be replaced, so nothing was written. Choose another folder."
        raise InputError(Problem(message, file=shown(taken[0])))
    made: list[Path] = []
    try:
        for name, content in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            if isinstance(content, Path) and content.is_dir():
                shutil.copytree(content, folder / name)
                continue
            with (folder / name).open("xb") as file:
                made.append(folder / name)
                file.write(content.read_bytes() if isinstance(content, Path) else content.encode())
    except OSError as error:
        for path in made:
            path.unlink()
        message = f"cannot write there: {error.strerror}. Choose another folder."
        raise InputError(Problem(message, file=shown(folder))) from None
