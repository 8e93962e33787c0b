"""Parsing expressions."""

import math
from collections.abc import Callable
from typing import TypeVar

from cosim.modelica.place import Place
from cosim.modelica.syntax import tree
from cosim.modelica.syntax.tokens import Tokens

T = TypeVar("T")

_SUMS = ("+", "-", ".+", ".-")
_RELATIONS = ("<", "<=", ">", ">=", "==", "<>")


class ExpressionParser(Tokens):
    """Recursive descent, with one method per level of precedence."""

    def __init__(self, text: str, file: str) -> None:
        super().__init__(text, file)
        self.unsupported: list[tuple[Place, str]] = []

    def refuse(self, construct: str) -> None:
        """Note a construct outside the subset against the class being read."""
        self.unsupported.append((self.place, construct))

    def separated(self, item: Callable[[], T], separator: str = ",") -> list[T]:
        items = [item()]
        while self.accept(separator):
            items.append(item())
        return items

    def expression(self) -> tree.Node:
        place = self.place
        if self.accept("if"):
            return self._conditional()
        first = self._disjunction()
        if not self.accept(":"):
            return first
        second = self._disjunction()
        if self.accept(":"):
            return tree.Range(place, first, second, self._disjunction())
        return tree.Range(place, first, None, second)

    def reference(self) -> tree.Reference:
        place, is_global = self.place, bool(self.accept("."))
        parts = [tree.Part(self.expect("NAME"), self.subscripts())]
        while self.peek() == "." and self.peek(1) == "NAME":
            self.take()
            parts.append(tree.Part(self.take(), self.subscripts()))
        return tree.Reference(place, parts, is_global)

    def subscripts(self) -> list[tree.Node]:
        if not self.accept("["):
            return []
        items = self.separated(lambda: tree.Colon(self.place) if self.accept(":") else self.expression())
        self.expect("]")
        return items

    def iterator(self) -> tuple[str, tree.Node]:
        name = self.expect("NAME")
        if self.accept("in"):
            return name, self.expression()
        self.refuse("a for-loop without 'in' and a range")
        return name, tree.Colon(self.place)

    def _conditional(self) -> tree.Node:
        place, condition = self.place, self.expression()
        self.expect("then")
        then = self.expression()
        if self.accept("elseif"):
            return tree.Conditional(place, condition, then, self._conditional())
        self.expect("else")
        return tree.Conditional(place, condition, then, self.expression())

    def _chain(
        self, first: tree.Node, operators: tuple[str, ...], operand: Callable[[], tree.Node]
    ) -> tree.Node:
        rest = []
        while operator := self.accept(*operators):
            rest.append((operator, operand()))
        return tree.Chain(first.place, first, rest) if rest else first

    def _disjunction(self) -> tree.Node:
        return self._chain(self._conjunction(), ("or",), self._conjunction)

    def _conjunction(self) -> tree.Node:
        return self._chain(self._relation(), ("and",), self._relation)

    def _relation(self) -> tree.Node:
        place, negated, node = self.place, self.accept("not"), self._sum()
        if operator := self.accept(*_RELATIONS):
            node = tree.Chain(place, node, [(operator, self._sum())])
        return tree.Unary(place, "not", node) if negated else node

    def _sum(self) -> tree.Node:
        place, sign, first = self.place, self.accept(*_SUMS), self._product()
        return self._chain(tree.Unary(place, sign[-1], first) if sign else first, _SUMS, self._product)

    def _product(self) -> tree.Node:
        return self._chain(self._power(), ("*", "/", ".*", "./"), self._power)

    def _power(self) -> tree.Node:
        base = self._primary()
        if operator := self.accept("^", ".^"):
            return tree.Chain(base.place, base, [(operator, self._primary())])
        return base

    def _primary(self) -> tree.Node:
        place = self.place
        match self.peek():
            case "NUMBER":
                return self._number()
            case "STRING":
                return tree.Literal(place, self.take())
            case "true" | "false":
                return tree.Literal(place, self.take() == "true")
            case "end":
                self.take()
                return tree.End(place)
            case "(":
                return self._parenthesised()
            case "[":
                self.take()
                rows = self.separated(lambda: self.separated(self.expression), ";")
                self.expect("]")
                return tree.Matrix(place, rows)
            case "{":
                return self._braces()
            case "initial" | "pure":
                return self._call(tree.Reference(place, [tree.Part(self.take(), [])]))
            case "NAME" | ".":
                reference = self.reference()
                return self._call(reference) if self.peek() == "(" else reference
            case "-" | "+":
                raise place.error("a sign cannot follow an operator. Use brackets, as in a*(-b).")
        raise self.unexpected("an expression")

    def _braces(self) -> tree.Node:
        place = self.place
        self.expect("{")
        items = self.separated(self.expression)
        node = (
            self._iterated(items[0], is_bare=False)
            if len(items) == 1 and self.peek() == "for"
            else tree.Array(place, items)
        )
        self.expect("}")
        return node

    def _iterated(self, body: tree.Node, *, is_bare: bool) -> tree.Node:
        if not self.accept("for"):
            return body
        return tree.Comprehension(body.place, body, self.separated(self.iterator), is_bare)

    def _number(self) -> tree.Node:
        place, text = self.place, self.take()
        value = float(text)
        if not math.isfinite(value):
            raise place.error(f"the number {text[:40]} is too large.")
        return tree.Literal(place, int(value) if text.isdigit() and value < 2**53 else value)

    def _parenthesised(self) -> tree.Node:
        place = self.place
        self.take()
        items = self.separated(lambda: None if self.peek() in (",", ")") else self.expression())
        self.expect(")")
        if self.subscripts():
            self.refuse("a subscript on an expression in brackets")
        return items[0] if len(items) == 1 and items[0] else tree.Outputs(place, items)

    def _call(self, function: tree.Reference) -> tree.Call:
        call = tree.Call(function.place, function, [], {})
        self.expect("(")
        if self.peek() != ")":
            self.separated(lambda: self._argument(call))
        self.expect(")")
        return call

    def _argument(self, call: tree.Call) -> None:
        place, name = self.place, ""
        if self.peek(1) == "=":
            name = self.expect("NAME")
            self.take()
        if self.accept("function"):
            self.refuse("a function as an argument")
        value = self._iterated(self.expression(), is_bare=True)
        if name in call.named:
            raise place.error(f"the argument '{name}' is given twice.")
        if name:
            call.named[name] = value
        elif call.named:
            raise place.error("an argument without a name cannot follow one with a name.")
        else:
            call.arguments.append(value)
