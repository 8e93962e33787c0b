"""Digests of all that a study's runs depend on, by which a changed study is noticed.

Files count by their content, wherever they lie. Classes and functions of a script, a notebook or a study file
count by their code and the values that it names, so that the rest of that file is free to change.
"""

import dis
import hashlib
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from pydantic import BaseModel

from cosim.base.cache import digest
from cosim.base.settings import Parsed, Settings
from cosim.base.usercode import file_of
from cosim.study.usercode import import_root, is_script, own_file, with_imports

_DEEPEST = 100
_REFERENCE = re.compile(r"(.+)(:[A-Za-z_][\w.]*)")


class Fingerprint:
    """Named digests. On the way it finds the `files` to send to a cluster, and the `roots` to import from."""

    def __init__(self, files: Iterable[Path]) -> None:
        self._given = set(files)
        self._parts: dict[str, Any] = {}
        self._modules: set[Path] = set()
        self._scripts: set[Path] = set()
        self._known: dict[int, tuple[object, str]] = {}
        self._digests: dict[Path, str] = {}
        self.roots: set[Path] = set()

    def add(self, part: str, value: object) -> None:
        self._parts.setdefault(part, hashlib.sha256()).update(self._of(value, 0).encode())

    @cached_property
    def files(self) -> dict[Path, str]:
        """The models, data and modules that the runs read, each with its digest."""
        loose = {file for file in self._given | self._scripts if file.suffix == ".py"} - self._modules
        imported = {found for file in loose for found in with_imports([file], file.parent)}
        files = (self._given | self._modules | imported) - self._scripts
        return {file: self._digest(file) for file in sorted(files)}

    def parts(self) -> dict[str, str]:
        """A digest of each part, named as a message would name it."""
        found = {name: part.hexdigest() for name, part in self._parts.items()}
        by_name: dict[str, list[str]] = {}
        for file, content in self.files.items():
            by_name.setdefault(f"the file {file.name}", []).append(content)
        return found | {name: " ".join(sorted(contents)) for name, contents in by_name.items()}

    def _digest(self, path: Path) -> str:
        if path not in self._digests:
            self._digests[path] = digest(path)
        return self._digests[path]

    def _of(self, value: Any, depth: int) -> str:
        if isinstance(value, str) and (named := _REFERENCE.fullmatch(value)):
            return self._referenced(named[1]) + named[2]
        if value is None or isinstance(value, str | bytes | int | float | complex):
            return ascii(value)
        if id(value) in self._known or depth > _DEEPEST:
            return self._known.get(id(value), (None, "deep"))[1]
        self._known[id(value)] = value, "itself"
        parts = [self._of(part, depth + 1) for part in self._inside(value)]
        text = ",".join(sorted(parts) if isinstance(value, set | frozenset) else parts)
        found = hashlib.sha256(text.encode()).hexdigest()
        if isinstance(value, dict | list | tuple):
            del self._known[id(value)]
        else:
            self._known[id(value)] = value, found
        return found

    def _referenced(self, source: str) -> str:
        """The first part of `file.py:Name` or `package.module:Name`."""
        if Path(source) in self._given:
            return Path(source).name
        self._note(sys.modules.get(source))
        return ascii(source)

    def _inside(self, value: Any) -> Iterable[object]:
        """What tells this value from others."""
        match value:
            case Path():
                return [self._digest(value)] if value in self._given else [value.name]
            case Mapping():
                return [part for pair in value.items() for part in pair]
            case list() | tuple() | set() | frozenset():
                return value
            case np.ndarray() if value.dtype != object:
                return [value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).hexdigest()]
            case Settings() | Parsed():
                return [type(value), value.document()]
            case partial():
                return [value.func, value.args, value.keywords]
            case MethodType():
                return [value.__func__, value.__self__]
            case CodeType():
                return [value.co_code, value.co_consts, value.co_names]
            case ModuleType():
                self._note(value)
                return [value.__name__]
            case type() | FunctionType():
                return self._defined(value)
        with suppress(Exception):  # what cannot be pickled is refused when the runs are packed
            reduced = value.__reduce_ex__(4)
            return [list(part) if isinstance(part, Iterator) else part for part in reduced]
        return [type(value)]

    def _note(self, module: ModuleType | None) -> None:
        if module and (file := own_file(module)):
            self.roots.add(root := import_root(module, file))
            self._modules |= with_imports([file], root)

    def _defined(self, thing: type | FunctionType) -> list[object]:
        if not is_script(thing.__module__):
            self._note(sys.modules[thing.__module__])
            if "<" not in thing.__qualname__:
                return [thing.__module__, thing.__qualname__]
        elif file := file_of(thing):
            self._scripts.add(file)
            self.roots.add(file.parent)
        return _class_parts(thing) if isinstance(thing, type) else _function_parts(thing)


def _class_parts(kind: type) -> list[object]:
    members = {
        name: getattr(member, "__func__", getattr(member, "fget", getattr(member, "func", member)))
        for name, member in sorted(vars(kind).items())
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc", "model_"))
    }
    fields = kind.model_fields if issubclass(kind, BaseModel) else {}
    defaults = {name: (field.default, field.default_factory) for name, field in fields.items()}
    return [kind.__qualname__, kind.__bases__, members, defaults]


def _function_parts(function: FunctionType) -> list[object]:
    names = sorted(set(_names(function.__code__)) & set(function.__globals__) - {"__file__", "__name__"})
    cells = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # a variable that has no value yet
            cells.append(cell.cell_contents)
    named = {name: function.__globals__[name] for name in names}
    return [function.__code__, function.__defaults__, function.__kwdefaults__, cells, named]


def _names(code: CodeType) -> Iterator[str]:
    """The global names that code reads."""
    yield from (
        step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
    )
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)
