"""From what the components declared to the order in which their tasks run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any, NamedTuple

from cosim.base.errors import Key, Problem
from cosim.kernel.clock import Phase, Task
from cosim.kernel.grid import Grid
from cosim.kernel.signals import Ramp, Signal

FEWEST_TICKS_WITHOUT_A_GRID = 1000


class Reading(NamedTuple):
    """A mention of a signal, kept until it can be checked."""

    reader: str
    """The component, or nothing for a KPI or the record."""
    signal: Signal
    text: bool | None
    key: Key | Callable[[], Key]
    """Where the mention stands, or a function that searches for it."""


@dataclass(eq=False)
class Wire:
    """A task, and how it depends on signals. See `Context.follow`, `derive` and `delay`."""

    task: Task
    key: Key
    reads: list[Signal]
    writes: list[Signal]
    follows: list[Signal] = field(default_factory=list)
    initially: bool = False
    ticks: bool | None = False
    derives: Callable[[], Any] | None = None
    smooth: bool = False
    dead_time: int = 0


def ordered(wires: Sequence[Wire]) -> tuple[list[Wire], list[Problem]]:
    """The wires by phase, the flow in dependency order, and a problem for each loop in the flow."""
    wires = sorted(wires, key=lambda wire: wire.key)
    flow = [wire for wire in wires if wire.task.phase == Phase.FLOW]
    writers: dict[Signal, list[Wire]] = {}
    for wire in flow:
        for signal in wire.writes:
            writers.setdefault(signal, []).append(wire)
    # Reading a signal includes asking whether it is stale.
    needs = {
        wire: {
            w: read
            for read in wire.reads
            for part in (read, read.stale or read)
            for w in writers.get(part, ())
        }
        for wire in flow
    }
    loops = []
    while True:
        try:
            flow = list(TopologicalSorter(needs).static_order())
            break
        except CycleError as error:
            cycle = error.args[1]
            names = [needs[reader].pop(writer).name for writer, reader in pairwise(cycle)]
            loops.append(Problem(_LOOP.format(" -> ".join([*names, names[0]])), cycle[0].key))
    others = [wire for wire in wires if wire.task.phase != Phase.FLOW]
    return sorted(flow + others, key=lambda wire: wire.task.phase), loops


def causes(wires: Sequence[Wire]) -> dict[Signal, list[Signal]]:
    found: dict[Signal, list[Signal]] = {}
    for wire in wires:
        for signal in wire.writes if wire.task.phase == Phase.FLOW else ():
            found.setdefault(signal, []).extend(wire.reads)
    return found


def spread_continuity(wires: Sequence[Wire]) -> None:
    """Pass continuity on, to delayed ramps and to derived signals. `wires` are in order."""
    delays = [wire for wire in wires if wire.dead_time]
    while ramps := [wire for wire in delays if wire.ticks is None and isinstance(wire.follows[0], Ramp)]:
        for wire in ramps:
            wire.writes[0].ramp(wire.writes[0].value, 0.0)
            wire.ticks = False
    for wire in wires:
        if wire.derives and any(signal.continuous for signal in wire.follows):
            smooth = wire.smooth and all(signal.smooth for signal in wire.follows)
            wire.writes[0].compute(wire.derives, smooth=smooth)
            wire.task.run = wire.writes[0].notify


def subscribe(wires: Sequence[Wire], duration: int) -> None:
    """Attach each task to the signals that it follows, and to the components' grids if it needs them.

    The record's grid is not among those: what is recorded must change nothing. A dead time samples its input
    that much ahead of the grids, so that the value arrives just as it is read.
    """
    grids = {grid for wire in wires if wire.task.phase != Phase.OBSERVE for grid in wire.task.grids}
    grids = grids or {Grid(10 ** (len(str(duration // FEWEST_TICKS_WITHOUT_A_GRID)) - 1))}  # round instants
    for wire in wires:
        for signal in wire.follows:
            signal.followers.append(wire.task)
        if any(signal.continuous for signal in wire.follows) if wire.ticks is None else wire.ticks:
            wire.task.grids |= {grid.ahead(wire.dead_time) for grid in grids}


_LOOP = (
    "these signals form a loop within one instant: {}. "
    "Let it pass through a plant, a `delay`, or a link with a delay."
)
