"""Formulas over named values. They are parsed into a tree of known operations, and never executed as code."""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any, Self

from cosim.base.errors import suggest
from cosim.base.settings import Parsed
from cosim.base.wording import counted

MAX_LENGTH = 20_000
MAX_DEPTH = 200


def is_true(value: float) -> bool:
    """Whether a number counts as true: neither zero nor NaN."""
    return value != 0 and value == value


def _total(function: Callable[..., float]) -> Callable[..., float]:
    """`function`, giving NaN where it is undefined or overflows."""

    def guarded(*values: float) -> float:
        try:
            return float(function(*values))
        except (ArithmeticError, ValueError):
            return math.nan

    return guarded


def _extreme(pick: Callable[[tuple[float, ...]], float]) -> Callable[..., float]:
    return lambda *values: math.nan if any(map(math.isnan, values)) else pick(values)


_min, _max = _extreme(min), _extreme(max)
_OF_ONE = "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh floor ceil"

FUNCTIONS: dict[str, tuple[Callable[..., float], int | None]] = {
    **{name: (_total(getattr(math, name)), 1) for name in _OF_ONE.split()},
    "abs": (abs, 1),
    "round": (_total(round), 1),
    "sign": (lambda x: math.copysign(1.0, x) if is_true(x) else x, 1),
    "isnan": (lambda x: float(x != x), 1),
    "atan2": (math.atan2, 2),
    "clip": (lambda x, low, high: _min(_max(x, low), high), 3),
    "min": (_min, None),
    "max": (_max, None),
}
"""Each function, and its number of arguments (None: one or more)."""

OPERATIONS: dict[str, Callable[..., Any]] = {
    **{name: function for name, (function, _) in FUNCTIONS.items()},
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": _total(operator.truediv),
    "%": _total(operator.mod),
    "^": _total(math.pow),
    "negative": operator.neg,
    "<": lambda a, b: float(a < b),
    "<=": lambda a, b: float(a <= b),
    ">": lambda a, b: float(a > b),
    ">=": lambda a, b: float(a >= b),
    "==": lambda a, b: float(a == b),
    "!=": lambda a, b: float(a != b),
    "and": lambda a, b: float(is_true(a) and is_true(b)),
    "or": lambda a, b: float(is_true(a) or is_true(b)),
    "not": lambda a: float(not is_true(a)),
    "if": lambda condition, a, b: a if is_true(condition) else b,
}
_JUMPING = {"floor", "ceil", "round", "sign", "isnan", "atan2", "%", "and", "or", "not", "if"}
_JUMPING |= {"<", "<=", ">", ">=", "==", "!="}
_CONSTANTS = {"pi": math.pi, "nan": math.nan, "inf": math.inf, "true": 1.0, "false": 0.0}
_SYMBOLS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.Mod: "%",
    ast.Pow: "^",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.And: "and",
    ast.Or: "or",
    ast.Not: "not",
    ast.USub: "negative",
}
_TOKEN = re.compile(
    r"""\s*(?:
        (?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
      | (?P<symbol>\*\*|[<>=!]=|[-+*/%^<>(),]|(?:and|or|not|if|else)\b(?!\.))
      | (?P<name>[^\W\d]\w*(?:\.\w+|\[[0-9, ]+\])*)
      | `(?P<quoted>[^`]+)`
      | (?P<text>"[^"]*"|'[^']*')
      | (?P<other>\S)
    )""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Node:
    """A `number`, `text` or `name` with its `value`, or one of `OPERATIONS` with its `operands`."""

    kind: str
    operands: tuple["Node", ...] = ()
    value: Any = None

    def walk(self) -> Iterator["Node"]:
        yield self
        for operand in self.operands:
            yield from operand.walk()


class Formula(Parsed):
    """A parsed formula. `names` are the values that it reads, in the order of their first use."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tree = _Parser(text).tree()
        self.names = tuple(dict.fromkeys(node.value for node in self.tree.walk() if node.kind == "name"))

    @classmethod
    def parse(cls, value: object) -> Self:
        if isinstance(value, bool) or not isinstance(value, str | int | float | Formula):
            raise ValueError("expected a formula, such as 'lt1 - 2 * plant.h1'.")
        return cls(str(value))

    @classmethod
    def json_schema(cls) -> dict[str, Any]:
        return {"title": "formula", "type": ["string", "number"]}

    def document(self) -> str:
        return self.text

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return repr(self.text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formula) and self.text == other.text

    def __hash__(self) -> int:
        return hash(self.text)

    @property
    def is_smooth(self) -> bool:
        """Whether it has no operation that makes a jump."""
        return not any(node.kind in _JUMPING for node in self.tree.walk())

    def bind(self, readers: Mapping[str, Callable[[], Any]]) -> Callable[[], Any]:
        """A function that evaluates the formula, getting each name's value from its reader."""
        return _bound(self.tree, readers)

    def evaluate(self, values: Mapping[str, Any]) -> Any:
        return self.bind({name: _constant(values[name]) for name in self.names})()


def _constant(value: object) -> Callable[[], Any]:
    return lambda: value


def _bound(node: Node, readers: Mapping[str, Callable[[], Any]]) -> Callable[[], Any]:
    if node.kind == "name":
        return readers[node.value]
    if not node.operands:
        return _constant(node.value)
    function = OPERATIONS[node.kind]
    match [_bound(operand, readers) for operand in node.operands]:
        case [a]:
            return lambda: function(a())
        case [a, b]:
            return lambda: function(a(), b())
        case operands:
            return lambda: function(*[operand() for operand in operands])


class _Parser:
    """Python's grammar orders the operators. It sees only symbols, and placeholders for the user's words."""

    def __init__(self, text: str) -> None:
        if len(text) > MAX_LENGTH:
            raise ValueError(f"the formula is longer than {MAX_LENGTH} characters. Split it into several.")
        self._leaves: list[Node] = []
        self._source = " ".join(self._token(match) for match in _TOKEN.finditer(text.strip()))

    def _token(self, match: re.Match[str]) -> str:
        kind = str(match.lastgroup)
        word = match[kind]
        if kind == "symbol":
            return "**" if word == "^" else word
        if kind == "other":
            hint = {
                "=": "Write '==' to compare.",
                "&": "Write 'and'.",
                "|": "Write 'or'.",
                "!": "Write 'not'.",
            }
            advice = hint.get(word, "Put a name that has unusual characters between `backquotes`.")
            raise ValueError(f"unexpected '{word}' at character {match.end()} of the formula. {advice}")
        if kind == "number" or (kind == "name" and word in _CONSTANTS):
            self._leaves.append(Node("number", value=_CONSTANTS[word] if kind == "name" else float(word)))
        else:
            self._leaves.append(
                Node("text", value=word[1:-1]) if kind == "text" else Node("name", value=word)
            )
        return f"_{len(self._leaves) - 1}"

    def tree(self) -> Node:
        try:
            tree = self._node(ast.parse(self._source, mode="eval").body)
        except SyntaxError:
            raise ValueError(
                "cannot read the formula. Check its brackets, and that operators stand between its values."
            ) from None
        except (RecursionError, MemoryError):
            tree = None
        if tree is None or _depth(tree) > MAX_DEPTH:
            raise ValueError(f"the formula is more than {MAX_DEPTH} operations deep. Split it into several.")
        return tree

    def _node(self, syntax: ast.expr) -> Node:
        match syntax:
            case ast.Name(name):
                return self._leaves[int(name[1:])]
            case ast.UnaryOp(ast.UAdd(), operand):
                return self._node(operand)
            case ast.UnaryOp(sign, operand):
                return Node(_SYMBOLS[type(sign)], (self._node(operand),))
            case ast.BinOp(left, symbol, right):
                return Node(_SYMBOLS[type(symbol)], (self._node(left), self._node(right)))
            case ast.BoolOp(word, values):
                return reduce(lambda a, b: Node(_SYMBOLS[type(word)], (a, b)), map(self._node, values))
            case ast.Compare(left, [relation], [right]):
                return Node(_SYMBOLS[type(relation)], (self._node(left), self._node(right)))
            case ast.Compare(left, [relation, *relations], [middle, *rest]) if not any(
                isinstance(part, ast.Compare) for part in ast.walk(middle)
            ):
                halves = ast.Compare(left, [relation], [middle]), ast.Compare(middle, relations, rest)
                return Node("and", tuple(map(self._node, halves)))
            case ast.IfExp(condition, then, otherwise):
                return Node("if", tuple(map(self._node, (condition, then, otherwise))))
            case ast.Call(ast.Name() as name, arguments, []) if self._node(name).kind == "name":
                return _call(self._node(name).value, tuple(map(self._node, arguments)))
        raise SyntaxError


def _call(name: str, arguments: tuple[Node, ...]) -> Node:
    if name not in FUNCTIONS:
        raise ValueError(f"unknown function '{name}'.{suggest(name, FUNCTIONS)}")
    wanted = FUNCTIONS[name][1]
    if not arguments or wanted not in (None, len(arguments)):
        takes = counted(wanted, "argument") if wanted else "one or more arguments"
        raise ValueError(f"{name} takes {takes}, not {len(arguments)}.")
    return Node(name, arguments)


def _depth(tree: Node) -> int:
    depth, level = 0, [tree]
    while level:
        depth, level = depth + 1, [operand for node in level for operand in node.operands]
    return depth
