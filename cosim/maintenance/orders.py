"""Work orders, and what the policies, crews and KPIs of a run know in common."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

import simpy
from simpy.events import NORMAL, EventPriority

from cosim.kernel.assets import Maintainable
from cosim.kernel.clock import Clock

Action = Literal["inspect", "clean", "calibrate", "repair", "replace"]
ACTIONS: tuple[Action, ...] = get_args(Action)
"""In order of thoroughness."""


class Later(simpy.Event):
    """Happens within this instant, after all ordinary events and all those of an earlier `turn`."""

    def __init__(self, clock: Clock, turn: int) -> None:
        super().__init__(clock)
        self._ok, self._value = True, None
        clock.schedule(self, EventPriority(NORMAL + turn))


class Logbook:
    """What maintenance knows of one asset."""

    def __init__(self, asset: Maintainable) -> None:
        self.asset, self.name = asset, asset.name
        self.job: Order | None = None
        """The one order that a crew has taken on."""
        self.on_free: list[Callable[[], object]] = []
        self.done_at = dict.fromkeys(ACTIONS, 0)
        """When each action, or a more thorough one, was last carried out."""
        self.known = False
        """Whether it has a fault that something has revealed."""
        self._watchers: list[Callable[[], object]] = []
        asset.watch(lambda: self.set_known(self.known))

    def watch(self, changed: Callable[[], object]) -> None:
        """Call `changed` whenever the asset's health, or what is known of it, may have changed."""
        self._watchers.append(changed)

    def set_known(self, known: bool) -> None:
        self.known = known and self.asset.faulty
        for changed in self._watchers:
            changed()

    def free(self) -> None:
        self.job = None
        for wake in self.on_free:
            wake()


@dataclass(eq=False)
class Order:
    """One piece of work on one asset."""

    policy: str
    action: Action
    book: Logbook
    priority: int
    may_call_out: bool
    raised_at: int
    takes: int
    is_moot: Callable[[], bool]
    """Whether to cancel it, now that someone is free to do it."""
    note: Callable[["Order", str], None]
    """Logs a stage of its life."""
    parts_cost: float
    crew: str = ""
    wage: float = 0.0
    """The cost per hour of whoever has it in hand."""
    callout_cost: float = 0.0


class Office:
    """A run's logbooks, and the news of its orders."""

    def __init__(self) -> None:
        self.listeners: list[Callable[[Order, str], object]] = []
        """Each hears of every stage of every order."""
        self._books: dict[Maintainable, Logbook] = {}

    def logbook(self, asset: Maintainable) -> Logbook:
        if asset not in self._books:
            self._books[asset] = Logbook(asset)
        return self._books[asset]
