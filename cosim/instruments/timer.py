"""A timer that can be set anew."""

from collections.abc import Callable

from cosim.kernel.context import Context


class Timer:
    """Calls `ring` at the time that was set last.

    SimPy cannot take an event back. So that abandoned ones do not pile up, a new one is scheduled only if
    none comes soon enough.
    """

    def __init__(self, ctx: Context, ring: Callable[[], object]) -> None:
        self._ctx, self._ring = ctx, ring
        self._due: int | None = None
        self._scheduled: list[int] = []
        """The latest first."""

    def set(self, delay: int | None) -> None:
        """Ring this many nanoseconds from now, or never."""
        self._due = None if delay is None else self._ctx.clock.now + delay
        self._schedule()

    def _schedule(self) -> None:
        due = self._due
        if (
            due is not None
            and due <= self._ctx.duration
            and not (self._scheduled and self._scheduled[-1] <= due)
        ):
            self._scheduled.append(due)
            self._ctx.after_ns(due - self._ctx.clock.now, self._wake)

    def _wake(self) -> None:
        if self._scheduled.pop() == self._due:
            self._due = None
            self._ring()
        else:
            self._schedule()
