"""Reading an SSP archive (System Structure and Parameterization) as flat components and their settings.

Systems within systems are flattened. What has no counterpart in a scenario is refused by name.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from cosim.base.cache import cached, digest
from cosim.base.errors import InputError, suggest
from cosim.base.text import shown
from cosim.fmi.archive import unpack
from cosim.fmi.description import read_unit
from cosim.fmi.package import Package, about, open_package
from cosim.fmi.units import Unit, conversion, parse_unit
from cosim.fmi.variables import Variable
from cosim.fmi.xmlfile import parse_boolean, read_xml
from cosim.scenario.ssp_values import Change, Linear, Setting, changed, changes_of, formula, setting_of

STRUCTURE = "SystemStructure.ssd"
MAX_DEPTH = 20

_INTERFACES = {"CoSimulation": "cs", "ModelExchange": "me"}
_FMU = "application/x-fmu-sharedlibrary"
_STEPS = {"FixedStepMaster": "stepSize", "FixedStepAlgorithm": "baseStepSize"}
"""Where OMSimulator and libcosim note the communication step, which SSP itself has no place for."""


@dataclass
class Part:
    """One FMU of the system."""

    file: Path
    model: str
    """The file's place within the archive."""
    package: Package
    interface: str | None
    parameters: dict[str, Setting] = field(default_factory=dict)
    inputs: dict[str, Setting] = field(default_factory=dict)


@dataclass
class System:
    duration: float | None = None
    step: float | None = None
    parts: dict[str, Part] = field(default_factory=dict)
    blocks: dict[str, dict[str, object]] = field(default_factory=dict)
    """Sources for the system's own inputs, and expressions for its transformations."""


class _End(NamedTuple):
    """A connector, under the path of its element from the top."""

    path: tuple[str, ...]
    name: str

    def __str__(self) -> str:
        return ".".join((*self.path, self.name))


def unique_name(wish: str, taken: set[str]) -> str:
    """A plain name for a component that is not yet `taken`, and from now on is."""
    name = re.sub(r"[^A-Za-z0-9]+", "_", wish).strip("_")
    name = name if name[:1].isalpha() else f"c{name}"
    while name in taken or name.lower() in ("time", "true", "false", "null"):
        name += "_"
    taken.add(name)
    return name


def read_ssp(path: Path) -> System:
    """The system in an .ssp archive, or in the .ssd file of an unpacked one."""
    with about(shown(path)):
        if path.suffix.lower() == ".ssp":
            path = cached("ssp", digest(path), lambda folder: unpack(path, folder)) / STRUCTURE
        try:
            return _Reader(path.parent.resolve()).read(path.name)
        except InputError:
            raise
        except KeyError as error:
            raise InputError(f"an element lacks the attribute {error}. Export it again.") from None
        except ValueError as error:
            raise InputError(f"it is damaged: {error}. Export it again.") from None


class _Reader:
    def __init__(self, folder: Path) -> None:
        self._folder, self._system = folder, System()
        self._taken: set[str] = set()
        self._names: dict[tuple[str, ...], str] = {}
        self._sources: dict[_End, str] = {}
        self._units: dict[str, Unit] = {}
        self._connectors: dict[_End, Element] = {}
        self._links: dict[_End, list[tuple[_End, Element]]] = {}
        self._bound: dict[_End, Setting] = {}
        """The values given to the connectors of systems."""

    def read(self, name: str) -> System:
        root = self._document(name)
        for top in root.findall("System"):
            self._element(top, ())
        if not self._system.parts:
            raise InputError("it holds no component. Export it again with its FMUs.")
        for times in root.findall("DefaultExperiment[@stopTime]"):
            span = float(times.attrib["stopTime"]) - float(times.get("startTime", 0))
            self._system.duration = span if span > 0 else None
        steps = (float(note.get(key, 0)) for tag, key in _STEPS.items() for note in root.iter(tag))
        self._system.step = min((step for step in steps if step > 0), default=None)
        reached: set[_End] = set()
        for end in self._links:
            if self._is_origin(end):
                self._spread(end, reached)
        return self._system

    def _file(self, source: str) -> Path:
        path = (self._folder / unquote(source).replace("\\", "/")).resolve()
        if not source or not path.is_relative_to(self._folder) or not path.exists():
            raise InputError(f"it holds no file '{source}'. Export it again with its resources included.")
        return path

    def _document(self, source: str) -> Element:
        root = read_xml(self._file(source))
        for unit in root.findall("Units/Unit"):
            for base in unit.findall("BaseUnit"):
                self._units[unit.attrib["name"]] = read_unit(base)
        return root

    # Structure

    def _element(self, element: Element, path: tuple[str, ...]) -> None:
        if len(path) > MAX_DEPTH:
            raise InputError(f"its systems lie more than {MAX_DEPTH} deep. Flatten it.")
        if element.tag == "Component" and element.get("type", _FMU) == _FMU:
            self._component(element, path)
        elif element.tag != "System":
            kind = element.get("type", element.tag)
            raise InputError(f"'{'.'.join(path)}' is no FMU, but {kind}. Replace it with one, or remove it.")
        for connector in element.findall("Connectors/Connector"):
            self._connectors[_End(path, connector.attrib["name"])] = connector
        for child in element.findall("Elements/*"):
            self._element(child, (*path, child.attrib["name"]))
        for connection in element.findall("Connections/Connection"):
            start, end = (self._end(connection, side, path) for side in ("start", "end"))
            self._links.setdefault(start, []).append((end, connection))
            self._links.setdefault(end, []).append((start, connection))
        for binding in element.findall("ParameterBindings/ParameterBinding"):  # last: the outer ones win
            self._bind(binding, path)

    def _component(self, element: Element, path: tuple[str, ...]) -> None:
        file = self._file(element.attrib["source"])
        model = file.relative_to(self._folder).as_posix()
        interface = _INTERFACES.get(element.get("implementation", ""))
        self._names[path] = name = unique_name("_".join(path), self._taken)
        self._system.parts[name] = Part(file, model, open_package(file, label=model), interface)

    def _end(self, connection: Element, side: str, path: tuple[str, ...]) -> _End:
        element = connection.get(f"{side}Element")
        end = _End((*path, element) if element else path, connection.attrib[f"{side}Connector"])
        if not self._variable(end) and (end.path in self._names or end not in self._connectors):
            known = self._part(end).package.description.variables if end.path in self._names else ()
            raise InputError(f"a connection names '{end}', which does not exist.{suggest(end.name, known)}")
        return end

    def _part(self, end: _End) -> Part:
        return self._system.parts[self._names[end.path]]

    def _variable(self, end: _End) -> Variable | None:
        return (
            self._part(end).package.description.variables.get(end.name) if end.path in self._names else None
        )

    # Units

    def _unit(self, end: _End) -> Unit | None:
        if (variable := self._variable(end)) and variable.unit:
            return self._part(end).package.description.unit(variable.unit)
        typed = self._connectors.get(end, Element("")).find("*[@unit]")
        return None if typed is None else self._named_unit(typed.attrib["unit"])

    def _named_unit(self, name: str) -> Unit | None:
        return self._units.get(name) or parse_unit(name)

    def _changes(self, given: Unit | None, end: _End, element: Element) -> list[Change]:
        """What happens to a value in the unit `given`, along a connection or a mapping to `end`."""
        wanted, variable = self._unit(end), self._variable(end)
        if not given or not wanted or given == wanted:
            return changes_of(element)
        if parse_boolean(element.get("suppressUnitConversion", "")):
            return [Linear(1, 0), *changes_of(element)]
        if found := conversion(given, wanted, bool(variable and variable.relative)):
            return [Linear(*found, is_conversion=True), *changes_of(element)]
        raise InputError(
            f"'{end}' is given a value in a unit that cannot be converted to its own. Correct that."
        )

    # Parameters

    def _bind(self, binding: Element, path: tuple[str, ...]) -> None:
        entries = [
            entry
            for mapping in binding.findall("ParameterMapping")
            for entry in self._content(mapping).iter("MappingEntry")
        ]
        for parameter in self._content(binding).iter("Parameter"):
            name = binding.get("prefix", "") + parameter.attrib["name"]
            typed = next((child for child in parameter if child.tag != "Annotations"), parameter)
            unit = self._named_unit(typed.get("unit", ""))
            unmapped = Element("MappingEntry", target=name)
            for entry in [entry for entry in entries if entry.get("source") == name] or [unmapped]:
                for end in self._targets(path, entry.attrib["target"]):
                    self._assign(end, changed(setting_of(typed), self._changes(unit, end, entry)))

    def _content(self, element: Element) -> Element:
        return self._document(element.attrib["source"]) if element.get("source") else element

    def _targets(self, path: tuple[str, ...], name: str) -> Iterator[_End]:
        """What a dotted name means within an element. As SSP asks, one that matches nothing is ignored."""
        dots = [match.start() for match in re.finditer(r"\.", name)]
        owners = {*self._names, *(end.path for end in self._connectors)}
        ends = [_End(path, name)] + [
            _End(owner, name[dot + 1 :])
            for dot in dots
            for owner in owners
            if owner[: len(path)] == path and ".".join(owner[len(path) :]) == name[:dot]
        ]
        return (end for end in ends if self._variable(end) or end in self._connectors)

    def _assign(self, end: _End, value: Setting) -> None:
        if end.path in self._names:
            self._part(end).parameters[end.name] = value
        else:
            self._bound[end] = value

    # Connections

    def _is_origin(self, end: _End) -> bool:
        """Whether values flow from here: a connection's start and end say nothing of its direction."""
        if variable := self._variable(end):
            return variable.causality not in ("input", "parameter", "structuralParameter")
        kind = self._connectors[end].get("kind")
        is_fed = any(other.path[: len(end.path)] != end.path for other, _ in self._links[end])
        return not is_fed and (end in self._bound or (kind == "input" and not end.path))

    def _spread(self, origin: _End, reached: set[_End]) -> None:
        """Follow the connections from `origin` to each variable that it feeds."""
        waiting: list[tuple[_End, Unit | None, list[Change]]] = [(origin, self._unit(origin), [])]
        seen = {origin}
        while waiting:
            here, unit, changes = waiting.pop(0)
            for there, connection in self._links[here]:
                if there in seen:
                    continue
                if there in reached or self._is_origin(there):
                    raise InputError(f"'{there}' gets a value from '{origin}' and has another. Remove one.")
                seen.add(there)
                reached.add(there)
                more = [*changes, *self._changes(unit, there, connection)]
                if variable := self._variable(there):
                    self._connect(origin, there, variable, more)
                else:
                    waiting.append((there, self._unit(there) or unit, more))

    def _connect(self, origin: _End, end: _End, variable: Variable, changes: list[Change]) -> None:
        part, source = self._part(end), self._variable(origin)
        if not source and (variable.causality != "input" or variable.is_text):
            if origin in self._bound:
                part.parameters[end.name] = changed(self._bound[origin], changes)
            return
        if not variable.is_drivable:
            raise InputError(
                f"'{end}' is fixed, and takes its value from '{origin}'. Give it a value instead."
            )
        signal = f"{self._names[origin.path]}.{origin.name}" if source else self._source(origin, variable)
        only_units = all(isinstance(change, Linear) and change.is_conversion for change in changes)
        if changes and not (only_units and source and source.unit and variable.unit):  # else `fmu` converts
            name = unique_name(f"to_{end}", self._taken)
            text = formula(changes, source.items if source else {}, variable.items)
            self._system.blocks[name] = {"type": "expression", "formula": text, "inputs": {"x": signal}}
            signal = name
        part.inputs[end.name] = signal

    def _source(self, origin: _End, first: Variable) -> str:
        """The `source` that stands for one of the system's own inputs."""
        if origin not in self._sources:
            self._sources[origin] = name = unique_name(str(origin), self._taken)
            value = self._bound.get(origin, first.start or 0)
            number = first.fit(value) if isinstance(value, str) else value
            self._system.blocks[name] = {"type": "source", "value": float(number)}
        return self._sources[origin]
