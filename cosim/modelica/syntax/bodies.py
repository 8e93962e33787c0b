"""Parsing equations, statements, descriptions and annotations."""

from cosim.modelica.syntax import tree
from cosim.modelica.syntax.expressions import ExpressionParser

_CLOSERS = {"end", "else", "elseif", "elsewhen", "equation", "algorithm", "public", "protected", "external"}
_EXPERIMENT = {"StartTime", "StopTime", "Interval", "Tolerance"}


class BodyParser(ExpressionParser):
    """Equations and statements have one shape, but for their `sign`: `=` or `:=`."""

    def body(self, sign: str) -> list[tree.Node]:
        items = []
        while not self._at_close():
            items.append(self._item(sign))
            self.comment()
            self.expect(";")
        return items

    def comment(self) -> str:
        text = self.description()
        if self.peek() == "annotation":
            self.annotation()
        return text

    def description(self) -> str:
        return "".join(self.separated(lambda: self.expect("STRING"), "+")) if self.peek() == "STRING" else ""

    def annotation(self) -> dict[str, float]:
        """Pass over an annotation, and give the settings of its `experiment`."""
        self.expect("annotation")
        self.expect("(")
        settings, opened, word = {}, ["annotation"], ""
        while opened:
            kind = self.peek()
            if kind == "=" and opened == ["annotation", "experiment"] and word in _EXPERIMENT:
                self.take()
                settings[word] = self._setting(word)
                continue
            if kind == "(":
                opened.append(word)
            elif kind == ")":
                opened.pop()
            word = self.take()
        return settings

    def _setting(self, name: str) -> float:
        place, sign = self.place, -1 if self.accept("-") else 1
        node = self.expression()
        if not isinstance(node, tree.Literal) or isinstance(node.value, str | bool):
            raise place.error(f"the experiment's {name} must be a plain number.")
        value = float(sign * node.value)
        if (name == "Interval" and value <= 0) or (name == "Tolerance" and not 1e-13 <= value < 1):
            raise place.error(
                "an experiment's Interval must be above 0, and its Tolerance from 1e-13 to below 1."
            )
        return value

    def _at_close(self) -> bool:
        kind = self.peek()
        return (
            kind in _CLOSERS or kind in ("annotation", "EOF") or (kind == "initial" and self.peek(1) != "(")
        )

    def _item(self, sign: str) -> tree.Node:
        place = self.place
        if self.peek() in ("if", "for", "when") or (sign == ":=" and self.peek() == "while"):
            keyword = self.take()
            node = {"if": self._if, "for": self._for, "when": self._when, "while": self._while}[keyword](sign)
            self.expect("end")
            self.expect(keyword)
            return node
        if sign == ":=" and (keyword := self.accept("break", "return")):
            return tree.Jump(place, keyword)
        if sign == "=" and self.accept("connect"):
            self.expect("(")
            first, _, second, _ = self.reference(), self.expect(","), self.reference(), self.expect(")")
            return tree.Connect(place, first, second)
        left = self.expression()
        if isinstance(left, tree.Call) and self.peek() not in ("=", ":="):
            return left
        self.expect(sign)
        return tree.Equality(place, left, self.expression())

    def _clause(self, opener: str, sign: str) -> tuple[tree.Node, list[tree.Node]]:
        condition = self.expression()
        self.expect(opener)
        return condition, self.body(sign)

    def _if(self, sign: str) -> tree.Node:
        place, (condition, then) = self.place, self._clause("then", sign)
        if self.accept("elseif"):
            return tree.If(place, condition, then, [self._if(sign)])
        return tree.If(place, condition, then, self.body(sign) if self.accept("else") else [])

    def _when(self, sign: str) -> tree.Node:
        return tree.When(self.place, self.separated(lambda: self._clause("then", sign), "elsewhen"))

    def _while(self, sign: str) -> tree.Node:
        return tree.While(self.place, *self._clause("loop", sign))

    def _for(self, sign: str) -> tree.Node:
        place, iterators = self.place, self.separated(self.iterator)
        self.expect("loop")
        body = self.body(sign)
        for name, values in reversed(iterators):
            body = [tree.For(place, name, values, body)]
        return body[0]
