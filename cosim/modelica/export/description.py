"""Writing modelDescription.xml, for FMI 2 and FMI 3."""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from cosim.modelica.analyse.program import Dependencies, Program
from cosim.modelica.export.layout import Layout
from cosim.modelica.export.units import parse_unit
from cosim.modelica.scalars import BOOLEAN, INTEGER, REAL, Variability, Variable

_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_EXPERIMENT = {
    "StartTime": "startTime",
    "StopTime": "stopTime",
    "Tolerance": "tolerance",
    "Interval": "stepSize",
}
_INT32 = range(-(2**31), 2**31)


def _element(parent: Element | None, tag: str, /, **attributes: object) -> Element:
    """An element without the attributes that are None or empty."""
    texts = {
        name: str(value).lower() if isinstance(value, bool) else _NOT_XML.sub(" ", str(value))
        for name, value in attributes.items()
        if value not in (None, "")
    }
    return Element(tag, texts) if parent is None else SubElement(parent, tag, texts)


def _document(root: Element) -> bytes:
    indent(root)
    return bytes(tostring(root, encoding="UTF-8", xml_declaration=True))


def build_description(identifier: str, sources: Sequence[str]) -> bytes:
    """FMI 3's list of source files."""
    root = _element(None, "fmiBuildDescription", fmiVersion="3.0")
    files = _element(
        _element(root, "BuildConfiguration", modelIdentifier=identifier), "SourceFileSet", language="C99"
    )
    for name in sources:
        _element(files, "SourceFile", name=name)
    return _document(root)


class Description:
    def __init__(self, program: Program, layout: Layout, fmi: int) -> None:
        self.program, self.model, self.reference, self.fmi = program, program.model, layout.index, fmi
        self.indicators = [r.indicator for r in program.lowered.relations if not r.is_timer]
        self.variables = [
            self.model.time,
            *self.model.variables,
            *program.rates,
            *(self.indicators if fmi == 3 else ()),
        ]
        # FMI 2 refers to a variable by its position in the list, and FMI 3 by its value reference.
        self.number = {v: i if fmi == 2 else layout.index[v] for i, v in enumerate(self.variables, 1)}
        self.state_of = dict(zip(program.rates, program.states, strict=True))
        self.names = {variable: f"_eventIndicator[{i}]" for i, variable in enumerate(self.indicators, 1)}

    def write(self, identifier: str, token: str, sources: Sequence[str]) -> bytes:
        model, is_old = self.model, self.fmi == 2
        identity = (
            {"guid": token, "numberOfEventIndicators": len(self.indicators)}
            if is_old
            else {"instantiationToken": token}
        )
        root = _element(
            None,
            "fmiModelDescription",
            fmiVersion=f"{self.fmi}.0",
            modelName=model.name,
            **identity,
            description=model.description,
            generationTool="cosim",
            variableNamingConvention="structured",
        )
        self._interfaces(root, identifier, sources)
        self._units(root)
        self._enumerations(root)
        _element(_element(root, "LogCategories"), "Category", name="logStatusError")
        for category in ("logStatusWarning", "logStatusDiscard", "logEvents"):
            _element(root[-1], "Category", name=category)
        _element(
            root,
            "DefaultExperiment",
            **{_EXPERIMENT[name]: value for name, value in model.experiment.items()},
        )
        variables = _element(root, "ModelVariables")
        for variable in self.variables:
            self._variable(variables, variable)
        self._structure(_element(root, "ModelStructure"))
        return _document(root)

    def _interfaces(self, root: Element, identifier: str, sources: Sequence[str]) -> None:
        state = "FMUstate" if self.fmi == 2 else "FMUState"
        shared = {"modelIdentifier": identifier, f"canGetAndSet{state}": True, f"canSerialize{state}": True}
        own = {"canNotUseMemoryManagementFunctions": True} if self.fmi == 2 else {}
        exchange = _element(
            root, "ModelExchange", **shared, **own, needsCompletedIntegratorStep=self.fmi == 3 or None
        )
        stepping = _element(
            root, "CoSimulation", **shared, **own, canHandleVariableCommunicationStepSize=True
        )
        for interface in (exchange, stepping) if self.fmi == 2 else ():
            files = _element(interface, "SourceFiles")
            for name in sources:
                _element(files, "File", name=name)

    def _unit(self, variable: Variable) -> tuple[str | None, str | None]:
        """A variable's unit, and its display unit if that can be converted to."""
        if variable is self.model.time:
            return "s", None
        unit, shown = variable.texts.get("unit"), variable.texts.get("displayUnit")
        if variable.type != REAL or not unit:
            return None, None
        a, b = parse_unit(unit), parse_unit(shown or "")
        return unit, shown if a and b and a.exponents == b.exponents and shown != unit else None

    def _units(self, root: Element) -> None:
        parent, elements = _element(root, "UnitDefinitions"), dict[str, Element]()
        for name, shown in dict.fromkeys(map(self._unit, self.variables)):
            unit = parse_unit(name or "")
            if name and name not in elements:
                elements[name] = _element(parent, "Unit", name=name)
                if unit:
                    exponents = {base: power or None for base, power in unit.exponents.items()}
                    _element(
                        elements[name],
                        "BaseUnit",
                        **exponents,
                        factor=f"{unit.factor:.15g}",
                        offset=unit.offset or None,
                    )
            if name and unit and (other := parse_unit(shown or "")):
                factor, offset = unit.factor / other.factor, (unit.offset - other.offset) / other.factor
                _element(
                    elements[name], "DisplayUnit", name=shown, factor=f"{factor:.15g}", offset=offset or None
                )

    def _enumerations(self, root: Element) -> None:
        types = dict.fromkeys(variable.type for variable in self.variables if variable.type.literals)
        if not types:
            return
        parent = _element(root, "TypeDefinitions")
        for type in types:
            element = _element(parent, "SimpleType" if self.fmi == 2 else "EnumerationType", name=type.name)
            element = _element(element, "Enumeration") if self.fmi == 2 else element
            for value, name in enumerate(type.literals, 1):
                _element(element, "Item", name=name, value=value)

    def _role(self, variable: Variable) -> dict[str, object]:
        has_start = variable in self.program.starts
        if variable is self.model.time:
            return {"causality": "independent", "variability": "continuous"}
        if variable.variability == Variability.CONSTANT:
            return {"causality": "local", "variability": "constant", "initial": "exact"}
        if variable.variability == Variability.PARAMETER:
            causality = "parameter" if has_start else "calculatedParameter"
            variability = "tunable" if variable in self.program.tunable else "fixed"
        else:
            causality, variability = (
                variable.causality.replace("hidden", "local"),
                variable.variability.name.lower(),
            )
        initial = None if causality == "input" else "exact" if has_start else "calculated"
        return {"causality": causality, "variability": variability, "initial": initial}

    def _variable(self, parent: Element, variable: Variable) -> None:
        program, type = self.program, variable.type
        name = self.names.get(variable, variable.name)
        common = {
            "name": name,
            "valueReference": self.reference[variable],
            "description": variable.description,
        }
        # A bound that depends on a parameter would be wrong as soon as that is set.
        stated = {
            key: value for key, value in variable.numbers.items() if value.is_constant or key == "nominal"
        }
        numbers = {"start": program.starts.get(variable)} | (stated if type != BOOLEAN else {})
        own: dict[str, object] = {
            key: _number(variable, key, program.default(value)) for key, value in numbers.items()
        }
        if type == REAL:
            own["unit"], own["displayUnit"] = self._unit(variable)
            own["relativeQuantity"] = variable.texts.get("quantity") == "TemperatureDifference" or None
            own["derivative"] = self.number[self.state_of[variable]] if variable in self.state_of else None
            own["reinit"] = any(reinit.state is variable for reinit in program.lowered.reinits) or None
        own["declaredType"] = type.name if type.literals else None
        own["quantity"] = variable.texts.get("quantity") if type != BOOLEAN else None
        tag = "Enumeration" if type.literals else type.name
        if self.fmi == 2:
            _element(_element(parent, "ScalarVariable", **common, **self._role(variable)), tag, **own)
        else:
            _element(
                parent,
                {"Real": "Float64", "Integer": "Int32"}.get(tag, tag),
                **common,
                **self._role(variable),
                **own,
            )

    def _structure(self, parent: Element) -> None:
        program = self.program
        outputs = [variable for variable in self.variables if variable.causality == "output"]
        computed = (v for v in self.model.variables if v.variability == Variability.PARAMETER)
        wanted = {*outputs, *computed, *program.states, *program.rates} - program.starts.keys()
        initial = program.initial_dependencies(
            [variable for variable in self.variables if variable in wanted]
        )
        groups = [
            ("Outputs", "Output", program.running_dependencies(outputs)),
            ("Derivatives", "ContinuousStateDerivative", program.running_dependencies(program.rates)),
            ("InitialUnknowns", "InitialUnknown", initial),
            ("", "EventIndicator", program.running_dependencies(self.indicators if self.fmi == 3 else [])),
        ]
        for old, new, found in groups:
            if found:
                self._unknowns(_element(parent, old) if self.fmi == 2 else parent, new, found)

    def _unknowns(self, parent: Element, tag: str, found: Dependencies) -> None:
        for variable, knowns in found.items():
            number = self.number[variable]
            element = (
                _element(parent, "Unknown", index=number)
                if self.fmi == 2
                else _element(parent, tag, valueReference=number)
            )
            element.set("dependencies", " ".join(map(str, sorted(self.number[known] for known in knowns))))


def _number(variable: Variable, attribute: str, value: float | None) -> object:
    if value is None or variable.type == REAL:
        return value
    if variable.type == INTEGER and int(value) not in _INT32:
        raise variable.place.error(
            f"the {attribute} value of {variable.name} does not fit FMI's 32-bit Integer."
        )
    return None if attribute == "nominal" else bool(value) if variable.type == BOOLEAN else int(value)
