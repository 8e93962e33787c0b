"""A line that transmits one frame at a time, and the queue for it.

SimPy's own `PriorityResource` sorts its whole queue at each request, and can neither drop a waiting request
for a more urgent one nor let the requests of one instant compete. This does all three in constant time,
where priorities are equal.
"""

from bisect import insort
from collections import deque
from typing import NamedTuple

from cosim.scada.medium import Direction, Outcome


class Frame(NamedTuple):
    """One transmission. Frames compare in the order in which they are to be served."""

    rank: int
    """Minus the priority."""
    number: int
    size: int
    direction: Direction
    kind: str
    outcome: Outcome


class Line:
    def __init__(self, places: int) -> None:
        self.waiting: deque[Frame] = deque()
        self.sending: Frame | None = None
        self.direction: Direction | None = None
        """That of the latest frame."""
        self._places = places

    def admit(self, frame: Frame) -> Frame | None:
        """Queue a frame. If there is no room, the newest of the lowest priority is dropped and returned."""
        waiting = self.waiting
        if waiting and frame.rank < waiting[-1].rank:
            insort(waiting, frame)
        else:
            waiting.append(frame)
        return waiting.pop() if len(waiting) > self._places + (self.sending is None) else None
