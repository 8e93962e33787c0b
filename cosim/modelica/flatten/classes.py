"""Classes, the files that they come from, and the lookup of names."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from cosim.base.errors import InputError, Problem, suggest
from cosim.base.text import read_text, shown
from cosim.modelica import sources
from cosim.modelica.place import ADVICE, Place
from cosim.modelica.scalars import BOOLEAN, INTEGER, REAL, STRING, Type
from cosim.modelica.syntax import tree
from cosim.modelica.syntax.classes import parse

if TYPE_CHECKING:
    from cosim.modelica.flatten.instances import Instance, Member

BUILT_IN_TYPES = {type.name: type for type in (REAL, INTEGER, BOOLEAN, STRING)}
LIBRARY = Path(__file__).parents[1] / "library"


def read_classes(path: Path) -> dict[str, tree.Definition]:
    """The classes of a file, or the package of a folder."""
    file = path / sources.PACKAGE if path.is_dir() else path
    classes = parse(read_text(file), shown(file))
    if path.is_dir():
        if len(classes) != 1:
            raise InputError(Problem("this file must hold exactly one package.", file=shown(file)))
        (package,) = classes.values()
        for entry in sources.entries(path):
            if package.classes.setdefault(entry.stem, entry) is not entry:
                raise package.place.error(f"'{entry.stem}' is declared twice in {package.name}.")
    return classes


def top_level(roots: Sequence[Path]) -> tree.Definition:
    """The nameless package of all top-level classes. A user's library may replace a built-in one."""
    top = tree.Definition(Place("", 0), "", "package")
    for root in dict.fromkeys(roots):
        for name, definition in read_classes(root).items():
            first = top.classes.setdefault(name, definition)
            if first is not definition and isinstance(first, tree.Definition):
                raise definition.place.error(f"'{name}' is already declared in {first.place.file}.")
    for path in sources.entries(LIBRARY):
        top.classes.setdefault(path.stem, path)
    return top


@dataclass(eq=False)
class Class:
    """A definition, and the scope that encloses it."""

    source: tree.Definition | Path
    name: str
    parent: Scope | None

    @cached_property
    def definition(self) -> tree.Definition:
        if isinstance(self.source, tree.Definition):
            return self.source
        classes = read_classes(self.source)
        if list(classes) != [self.source.stem]:
            message = f"this must hold one class, named {self.source.stem} as it is."
            raise InputError(Problem(message, file=shown(self.source)))
        return classes[self.source.stem]

    def check_supported(self) -> None:
        if found := self.definition.unsupported:
            raise InputError(*(place.refusal(what).problems[0] for place, what in dict.fromkeys(found)))


@dataclass(eq=False)
class Scope:
    """Where the text of a class is read: within an instance of it, or of a class that extends it."""

    instance: Instance
    cls: Class
    names: dict[str, Class | Member] = field(default_factory=dict)

    def outward(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope:
            yield scope
            scope = scope.cls.parent

    def lookup(self, name: str, is_global: bool = False) -> Class | Member | None:
        """What a name means here, if anything."""
        scopes = list(self.outward())
        for scope in scopes[-1:] if is_global else scopes:
            definition = scope.cls.definition
            if name in scope.names:
                return scope.names[name]
            if name in definition.imports:
                return scope.find(definition.imports[name])
            for package in definition.wildcards:
                if found := self.instance.world.package(scope.find_class(package)).names.get(name):
                    return found
            if "encapsulated" in definition.prefixes:
                break
        return None

    def descend(self, reference: tree.Reference) -> tuple[Class | Member, int]:
        """Follow a reference through classes, up to its first component. Also give the position reached."""
        first = reference.parts[0].name
        found = self.lookup(first, reference.is_global)
        if found is None:
            known = [
                name for scope in self.outward() for name in (*scope.names, *scope.cls.definition.imports)
            ]
            hint = suggest(first, {*known, *BUILT_IN_TYPES})
            hint = hint if "Did you" in hint else ""
            hint += " If it is a package elsewhere, give it as a library." if reference.parts[1:] else ""
            raise reference.place.error(f"'{first}' is not declared.{hint}")
        position = 0
        while (
            isinstance(found, Class) and position + 1 < len(reference.parts) and not found.definition.literals
        ):
            if reference.parts[position].subscripts:
                raise reference.place.error(f"{found.name} is a class, and takes no subscript.")
            position += 1
            found = self._inside(found, reference.parts[position].name, reference)
        return found, position

    def _inside(self, cls: Class, name: str, reference: tree.Reference) -> Class | Member:
        names = self.instance.world.package(cls).names
        if name in names:
            return names[name]
        hint = suggest(name, names)
        if cls.name.partition(".")[0] == "Modelica":
            raise reference.place.error(
                f"{reference} is not in the small part of the Modelica library that cosim has."
                f"{hint if 'Did you' in hint else ''}"
                f" Declare it yourself, or give it as a library. Or else: {ADVICE}"
            )
        raise reference.place.error(f"{cls.name} has no '{name}'.{hint}")

    def find(self, reference: tree.Reference) -> Class | Member:
        found, position = self.descend(reference)
        if position + 1 < len(reference.parts) or reference.parts[-1].subscripts:
            raise reference.place.error(f"'{reference}' is not a class.")
        return found

    def find_class(self, reference: tree.Reference) -> Class:
        found = self.find(reference)
        if not isinstance(found, Class):
            raise reference.place.error(f"'{reference}' is not a class.")
        return found

    def find_type(self, reference: tree.Reference) -> Class | Type:
        if str(reference) == "Clock" and not self.lookup("Clock"):
            raise reference.place.refusal("a Clock")
        return BUILT_IN_TYPES.get(str(reference)) or self.find_class(reference)
