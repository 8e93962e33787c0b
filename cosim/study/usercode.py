"""Which Python code is the user's own, and so must reach the workers and count as part of the study."""

import ast
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType

from cosim.base.text import read_text
from cosim.base.usercode import MODULE_PREFIX


@cache
def _installed() -> tuple[Path, ...]:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return Path(__file__).resolve().parents[1], *(Path(folder).resolve() for folder in folders)


def own_file(module: ModuleType | None) -> Path | None:
    """The source of a module that is neither Python's, nor cosim's, nor installed."""
    file = getattr(module, "__file__", None)
    if not file or not file.endswith(".py") or not (path := Path(file).resolve()).is_file():
        return None
    installed = "site-packages" in path.parts or any(path.is_relative_to(each) for each in _installed())
    return None if installed and not is_script(str(module and module.__name__)) else path


def is_script(name: str) -> bool:
    """Whether a module of this name cannot be imported by a worker: a script, a notebook, a study file."""
    return name == "__main__" or name.startswith(MODULE_PREFIX) or name not in sys.modules


def import_root(module: ModuleType, file: Path) -> Path:
    """The folder from which a module is imported."""
    return file.parents[module.__name__.count(".") + (file.name == "__init__.py")]


def with_imports(files: Iterable[Path], root: Path) -> set[Path]:
    """Python files, with the modules and packages in `root` that they import, directly or not."""
    found: set[Path] = set()
    waiting = list(files)
    while waiting:
        if (file := waiting.pop()) not in found:
            found.add(file)
            waiting += [path for name in _imports(file, root) for path in _files_of(name, root)]
    return found


def _imports(file: Path, root: Path) -> Iterator[list[str]]:
    """The dotted names, in parts, that may be modules which the file imports."""
    package = list(file.relative_to(root).parts[:-1])
    yield package
    with suppress(SyntaxError, ValueError):  # whoever imports the file reports that
        for node in ast.walk(ast.parse(read_text(file))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                start = package[: len(package) + 1 - node.level] if node.level else []
                start += node.module.split(".") if node.module else []
                yield from ([*start, alias.name] for alias in node.names)


def _files_of(name: list[str], root: Path) -> Iterator[Path]:
    if name[:1] != ["cosim"]:
        for length in range(1, len(name) + 1):
            stem = root.joinpath(*name[:length])
            yield from (path for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file())
