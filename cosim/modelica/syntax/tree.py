"""The syntax tree."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from cosim.modelica.place import Place


@dataclass
class Node:
    place: Place


@dataclass
class Literal(Node):
    value: bool | int | float | str


@dataclass
class Part:
    """One step of a reference: a name with its subscripts."""

    name: str
    subscripts: list[Node]


@dataclass
class Reference(Node):
    parts: list[Part]
    is_global: bool = False

    def __str__(self) -> str:
        return ".".join(part.name for part in self.parts)


@dataclass
class Colon(Node):
    """The subscript `:`."""


@dataclass
class End(Node):
    """`end` within a subscript."""


@dataclass
class Unary(Node):
    operator: str
    operand: Node


@dataclass
class Chain(Node):
    """Operators of one precedence, applied from left to right."""

    first: Node
    rest: list[tuple[str, Node]]


@dataclass
class Conditional(Node):
    condition: Node
    then: Node
    otherwise: Node


@dataclass
class Range(Node):
    start: Node
    step: Node | None
    stop: Node


@dataclass
class Array(Node):
    items: list[Node]


@dataclass
class Matrix(Node):
    rows: list[list[Node]]


@dataclass
class Comprehension(Node):
    body: Node
    iterators: list[tuple[str, Node]]
    is_bare: bool
    """Whether it is an argument without braces, as in `sum(x[i] for i in 1:n)`."""


@dataclass
class Call(Node):
    function: Reference
    arguments: list[Node]
    named: dict[str, Node]


@dataclass
class Outputs(Node):
    """`(a, , b)`, on the left of a call with several outputs."""

    items: list[Node | None]


@dataclass
class Equality(Node):
    """`left = right` among equations, and `left := right` among statements."""

    left: Node
    right: Node


@dataclass
class Connect(Node):
    left: Reference
    right: Reference


@dataclass
class If(Node):
    """An `elseif` is an `If` alone in `otherwise`."""

    condition: Node
    then: list[Node]
    otherwise: list[Node]


@dataclass
class When(Node):
    branches: list[tuple[Node, list[Node]]]


@dataclass
class For(Node):
    name: str
    values: Node
    body: list[Node]


@dataclass
class While(Node):
    condition: Node
    body: list[Node]


@dataclass
class Jump(Node):
    """`break` or `return`."""

    keyword: str


@dataclass
class Modification(Node):
    """One `= value` of a modifier. `a(each b(c = 1))` has the path (b, c), and `each` (True, False)."""

    path: tuple[str, ...]
    each: tuple[bool, ...]
    value: Node
    final: bool = False


@dataclass
class Component(Node):
    name: str
    type: Reference
    dimensions: list[Node]
    prefixes: frozenset[str]
    modifications: list[Modification]
    condition: Node | None
    description: str


@dataclass
class Extends(Node):
    base: Reference
    modifications: list[Modification]


@dataclass
class Section(Node):
    is_algorithm: bool
    is_initial: bool
    body: list[Node]


@dataclass
class Definition(Node):
    """A class. The short form `type A = input B[3](...)` is one `Extends`, with dimensions and prefixes."""

    name: str
    kind: str
    prefixes: frozenset[str] = frozenset()
    description: str = ""
    is_short: bool = False
    dimensions: list[Node] = field(default_factory=list)
    literals: tuple[str, ...] = ()
    extends: list[Extends] = field(default_factory=list)
    components: dict[str, Component] = field(default_factory=dict)
    classes: dict[str, Definition | Path] = field(default_factory=dict)
    """A path stands for a file or a folder of a package, which is read when it is first used."""
    imports: dict[str, Reference] = field(default_factory=dict)
    wildcards: list[Reference] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    experiment: dict[str, float] = field(default_factory=dict)
    builtin: str = ""
    """The built-in function that an `external "builtin"` function stands for."""
    unsupported: list[tuple[Place, str]] = field(default_factory=list)
    """Refused only when the class is used, so that the rest of a library stays usable."""
