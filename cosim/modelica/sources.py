"""Finding the files of a model and of its libraries."""

import re
from collections.abc import Sequence
from pathlib import Path

from cosim.base.errors import InputError, Problem
from cosim.base.text import read_text, shown

PACKAGE = "package.mo"
MAX_FILES = 20_000
MAX_DEPTH = 32

_WITHIN = re.compile(r"(?:\s|//[^\n]*+|/\*(?>.*?\*/))*+within\s+[\w']", re.DOTALL)


def entries(folder: Path) -> list[Path]:
    """The Modelica files and the packages in a folder."""
    try:
        return sorted(
            path
            for path in folder.iterdir()
            if not path.name.startswith(".")
            and (
                (path / PACKAGE).is_file()
                or (path.suffix == ".mo" and path.name != PACKAGE and path.is_file())
            )
        )
    except OSError as error:
        raise InputError(Problem(f"cannot read the folder: {error.strerror}.", file=shown(folder))) from None


def class_path(path: Path | str) -> Path:
    """The file or folder that holds a class: a package's own file stands for its folder."""
    path = Path(path).resolve()
    if not path.exists():
        raise InputError(Problem("no such file or folder.", file=shown(path)))
    return path.parent if path.name == PACKAGE else path


def top_package(path: Path) -> Path:
    """The outermost package that a file or a folder says it lies within, or else itself."""
    while (path.parent / PACKAGE).is_file() and path.parent != path:
        own = path / PACKAGE if path.is_dir() else path
        if not own.is_file() or not _WITHIN.match(read_text(own)):
            break
        path = path.parent
    return path


def roots(path: Path | str) -> list[Path]:
    """The top-level files and packages that a source or a library brings.

    A plain folder brings all of its own.
    """
    path = class_path(path)
    if path.is_dir() and not (path / PACKAGE).is_file():
        if found := entries(path):
            return found
        raise InputError(Problem("this folder holds no Modelica file or package.", file=shown(path)))
    return [top_package(path)]


def files_under(root: Path) -> list[Path]:
    files, waiting = [], [root]
    while waiting:
        path = waiting.pop()
        files.append(path / PACKAGE if path.is_dir() else path)
        waiting += entries(path) if path.is_dir() else []
        if len(files) > MAX_FILES or len(path.parts) > len(root.parts) + MAX_DEPTH:
            message = (
                f"a package may hold {MAX_FILES} files, in folders {MAX_DEPTH} deep. This one holds more."
            )
            raise InputError(Problem(message, file=shown(root)))
    return sorted(files)


def source_files(source: Path | str, libraries: Sequence[Path | str] = ()) -> list[Path]:
    """Every file that building `source` may read."""
    found = (file for path in (source, *libraries) for root in roots(path) for file in files_under(root))
    return list(dict.fromkeys(found))
