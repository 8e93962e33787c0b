"""The wiring as a drawing that reads from left to right.

A loop is cut open: the component at which it closes stands a second time at its end, with a dashed outline.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import pairwise
from statistics import fmean

from cosim.report.markup import Html, tag
from cosim.report.wording import clipped

_WIDTH, _HEIGHT, _COLUMN, _SPACE, _MARGIN = 116, 46, 160, 18, 4
_FAMILIES = {
    "fmu": "plant",
    **dict.fromkeys(("sensor", "actuator"), "instrument"),
    "link": "link",
    **dict.fromkeys(("pid", "mpc", "on_off", "kalman", "watchdog", "selector"), "control"),
}


@dataclass(eq=False)
class _Node:
    """A component, or without a name, a place at which a wire crosses a column."""

    name: str = ""
    again: bool = False
    column: int = 0
    y: float = 0
    before: list["_Node"] = field(default_factory=list)
    after: list["_Node"] = field(default_factory=list)

    @property
    def x(self) -> int:
        return _MARGIN + self.column * _COLUMN

    @property
    def height(self) -> int:
        return _HEIGHT if self.name else 0


Wires = dict[tuple[_Node, _Node], list[str]]


def diagram(types: Mapping[str, str], signals: Sequence[Sequence[str]]) -> Html:
    """`types` has each component's type, and `signals` each signal with a component that reads it."""
    wires = _opened(types, signals)
    nodes = _in_columns(wires)
    paths = [(_path(*ends), names) for ends, names in wires.items()]
    _in_rows([*nodes, *(node for path, _ in paths for node in path[1:-1])])
    width = max(node.x for node in nodes) + _WIDTH + _MARGIN
    height = max(node.y + node.height / 2 for path, _ in paths for node in path) + _MARGIN
    return tag(
        "svg.wiring",
        (_wire(*each) for each in paths),
        (_box(node, types[node.name]) for node in nodes),
        viewBox=f"0 0 {width} {height:.0f}",
        style=f"max-width: {width}px; min-width: {0.7 * width:.0f}px",
        role="img",
        aria_label="How signals flow between the components",
    )


def _opened(types: Mapping[str, str], signals: Sequence[Sequence[str]]) -> Wires:
    """The wires, without loops. The search starts at the plants, so that their loops are cut there.

    A plant that stands twice takes its inputs at the end.
    """
    readers: dict[str, dict[str, list[str]]] = {name: defaultdict(list) for name in types}
    for signal, reader in signals:
        readers[signal.partition(".")[0]][reader].append(signal)
    nodes = {name: _Node(name) for name in types}
    repeats = {name: _Node(name, again=True) for name in types}
    wires: Wires = {}
    closed: set[str] = set()

    def visit(name: str, trail: tuple[str, ...]) -> None:
        for reader, names in readers.pop(name, {}).items():
            if reader in trail:
                closed.add(reader)
            at_end = reader in trail or (reader in closed and types[reader] == "fmu")
            wires[nodes[name], (repeats if at_end else nodes)[reader]] = names
            visit(reader, (*trail, reader))

    for name in sorted(types, key=lambda name: types[name] != "fmu"):
        visit(name, (name,))
    return wires


def _in_columns(wires: Wires) -> list[_Node]:
    """Put each node after all that it reads, and one that reads nothing just before its first reader."""
    sources, readers = defaultdict(list), defaultdict(list)
    for source, reader in wires:
        sources[reader].append(source)
        readers[source].append(reader)
    nodes = list(TopologicalSorter(sources).static_order())
    for node in nodes:
        node.column = max((source.column + 1 for source in sources[node]), default=0)
    for node in nodes:
        if not sources[node]:
            node.column = min(reader.column for reader in readers[node]) - 1
    return nodes


def _path(source: _Node, reader: _Node) -> list[_Node]:
    """Join two nodes, through a place in each column between them."""
    path = [source, *(_Node(column=column) for column in range(source.column + 1, reader.column)), reader]
    for left, right in pairwise(path):
        left.after.append(right)
        right.before.append(left)
    return path


def _in_rows(nodes: Sequence[_Node]) -> None:
    """Sweep back and forth, moving each node towards the mean height of its neighbours."""
    columns = defaultdict(list)
    for node in nodes:
        columns[node.column].append(node)
    for forward in (True, False) * 3 + (True,):
        for index in sorted(columns, reverse=not forward):
            wishes = {}
            for node in columns[index]:
                neighbours = (node.before if forward else node.after) or node.before or node.after
                wishes[node] = fmean(neighbour.y for neighbour in neighbours)
            _spread(wishes)
    top = min(node.y - node.height / 2 for node in nodes) - _MARGIN
    for node in nodes:
        node.y -= top


def _spread(wishes: Mapping[_Node, float]) -> None:
    """Put a column's nodes near the heights that they wish for, without overlap."""
    floor = -float("inf")
    for node in sorted(wishes, key=wishes.__getitem__):
        node.y = max(wishes[node], floor + node.height / 2)
        floor = node.y + node.height / 2 + _SPACE
    shift = fmean(wish - node.y for node, wish in wishes.items())
    for node in wishes:
        node.y += shift


def _wire(path: Sequence[_Node], signals: Sequence[str]) -> Iterator[Html]:
    steps = [f"M{path[0].x + _WIDTH},{path[0].y:.1f}"]
    for left, right in pairwise(path):
        middle, y = (left.x + _WIDTH + right.x) / 2 - 3, f"{right.y:.1f}"
        steps.append(f"H{left.x + _WIDTH}C{middle},{left.y:.1f} {middle},{y} {right.x - 6},{y}")
    yield tag("path.wire", tag("title", clipped(", ".join(signals))), d="".join(steps))
    yield tag("path.head", d=f"M{path[-1].x},{path[-1].y:.1f}l-7,-3.5v7z")


def _box(node: _Node, kind: str) -> Html:
    return tag(
        f"g.{_FAMILIES.get(kind, '')}{'.again' * node.again}",
        tag("title", clipped(node.name)),
        tag("rect", width=_WIDTH, height=_HEIGHT, rx=8),
        tag("text.name", clipped(node.name, 14), x=_WIDTH / 2, y=20),
        tag("text.type", clipped(kind, 18), x=_WIDTH / 2, y=36),
        transform=f"translate({node.x},{node.y - _HEIGHT / 2:.1f})",
    )
