"""The way between a link's two ends."""

from collections.abc import Callable
from functools import partial

from cosim.scada.channel import Carrier
from cosim.scada.medium import Direction, Medium, Outcome


class Route:
    """A link's channel, if it has one, and then the link's own delay and loss."""

    def __init__(
        self,
        medium: Medium,
        carrier: Carrier | None,
        direction: Direction,
        sizes: tuple[int, int],
        priority: int,
    ) -> None:
        """`sizes` are the bytes of a frame in the link's `direction`, and of one against it."""
        self._medium, self._carrier, self._priority = medium, carrier, priority
        self._forth: tuple[int, Direction] = sizes[0], direction
        self._back: tuple[int, Direction] = sizes[1], "down" if direction == "up" else "up"
        self.takes_time = medium.takes_time or bool(carrier and carrier.takes_time)

    @property
    def down(self) -> bool:
        return self._medium.health.down or bool(self._carrier and self._carrier.down)

    def watch(self, changed: Callable[[], object]) -> None:
        """Call `changed` whenever `down` may have changed."""
        self._medium.health.watch(changed)
        if self._carrier:
            self._carrier.watch(changed)

    def forth(self, outcome: Outcome, again: bool = False) -> None:
        """Transmit a value, for the first time or `again`."""
        self._transmit(*self._forth, "repeats" if again else "messages", outcome)

    def back(self, outcome: Outcome) -> None:
        """Transmit a poll or an acknowledgement."""
        self._transmit(*self._back, "replies", outcome)

    def _transmit(self, size: int, direction: Direction, kind: str, outcome: Outcome) -> None:
        medium = self._medium
        fate = medium.fate(kind)
        # A dead station is silent, whereas what is sent to it takes up the channel all the same.
        if not self._carrier or (direction == "up" and medium.health.down):
            medium.conclude(fate, outcome)
        elif fate == 0:
            self._carrier.carry(size, direction, self._priority, kind, outcome)
        else:
            self._carrier.carry(size, direction, self._priority, kind, partial(self._go_on, fate, outcome))

    def _go_on(self, fate: int | None, outcome: Outcome, carried: bool) -> None:
        self._medium.conclude(fate if carried else None, outcome)
