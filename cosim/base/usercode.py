"""Loading the user's Python files. They run with the user's rights, like any script."""

import importlib
import sys
from dataclasses import dataclass
from functools import reduce
from hashlib import sha256
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from cosim.base.errors import InputError, Problem, explain, suggest
from cosim.base.fields import existing_path, paths_relative_to
from cosim.base.settings import Parsed
from cosim.base.text import read_text, shown

MODULE_PREFIX = "_cosim_user_"


def load_module(path: Path) -> ModuleType:
    """Run a file as a module, once for each content. It may import the modules beside it."""
    source = read_text(path)
    name = MODULE_PREFIX + sha256(f"{path}\0{source}".encode(errors="surrogateescape")).hexdigest()[:16]
    if name in sys.modules:
        return sys.modules[name]
    before = set(sys.modules)
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    sys.path.insert(0, str(path.parent))
    try:
        with paths_relative_to(path.parent):
            exec(compile(source, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        del sys.modules[name]
        raise _located(error, path) from error
    finally:
        sys.path.remove(str(path.parent))
        # Another folder may have a module of the same name, which must not get this one.
        for other in set(sys.modules) - before - {name}:
            if Path(getattr(sys.modules[other], "__file__", None) or "/").parent == path.parent:
                del sys.modules[other]
    return module


def _located(error: BaseException, path: Path) -> InputError:
    if isinstance(error, SyntaxError):
        return InputError(
            Problem(f"{error.msg}.", file=shown(Path(error.filename or path)), line=error.lineno)
        )
    line, trace = None, error.__traceback__
    while trace:
        line = trace.tb_lineno if trace.tb_frame.f_code.co_filename == str(path) else line
        trace = trace.tb_next
    problems = error.problems if isinstance(error, InputError) else [Problem(explain(error))]
    return InputError(*(p if p.file else Problem(p.message, p.key, shown(path), line) for p in problems))


@dataclass(frozen=True)
class Reference(Parsed):
    """A Python object: `file.py:Name`, `package.module:Name`, or in Python the object itself."""

    source: Any
    """A file's path, a module's name, or the object."""
    name: str | None = None

    @classmethod
    def parse(cls, value: object) -> Self:
        if isinstance(value, cls):
            return value
        if callable(value):
            return cls(value)
        source, _, name = str(value).strip().rpartition(":")
        if (
            not isinstance(value, str)
            or not source
            or not all(part.isidentifier() for part in name.split("."))
        ):
            raise ValueError("expected file.py:Name, or package.module:Name.")
        return cls(
            existing_path(source, getattr(value, "folder", None)) if source.endswith(".py") else source, name
        )

    @classmethod
    def json_schema(cls) -> dict[str, Any]:
        return {"title": "file.py:Name", "type": "string"}

    def document(self) -> Any:
        return f"{self.source}:{self.name}" if self.name else self.source

    def load(self) -> Any:
        if not self.name:
            return self.source
        if isinstance(self.source, Path):
            module = load_module(self.source)
        else:
            try:
                module = importlib.import_module(self.source)
            except Exception as error:
                raise InputError(
                    f"cannot import '{self.source}': {error}. A file's name ends in .py."
                ) from error
        try:
            return reduce(getattr, self.name.split("."), module)
        except AttributeError:
            own = [
                name
                for name, item in vars(module).items()
                if getattr(item, "__module__", "") == module.__name__
            ]
            raise InputError(f"'{self.name}' is not defined there.{suggest(self.name, own)}") from None


def file_of(thing: Any) -> Path | None:
    """The file that defines a class or function, unless it was typed in."""
    file = getattr(sys.modules.get(thing.__module__), "__file__", None)
    return Path(file).resolve() if file and Path(file).is_file() else None


def name_of(thing: Any) -> str:
    """How a stored scenario names a class or function."""
    local = thing.__module__ == "__main__" or thing.__module__.startswith(MODULE_PREFIX)
    source = file_of(thing) if local or thing.__module__ not in sys.modules else None
    return f"{source or thing.__module__}:{thing.__qualname__}"
