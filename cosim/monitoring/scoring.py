"""A detector's alarms, set against the faults that really happened."""

import math
from collections.abc import Collection
from dataclasses import dataclass


@dataclass
class Fault:
    """One episode of one fault. Times are in nanoseconds."""

    name: str
    start: int
    end: float = math.inf
    detected: int | None = None
    isolated: bool | None = None
    """Whether the first suspect that no other fault explains was this one. None until there is one."""


class Score:
    """Hears of every change. A fault still explains an alarm for `grace` after its end."""

    def __init__(self, grace: int) -> None:
        self.faults: list[Fault] = []
        self.false_alarms: list[int] = []
        self._grace = grace
        self._recent: list[Fault] = []
        self._present: dict[str, Fault] = {}
        self._was_on = self._was_excused = False
        self._excused_until = -math.inf

    def note(
        self, now: int, on: bool, suspect: str, faulty: Collection[str], excused: Collection[str]
    ) -> None:
        """The state from `now` on. While anything is `excused`, no alarm is false, and its fault rests."""
        self._track(now, faulty, excused)
        if self._was_excused:
            self._excused_until = now + self._grace
        if on and not (self._was_on or self._recent or excused or now < self._excused_until):
            self.false_alarms.append(now)
        if on:
            self._credit(now, suspect, excused)
        self._was_on, self._was_excused = on, bool(excused)

    def _track(self, now: int, faulty: Collection[str], excused: Collection[str]) -> None:
        for name in [name for name in self._present if name not in faulty and name not in excused]:
            self._present.pop(name).end = now
        for name in faulty:
            if name not in self._present:
                fault = self._present[name] = Fault(name, now)
                self.faults.append(fault)
                self._recent.append(fault)
        self._recent = [fault for fault in self._recent if now < fault.end + self._grace]

    def _credit(self, now: int, suspect: str, excused: Collection[str]) -> None:
        explained = {*excused, *(fault.name for fault in self._recent)}
        for fault in (fault for fault in self._recent if fault.name not in excused):
            if fault.detected is None:
                fault.detected = now
            if fault.isolated is None and suspect and (suspect == fault.name or suspect not in explained):
                fault.isolated = suspect == fault.name
