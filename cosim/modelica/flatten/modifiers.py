"""Modifiers on their way from where they are written to the scalar that they reach."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache

from cosim.base.errors import suggest
from cosim.modelica.flatten.values import Record, Shape, Value, at, describe
from cosim.modelica.place import Place


@dataclass(frozen=True)
class Modifier:
    """A value for what lies at `path` below a component. In a list of them, the first for a path wins."""

    path: tuple[str, ...]
    each: tuple[bool, ...]
    value: Callable[[], Value]
    place: Place
    final: bool = False
    from_record: bool = False

    def element(self, index: Shape, shape: Shape, name: str) -> Modifier:
        """The part for one element of an array of components."""
        if not shape or (self.path and self.each[0]):
            return self

        def value() -> Value:
            whole = self.value()
            if whole.shape[: len(shape)] == shape:
                return at(whole, index)
            if not whole.ndim and any(self.each):
                return whole
            hint = (
                f" Write 'each {self.path[0]}' to give all the same." if self.path and not whole.ndim else ""
            )
            target = ".".join((name, *self.path))
            raise self.place.error(
                f"{name} has size {list(shape)}, but {target} is given {describe(whole)}.{hint}"
            )

        return replace(self, value=value)

    def member(self, name: str) -> Modifier | None:
        """The part for one member of a component, if any."""
        if self.path:
            return replace(self, path=self.path[1:], each=self.each[1:]) if self.path[0] == name else None

        def value() -> Value:
            whole = self.value()
            record = None if whole.ndim else whole.item()
            if not isinstance(record, Record) or name not in record.fields:
                raise self.place.error(f"expected a record with the field '{name}'.")
            return record.fields[name]

        return replace(self, value=cache(value), from_record=True)


def given(name: str, value: Value, place: Place) -> Modifier:
    """The modifier for an argument of a call."""
    return Modifier((name,), (False,), lambda: value, place)


def winner(modifiers: Iterable[Modifier], path: tuple[str, ...], name: str) -> Modifier | None:
    found = [modifier for modifier in modifiers if modifier.path == path]
    for position, modifier in enumerate(found):
        if modifier.final and position:
            if all(outer.from_record for outer in found[:position]):
                return modifier
            raise found[0].place.error(f"{'.'.join((name, *path))} is final, so it cannot be modified.")
    return found[0] if found else None


def check_targets(modifiers: Iterable[Modifier], names: Iterable[str], owner: str) -> None:
    for modifier in modifiers:
        if modifier.path and modifier.path[0] not in names:
            name = modifier.path[0]
            raise modifier.place.error(f"{owner} has no '{name}' to modify.{suggest(name, names)}")
