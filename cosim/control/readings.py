"""How controllers read signals that may be missing or stale."""

from collections.abc import Iterable

from cosim.kernel.signals import Signal


def with_stale_flags(signals: Iterable[Signal]) -> list[Signal]:
    """What to follow to hear of every change in the signals' `fresh` values, once the run is wired."""
    return [part for signal in signals for part in (signal, signal.stale) if part]
