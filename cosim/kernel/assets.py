"""The protocol through which maintenance works on a sensor, a pump, a link or a user's own component."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import TypeVar

from cosim.base.errors import suggest
from cosim.kernel.context import Context

OK = "ok"
CALIBRATION = "calibration"
MAINTENANCE = "maintenance"
OFFLINE = (CALIBRATION, MAINTENANCE)
"""The states of an asset that is out of service on purpose."""
UPKEEP = (*OFFLINE, "self_calibration")
"""The states in which an asset is not `ok`, and yet has no fault."""
NO_FAULTS = (OK, *UPKEEP)
"""Every other state is a fault."""


class Maintainable(ABC):
    """An asset's health. It owns the component's `state` port and `state` events.

    The owner derives from this, implements `restore`, hands an instance to `ctx.provide`, and calls `enter`
    at each change of its condition. It behaves as `state.value` says, which may be one of `OFFLINE`.
    """

    def __init__(self, ctx: Context, conditions: Iterable[str]) -> None:
        """`conditions` are those that it can enter, besides `ok`."""
        self.name = ctx.name
        self.conditions = tuple(dict.fromkeys([OK, *conditions]))
        self.condition = OK
        """How it is, whether or not it is in service."""
        self.offline: str | None = None
        """One of `OFFLINE` while work keeps it out of service."""
        self.state = ctx.output("state", initial=OK, labels=(*dict.fromkeys(self.conditions + OFFLINE),))
        """What it shows: `offline`, or else `condition`."""
        self._log = ctx.log
        self._watchers: list[Callable[[], object]] = []

    @abstractmethod
    def restore(self, condition: str, renew: bool) -> None:
        """Work has ended: enter `condition`, even if it is the present one, and go on from there.

        That is `ok` unless the work went wrong. With `renew`, the asset's age returns to zero as well.
        """

    @property
    def faulty(self) -> bool:
        return self.condition not in NO_FAULTS

    def refusal(self, condition: str) -> str | None:
        """Why nothing outside it can put it into `condition`."""
        if condition in self.conditions:
            return None
        if condition in self.state.labels:
            return f"'{self.name}' has no model of '{condition}'. Give it one under its `faults.modes`."
        return f"'{self.name}' is never '{condition}'.{suggest(condition, self.conditions)}"

    def watch(self, changed: Callable[[], object]) -> None:
        """Call `changed` after each `enter` and `set_offline`, also where nothing differs from before."""
        self._watchers.append(changed)

    def enter(self, condition: str) -> None:
        """The owner reports its condition."""
        self.condition = condition
        self._publish()

    def set_offline(self, state: str | None) -> None:
        """Maintenance takes it out of service, or with None, puts it back after any `restore`."""
        self.offline = state
        self._publish()

    def _publish(self) -> None:
        if (state := self.offline or self.condition) != self.state.value:
            self.state.set(state)
            self._log("state", state)
        for changed in self._watchers:
            changed()


A = TypeVar("A", bound=Maintainable)


def find_assets(ctx: Context, names: Iterable[str], kind: Callable[..., A], what: str) -> list[A]:
    """The assets of these names, each once. Those that are missing are reported."""
    return [asset for name in dict.fromkeys(names) if (asset := ctx.find(name, kind, what))]
