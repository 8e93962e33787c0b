"""What an FMU says of itself in modelDescription.xml, in the same terms for FMI 2 and 3.

The reading is lenient, since FMUs that work often fail validation, and needs no import of FMPy.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Literal, NamedTuple
from xml.etree.ElementTree import Element

from cosim.base.errors import InputError
from cosim.fmi.units import BASE_UNITS, Unit, parse_unit
from cosim.fmi.variables import TYPE_CODES, Value, Variable
from cosim.fmi.xmlfile import parse_boolean, read_xml

MAX_VARIABLES = 1_000_000

InterfaceName = Literal["cs", "me"]
INTERFACES: dict[InterfaceName, str] = {"cs": "co-simulation", "me": "model exchange"}

_TAGS: dict[InterfaceName, str] = {"cs": "CoSimulation", "me": "ModelExchange"}
_TYPES = {
    2: {"Real": "Float64", "Integer": "Int32", "Enumeration": "Int32"},
    3: {"Enumeration": "Int64"},
}
_AGAIN = "Export the FMU again."


class Interface(NamedTuple):
    """Co-simulation or model exchange, as one FMU offers it."""

    identifier: str
    capabilities: frozenset[str]
    """The names of the flags that are true."""
    internal_step: float | None
    sources: tuple[str, ...]


@dataclass
class Description:
    """A model's description. Its arrays have the sizes that its structural parameters were given."""

    version: int
    name: str
    token: str
    summary: str
    tool: str
    interfaces: dict[InterfaceName, Interface]
    experiment: dict[str, float]
    """Of `startTime`, `stopTime`, `stepSize` and `tolerance`, those that it suggests."""
    units: dict[str, Unit]
    log_categories: tuple[str, ...]
    input_clocks: tuple[str, ...]
    variables: dict[str, Variable] = field(default_factory=dict)
    states: list[tuple[Variable, Variable]] = field(default_factory=list)
    """Each continuous state with its derivative, in the order of the state vector."""
    event_indicators: int = 0

    def unit(self, name: str) -> Unit | None:
        """What a unit means: by the model's own definition, or else by its spelling."""
        return self.units.get(name) or parse_unit(name)

    def having(self, causality: str) -> list[Variable]:
        return [item for item in self.variables.values() if item.causality == causality and not item.is_alias]


def read_description(path: Path, sizes: Mapping[str, int]) -> Description:
    """The description in that file, with these values for structural parameters."""
    root = read_xml(path)
    version = root.get("fmiVersion", "").strip()
    if not version.startswith(("2.", "3.")):
        fact = f"it is an FMI {version} FMU" if version else f"its {path.name} names no FMI version"
        raise InputError(f"{fact}, and cosim runs FMI 2 and 3. Export it again as one of those.")
    try:
        description = _header(root, int(version[0]))
        _Variables(root, description, sizes).read()
    except InputError:
        raise
    except KeyError as error:
        raise InputError(f"its {path.name} lacks {error}, which it needs. {_AGAIN}") from None
    except (ValueError, OverflowError) as error:
        raise InputError(f"its {path.name} is damaged: {error}. {_AGAIN}") from None
    if not description.interfaces:
        raise InputError("it offers neither co-simulation nor model exchange. Export it as one of those.")
    return description


def _header(root: Element, version: int) -> Description:
    interfaces = {name: _interface(element) for name, tag in _TAGS.items() for element in root.findall(tag)}
    return Description(
        version=version,
        name=root.get("modelName", ""),
        token=root.get("guid") or root.get("instantiationToken", ""),
        summary=root.get("description", ""),
        tool=root.get("generationTool", ""),
        interfaces=interfaces,
        experiment={
            key: number
            for element in root.findall("DefaultExperiment")
            for key, text in element.items()
            if (number := _number(text)) is not None and 0 < number < math.inf
        },
        units={
            unit.attrib["name"]: meaning
            for unit in root.findall("UnitDefinitions/Unit")
            for base in unit.findall("BaseUnit")
            if (meaning := read_unit(base)) != Unit() and meaning.factor
        },
        log_categories=tuple(item.get("name", "") for item in root.findall("LogCategories/Category")),
        input_clocks=tuple(
            clock.attrib["name"] for clock in root.findall("ModelVariables/Clock[@causality='input']")
        ),
        event_indicators=int(root.get("numberOfEventIndicators") or 0) if version == 2 else 0,
    )


def read_unit(base: Element) -> Unit:
    """A `BaseUnit` element."""
    powers = tuple(int(base.get(name, 0)) for name in BASE_UNITS)
    return Unit(powers, float(base.get("factor", 1)), float(base.get("offset", 0)))


def _interface(element: Element) -> Interface:
    identifier = element.attrib["modelIdentifier"]
    if not identifier or any(character in identifier for character in "/\\:"):
        raise ValueError(f"'{identifier}' is no model identifier")
    return Interface(
        identifier,
        frozenset(key for key, text in element.items() if parse_boolean(text)),
        _number(element.get("fixedInternalStepSize")),
        tuple(file.attrib["name"] for file in element.findall("SourceFiles/File")),
    )


def _number(text: str | None) -> float | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return None


class _Variables:
    """Reads the variables and the model's structure into a description."""

    def __init__(self, root: Element, description: Description, sizes: Mapping[str, int]) -> None:
        self._root, self._description, self._sizes = root, description, sizes
        self._version = description.version
        self._types = {item.get("name"): item for item in root.findall("TypeDefinitions/*")}
        # FMI 2 refers to a variable by its place in the list, and FMI 3 by its value reference.
        self._elements = {
            place if self._version == 2 else int(element.attrib["valueReference"]): element
            for place, element in enumerate(root.findall("ModelVariables/*"), start=1)
        }

    def read(self) -> None:
        description, scalars = self._description, {}
        for key, element in self._elements.items():
            scalars[key] = list(self._scalars(element, element.attrib["name"]))
            description.variables.update((item.name, item) for item in scalars[key])
            for alias in element.findall("Alias"):
                for item in self._scalars(element, alias.attrib["name"]):
                    description.variables[item.name] = replace(item, is_alias=True)
        if "me" not in description.interfaces:
            return
        for unknown in self._root.findall("ModelStructure/Derivatives/Unknown") + self._root.findall(
            "ModelStructure/ContinuousStateDerivative"
        ):
            key = int(unknown.get("index") or unknown.attrib["valueReference"])
            state = int(self._typed(self._elements[key]).attrib["derivative"])
            description.states += zip(scalars[state], scalars[key], strict=True)
        for indicator in self._root.findall("ModelStructure/EventIndicator"):
            description.event_indicators += len(scalars[int(indicator.attrib["valueReference"])])

    def _typed(self, element: Element) -> Element:
        """The element whose tag is the type: in FMI 2 a child."""
        if self._version == 3:
            return element
        return next((child for child in element if child.tag != "Annotations"), element)

    def _scalars(self, element: Element, name: str) -> Iterator[Variable]:
        typed = self._typed(element)
        kind = _TYPES[self._version].get(typed.tag, typed.tag)
        if kind not in TYPE_CODES or element.get("clocks"):
            return
        declared = self._types.get(typed.get("declaredType", ""), Element(""))
        given = self._typed(declared).attrib | typed.attrib | element.attrib
        causality = given.get("causality", "local")
        is_parameter = causality.lower().endswith("parameter")
        usual = "fixed" if is_parameter else "continuous" if kind.startswith("Float") else "discrete"
        variability = given.get("variability", usual)
        starts = _starts(typed, kind)
        variable = Variable(
            name,
            int(given["valueReference"]),
            kind,
            causality,
            variability,
            has_start=variability != "constant"
            and (
                causality in ("input", "parameter", "structuralParameter")
                or given.get("initial") in ("exact", "approx")
            ),
            start=starts[0] if starts else None,
            unit=given.get("unit", "").strip(),
            relative=parse_boolean(given.get("relativeQuantity", "")),
            description=element.get("description", ""),
            low=_number(given.get("min")),
            high=_number(given.get("max")),
            items={item.attrib["name"]: int(item.attrib["value"]) for item in declared.iter("Item")},
        )
        shape = [self._length(dimension) for dimension in element.findall("Dimension")]
        size = math.prod(shape)
        if max([size, *shape]) + len(self._description.variables) > MAX_VARIABLES:
            raise InputError(
                f"it has more than {MAX_VARIABLES:,} variables and array elements. Export fewer."
            )
        if not shape:
            yield variable
            return
        filler = starts[0] if len(starts) == 1 else "" if kind == "String" else 0
        array = (*starts[:size], *[filler] * (size - len(starts)))
        for index, place in enumerate(product(*(range(1, length + 1) for length in shape))):
            label = f"{name}[{','.join(map(str, place))}]"
            yield replace(
                variable, name=label, index=index, array=array, start=array[index] if starts else None
            )

    def _length(self, dimension: Element) -> int:
        if "start" in dimension.attrib:
            return int(dimension.attrib["start"])
        parameter = self._elements[int(dimension.attrib["valueReference"])]
        return self._sizes.get(parameter.attrib["name"], int(parameter.attrib["start"]))


def _starts(typed: Element, kind: str) -> list[Value]:
    text = typed.get("start")
    if kind == "String":
        return [start.get("value", "") for start in typed.findall("Start")] if text is None else [text]
    words = (text or "").split()
    if kind == "Boolean":
        return [int(parse_boolean(word)) for word in words]
    if kind.startswith("Float"):
        return [float(word) for word in words]
    return [int(word) if word.lstrip("+-").isdigit() else int(float(word)) for word in words]
