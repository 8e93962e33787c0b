"""Parsing classes and their elements."""

from dataclasses import replace

from cosim.modelica.place import Place
from cosim.modelica.syntax import tree
from cosim.modelica.syntax.bodies import BodyParser

_KINDS = ("class", "model", "record", "block", "connector", "type", "package", "function")
_CLASS_PREFIXES = ("encapsulated", "partial", "expandable", "operator", "pure", "impure")
_ELEMENT_PREFIXES = ("redeclare", "final", "inner", "outer", "replaceable")
_TYPE_PREFIXES = (("flow", "stream"), ("discrete", "parameter", "constant"), ("input", "output"))
_UNSUPPORTED = {
    "expandable": "an expandable connector",
    "operator": "an operator record",
    "impure": "an impure function",
    "redeclare": "redeclare",
    "stream": "a stream variable",
}


def parse(text: str, file: str) -> dict[str, tree.Definition]:
    """The classes of a file, by name."""
    parser = _ClassParser(text, file)
    try:
        return parser.file()
    except RecursionError:
        raise parser.place.error("this is nested too deeply. Give its parts names of their own.") from None


class _ClassParser(BodyParser):
    def file(self) -> dict[str, tree.Definition]:
        if self.accept("within"):
            if self.peek() != ";":
                self.reference()
            self.expect(";")
        classes: dict[str, tree.Definition] = {}
        while self.peek() != "EOF":
            self.accept("final")
            definition = self._class()
            self.expect(";")
            if classes.setdefault(definition.name, definition) is not definition:
                raise definition.place.error(f"'{definition.name}' is declared twice.")
        return classes

    def _prefixes(self, *choices: str | tuple[str, ...]) -> frozenset[str]:
        found = [self.accept(*([choice] if isinstance(choice, str) else choice)) for choice in choices]
        for word in found:
            if word in _UNSUPPORTED:
                self.refuse(_UNSUPPORTED[word])
        return frozenset(filter(None, found))

    def _class(self) -> tree.Definition:
        enclosing, self.unsupported = self.unsupported, []
        place, prefixes = self.place, self._prefixes(*_CLASS_PREFIXES)
        kind = self.accept(*_KINDS)
        if not kind and "operator" not in prefixes:
            raise self.unexpected("a class, such as 'model Name ... end Name;'")
        extends = self.accept("extends")
        definition = tree.Definition(place, self.expect("NAME"), kind, prefixes, unsupported=self.unsupported)
        if extends:
            self.refuse("a class that extends the one it replaces")
            self._modifications()
        if self.accept("="):
            self._short_class(definition)
        else:
            self._long_class(definition)
        self.unsupported = enclosing
        return definition

    def _short_class(self, definition: tree.Definition) -> None:
        if self.accept("enumeration"):
            self.expect("(")
            definition.literals = tuple(self.separated(lambda: (self.expect("NAME"), self.comment())[0]))
            self.expect(")")
            if len(set(definition.literals)) < len(definition.literals):
                raise definition.place.error(f"'{definition.name}' has the same literal twice.")
        else:
            definition.is_short = True
            definition.prefixes |= self._prefixes(("input", "output"))
            base, definition.dimensions = self._type()
            definition.extends.append(tree.Extends(base.place, base, self._modifications()))
        definition.description = self.comment()

    def _long_class(self, definition: tree.Definition) -> None:
        definition.description = self.description()
        visibility: frozenset[str] = frozenset()
        while not self.accept("end"):
            place = self.place
            if word := self.accept("public", "protected"):
                visibility = frozenset([word])
            elif self.peek() in ("initial", "equation", "algorithm"):
                is_initial = bool(self.accept("initial"))
                is_algorithm = (self.accept("algorithm") or self.expect("equation")) == "algorithm"
                body = self.body(":=" if is_algorithm else "=")
                definition.sections.append(tree.Section(place, is_algorithm, is_initial, body))
            elif self.peek() == "EOF":
                raise self.unexpected(f"'end {definition.name};'")
            else:
                self._element(definition, visibility)
                self.expect(";")
        if (name := self.expect("NAME")) != definition.name:
            raise self.place.error(f"expected 'end {definition.name}', but found 'end {name}'.")

    def _element(self, definition: tree.Definition, visibility: frozenset[str]) -> None:
        if self.peek() == "annotation":
            definition.experiment |= self.annotation()
        elif self.accept("import"):
            self._import(definition)
        elif self.accept("external"):
            self._external(definition)
        elif self.accept("extends"):
            definition.extends.append(tree.Extends(self.place, self.reference(), self._modifications()))
            self.comment()
        else:
            self._declaration(definition, visibility | self._prefixes(*_ELEMENT_PREFIXES))

    def _declaration(self, definition: tree.Definition, prefixes: frozenset[str]) -> None:
        if self.peek() in _KINDS + _CLASS_PREFIXES:
            nested = self._class()
            if prefixes & {"inner", "outer"}:
                self.refuse("an inner or outer class")
            self._claim(definition, nested.name, nested.place)
            definition.classes[nested.name] = nested
        else:
            prefixes |= self._prefixes(*_TYPE_PREFIXES)
            base, dimensions = self._type()
            for component in self.separated(lambda: self._component(base, dimensions, prefixes)):
                self._claim(definition, component.name, component.place)
                definition.components[component.name] = component
        if self.accept("constrainedby"):
            self.reference()
            if self._modifications():
                self.refuse("a modifier after constrainedby")
            self.comment()

    @staticmethod
    def _claim(definition: tree.Definition, name: str, place: Place) -> None:
        if name in definition.classes or name in definition.components:
            raise place.error(f"'{name}' is declared twice in {definition.name}.")

    def _type(self) -> tuple[tree.Reference, list[tree.Node]]:
        name = self.reference()
        dimensions, name.parts[-1].subscripts = name.parts[-1].subscripts, []
        return name, dimensions

    def _component(
        self, base: tree.Reference, dimensions: list[tree.Node], prefixes: frozenset[str]
    ) -> tree.Component:
        place, name, own = self.place, self.expect("NAME"), self.subscripts()
        modifications = [
            replace(item, final=item.final or "final" in prefixes) for item in self._modifications()
        ]
        condition = self.expression() if self.accept("if") else None
        return tree.Component(
            place, name, base, own + dimensions, prefixes, modifications, condition, self.comment()
        )

    def _modifications(self) -> list[tree.Modification]:
        found: list[tree.Modification] = []
        if self.accept("("):
            if self.peek() != ")":
                found = [item for items in self.separated(self._modifier) for item in items]
            self.expect(")")
        if self.accept("="):
            found.append(tree.Modification(self.place, (), (), self.expression()))
        seen = set()
        for item in found:
            if item.path in seen:
                raise item.place.error(f"'{'.'.join(item.path)}' is modified twice.")
            seen.add(item.path)
        return found

    def _modifier(self) -> list[tree.Modification]:
        each, final = bool(self.accept("each")), bool(self.accept("final"))
        if self.peek() in ("redeclare", "replaceable", "break"):
            self.refuse(self.take())
            depth = 0
            while depth or self.peek() not in (",", ")"):
                depth += (self.peek() in ("(", "[", "{")) - (self.peek() in (")", "]", "}"))
                self.take()
            return []
        path = tuple(self.separated(lambda: self.expect("NAME"), "."))
        flags = (each,) + (False,) * (len(path) - 1)
        inner = self._modifications()
        self.description()
        return [
            replace(item, path=path + item.path, each=flags + item.each, final=final or item.final)
            for item in inner
        ]

    def _import(self, definition: tree.Definition) -> None:
        alias = (self.expect("NAME"), self.take())[0] if self.peek(1) == "=" else ""
        target = replace(self.reference(), is_global=True)
        if not alias and self.accept(".*"):
            definition.wildcards.append(target)
        elif not alias and self.accept("."):
            self.expect("{")
            for name in self.separated(lambda: self.expect("NAME")):
                definition.imports[name] = replace(target, parts=[*target.parts, tree.Part(name, [])])
            self.expect("}")
        else:
            definition.imports[alias or target.parts[-1].name] = target
        self.comment()

    def _external(self, definition: tree.Definition) -> None:
        if self.accept("STRING") == "builtin":
            definition.builtin = definition.name
        else:
            self.refuse("an external function")
        while self.peek() not in (";", "annotation"):
            self.take()
        self.comment()
