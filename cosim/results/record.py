"""The record: which signals a run stores, and how often."""

from cosim.base.durations import SECOND, UNITS, Period
from cosim.base.fields import SignalName
from cosim.base.settings import Settings
from cosim.kernel.clock import Phase
from cosim.kernel.context import Context
from cosim.kernel.rows import Column
from cosim.kernel.system import System

MOST_DEFAULT_ROWS = 100_000


class Record(Settings):
    """Rows of signal values at 0, `every`, 2 x `every`, ... up to and including the duration."""

    every: Period | None = None
    """By default the components' shortest period, or the multiple of it that gives at most 100,000 rows."""
    signals: tuple[SignalName, ...] | None = None
    """By default every component's main output and every FMU output."""

    def attach(self, system: System) -> None:
        """Record the signals of a system that is built but not yet wired."""
        ctx = Context(system, "record", self, ("record",))
        names = self.signals
        if names is None:
            names = tuple(sorted(name for name, signal in system.signals.items() if signal.recorded))
        signals = [ctx.input(name, text=None) for name in dict.fromkeys(names)]

        def start() -> None:
            columns = [Column(signal.name, signal.unit, signal.is_text) for signal in signals]
            values = ctx.table("signals", [Column("time", "s"), *columns]).values
            clock = ctx.clock

            def write_row() -> None:
                values.append(clock.now / SECOND)
                for signal in signals:  # quicker than `extend` with a map
                    values.append(signal.value)

            ctx.every(self.every or _default_period(system), write_row, phase=Phase.OBSERVE)

        ctx.when_wired(start, last=True)


def _default_period(system: System) -> Period:
    shortest = min((grid.period for wire in system.wires for grid in wire.task.grids), default=None)
    if shortest is None:
        shortest = next((unit for unit in UNITS.values() if 100 * unit <= system.duration), 1)
    multiples = (1, 2, 5, 10, 30, *(60 * 10**power * digit for power in range(30) for digit in (1, 2, 5)))
    return Period(
        next(n * shortest for n in multiples if system.duration <= n * shortest * MOST_DEFAULT_ROWS)
    )
