"""The protocol that built-in and users' components share, and that of KPIs."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from cosim.base.settings import Settings

if TYPE_CHECKING:
    from cosim.kernel.context import Context

ReadKpi = Callable[[], tuple[float, str]]
"""Gives a KPI's value so far, and its unit."""


class Component(Settings):
    """Settings, as fields, and a `build` that turns them into behaviour. It keeps no state of its own."""

    def build(self, ctx: "Context") -> None:
        """Make fresh state for one run, and declare its inputs, outputs and tasks to `ctx`.

        `cosim check` calls this too, so anything slow or with side effects belongs in `ctx.on_start`.
        """
        raise NotImplementedError(f"{type(self).__name__} needs a method build(self, ctx)")


class Kpi(Settings):
    """One number about a run."""

    unit: str | None = None
    """The unit to report, in place of the one that follows from the KPI. Nothing is converted."""

    def build(self, ctx: "Context") -> ReadKpi:
        """Watch one run, and return the function that reads the result."""
        raise NotImplementedError


def type_name(kind: type[Settings]) -> str:
    """The `type` that a file gives to a built-in class: `soft_sensor` for `SoftSensor`."""
    return re.sub(r"(?<=.)(?=[A-Z])", "_", kind.__name__).lower()
