"""What a plant needs of a running FMU, whatever its version, interface and process."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from cosim.fmi.description import Interface, InterfaceName
from cosim.fmi.package import Package
from cosim.fmi.variables import Value, Variable

Read = Callable[[], list[Value]]
Write = Callable[[Sequence[Value]], None]
Step = Callable[[float, float], float | None]
"""Advances from a time by a span. If the FMU ends the simulation, it returns the time of that."""


@dataclass(frozen=True)
class Setup:
    """All that it takes to make an instance, in this process or another."""

    package: Package
    kind: InterfaceName
    component: str
    stop_time: float
    tolerance: float | None = None
    debug: bool = False

    @property
    def interface(self) -> Interface:
        return self.package.description.interfaces[self.kind]


class Runner(Protocol):
    """An instance's life: `begin`, reads and writes, `initialise`, then steps, and at any point `close`."""

    def begin(self, values: Mapping[Variable, Value]) -> None:
        """Set the start values, and enter initialisation mode."""

    def initialise(self) -> bool:
        """Leave initialisation mode. True if the FMU ends the simulation at once."""

    def reader(self, variables: Sequence[Variable]) -> Read:
        """A function that gets these variables, with numbers of every type as floats."""

    def writer(self, variables: Sequence[Variable]) -> Write:
        """A function that sets these variables to values that fit them."""

    def stepper(self) -> Step: ...

    def close(self) -> None: ...
