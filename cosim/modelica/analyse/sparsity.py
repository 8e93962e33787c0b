"""The structure of the Jacobian, worked out once so that the stiff integrator only does arithmetic."""

import heapq
from dataclasses import dataclass
from itertools import accumulate, count

from cosim.modelica.place import Place

MAX_ENTRIES = 300_000


@dataclass(frozen=True)
class Sparsity:
    """Compressed rows of the matrix with its fill-in. Rows and columns count in the order of elimination."""

    order: list[int]
    """The state of each row."""
    row_starts: list[int]
    columns: list[int]
    diagonals: list[int]
    state_colours: list[int]
    """States of one colour share no derivative, so one evaluation gives all their columns."""
    entry_colours: list[int]
    """The colour of each entry's column, or -1 for fill-in."""


def sparsity(rows: list[set[int]], place: Place) -> Sparsity:
    """`rows[i]` holds the states that the derivative of state i depends on."""
    order, filled = _eliminate(rows, place)
    position = {state: i for i, state in enumerate(order)}
    colours = _colour(rows)
    pattern = [sorted(position[other] for other in filled[state]) for state in order]
    starts = [0, *accumulate(map(len, pattern))]
    return Sparsity(
        order,
        starts,
        [column for row in pattern for column in row],
        [starts[i] + row.index(i) for i, row in enumerate(pattern)],
        colours,
        [
            colours[order[j]] if order[j] in rows[state] else -1
            for state, row in zip(order, pattern, strict=True)
            for j in row
        ],
    )


def _eliminate(rows: list[set[int]], place: Place) -> tuple[list[int], list[set[int]]]:
    """Eliminate the state with the fewest neighbours first, which keeps the fill-in small."""
    neighbours = [row - {i} for i, row in enumerate(rows)]
    for i, row in enumerate(rows):
        for j in row - {i}:
            neighbours[j].add(i)
    heap = sorted((len(found), i) for i, found in enumerate(neighbours))
    order: dict[int, None] = {}
    filled, entries = [{i} for i in range(len(rows))], len(rows)
    while heap:
        degree, state = heapq.heappop(heap)
        if state in order or degree != len(neighbours[state]):
            continue
        order[state] = None
        entries += 2 * degree
        if entries > MAX_ENTRIES:
            raise place.refusal(f"a model whose factorised Jacobian has more than {MAX_ENTRIES} entries")
        filled[state] |= neighbours[state]
        for other in neighbours[state]:
            filled[other].add(state)
            neighbours[other] |= neighbours[state]
            neighbours[other] -= {state, other}
            heapq.heappush(heap, (len(neighbours[other]), other))
    return list(order), filled


def _colour(rows: list[set[int]]) -> list[int]:
    rows_of: list[list[int]] = [[] for _ in rows]
    for i, row in enumerate(rows):
        for j in row:
            rows_of[j].append(i)
    taken: list[set[int]] = [set() for _ in rows]
    colours = []
    for found in rows_of:
        forbidden = set[int]().union(*(taken[i] for i in found))
        colours.append(next(colour for colour in count() if colour not in forbidden))
        for i in found:
            taken[i].add(colours[-1])
    return colours
