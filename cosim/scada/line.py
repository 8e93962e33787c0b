"""A line that transmits one frame at a time, and the queue for it.

It acts as a resource of capacity 1 on SimPy's clock, but derives from none of SimPy's. Those make an event of
each request and each release, where a frame here needs one in all. They grant a request as it is made, so the
frames of one instant could not compete by priority, and they cannot drop a waiting request for a more urgent
one. `PriorityResource` also sorts its whole queue at each request. Here the queue's length costs nothing.
"""

from bisect import insort
from collections import defaultdict, deque

from cosim.scada.medium import Direction, Outcome

Frame = tuple[int, Direction, str, Outcome]
"""One transmission: its bytes, its direction, its kind as for `Medium.fate`, and whom to tell."""


class Line:
    def __init__(self, places: int) -> None:
        self.waiting = 0
        self.busy = False
        self.direction: Direction | None = None
        """That of the latest frame."""
        self._places = places
        self._queues: defaultdict[int, deque[Frame]] = defaultdict(deque)
        self._priorities: list[int] = []
        """Those that have a frame waiting, the lowest first."""

    def admit(self, frame: Frame, priority: int) -> Frame | None:
        """Queue a frame. If there is no room, the newest of the lowest priority is dropped and returned."""
        if not (queue := self._queues[priority]):
            insort(self._priorities, priority)
        queue.append(frame)
        if self.waiting < self._places + (not self.busy):
            self.waiting += 1
            return None
        lowest = self._queues[self._priorities[0]]
        if len(lowest) == 1:
            del self._priorities[0]
        return lowest.pop()

    def take(self) -> Frame:
        """Remove the oldest frame of the highest priority."""
        highest = self._queues[self._priorities[-1]]
        if len(highest) == 1:
            self._priorities.pop()
        self.waiting -= 1
        return highest.popleft()
