"""Grids of periodic instants, merged into one sequence of ticks."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from heapq import heapify, heappop, heappush
from itertools import chain, count, repeat
from typing import NamedTuple, TypeVar

from cosim.base.durations import LONGEST

T = TypeVar("T")


class Grid(NamedTuple):
    """The instants `offset`, `offset + period`, and so on."""

    period: int
    offset: int = 0

    def ahead(self, span: int) -> "Grid":
        """The instants that lie `span` before these, from time 0 on."""
        offset = self.offset - span
        return Grid(self.period, offset if offset >= 0 else offset % self.period)


def ticks(on_grid: Mapping[Grid, Sequence[int]], tasks: Sequence[T]) -> Iterator[tuple[int, Sequence[T]]]:
    """Without end: each instant of any grid, and the tasks due then. `on_grid` holds indices of `tasks`."""
    if not on_grid:
        return repeat((2 * LONGEST, ()))
    grids = list(on_grid)

    @lru_cache(maxsize=1024)
    def plan(due: tuple[int, ...]) -> Sequence[T]:
        return [tasks[rank] for rank in sorted({rank for index in due for rank in on_grid[grids[index]]})]

    def stretches() -> Iterator[Iterator[tuple[int, Sequence[T]]]]:
        # While one grid ticks alone, its instants are a plain range, which costs next to nothing per tick.
        upcoming = [(grid.offset, index) for index, grid in enumerate(grids)]
        heapify(upcoming)
        while True:
            time, due = upcoming[0][0], []
            while upcoming and upcoming[0][0] == time:
                due.append(heappop(upcoming)[1])
            times = range(time, upcoming[0][0] if len(due) == 1 else time + 1, grids[due[0]].period)
            for index in due:
                heappush(upcoming, (times[-1] + grids[index].period, index))
            yield zip(times, repeat(plan(tuple(due))))

    if len(grids) == 1:
        return zip(count(grids[0].offset, grids[0].period), repeat(plan((0,))))
    return chain.from_iterable(stretches())
