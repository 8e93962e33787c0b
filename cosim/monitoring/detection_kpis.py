"""KPIs that score a detector against the faults that the run knows of."""

import math
from collections.abc import Iterable
from typing import Annotated, ClassVar, Literal

from cosim.base.durations import SECOND, Duration
from cosim.base.errors import Problem
from cosim.base.fields import ComponentName, SignalName, one_or_more
from cosim.base.formula import is_true
from cosim.kernel.assets import OK, UPKEEP
from cosim.kernel.clock import Phase
from cosim.kernel.component import ReadKpi
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal
from cosim.monitoring.scoring import Fault, Score
from cosim.results.window import WindowKpi, ratio

_Truths = ComponentName | tuple[ComponentName, ...] | dict[str, SignalName]


class DetectionKpi(WindowKpi):
    """Scores the faults that begin, and the alarms that rise, from `start` to `end`.

    A fault lasts from leaving `ok` until it returns there. It is detected when the alarm is first on in it.
    """

    detector: ComponentName
    """The detector to score. Any signal that is true during an alarm will do, but for isolation."""
    faults: _Truths
    """The components whose `state` tells the truth. Or a mapping from each suspect's name to a `state` port,
    or to a signal that is true during the fault: `{lt1: lt1.state, tank3: leak}`."""
    grace: Duration = Duration(0)
    """How long after a fault's end an alarm still belongs to it."""
    ignore: Annotated[tuple[str, ...], one_or_more(str, or_none=True)] = UPKEEP
    """States that are no fault to detect, but in which an alarm is not false either. A fault that is still
    there afterwards is the same fault."""

    measured_in: ClassVar[str] = ""

    def measure(self, faults: list[Fault], false_alarms: int) -> float:
        raise NotImplementedError

    def suspect(self, ctx: Context) -> Signal:
        return Signal("", ctx.clock, "")

    def build(self, ctx: Context) -> ReadKpi:
        alarm, suspect = ctx.input(self.detector, key=("detector",)), self.suspect(ctx)
        truths, score, healthy = self._truths(ctx), Score(self.grace), (OK, *self.ignore)
        start, end = self.window(ctx)

        def note() -> None:
            faulty = [
                name
                for name, truth in truths.items()
                if (truth.value not in healthy if truth.is_text else is_true(truth.value))
            ]
            excused = [name for name, truth in truths.items() if truth.value in self.ignore]
            score.note(ctx.clock.now, is_true(alarm.value), suspect.value, faulty, excused)

        def read() -> tuple[float, str]:
            faults = [fault for fault in score.faults if start <= fault.start <= end]
            value = self.measure(faults, sum(start <= time <= end for time in score.false_alarms))
            return value if start <= ctx.clock.now else math.nan, self.measured_in

        ctx.follow([alarm, suspect, *truths.values()], note, phase=Phase.OBSERVE)
        return read

    def _truths(self, ctx: Context) -> dict[str, Signal]:
        if isinstance(self.faults, dict):
            return {name: ctx.input(at, key=("faults", name), text=None) for name, at in self.faults.items()}
        if isinstance(self.faults, str):
            return {self.faults: ctx.input(f"{self.faults}.state", key=("faults",), text=True)}
        return {
            name: ctx.input(f"{name}.state", key=("faults", index), text=True)
            for index, name in enumerate(self.faults)
        }


class DetectionDelay(DetectionKpi):
    """The time from a fault's beginning until the alarm is on, over the detected faults. NaN if none is."""

    statistic: Literal["mean", "max"] = "mean"
    """What to give of several faults' delays."""

    measured_in = "s"

    def measure(self, faults: list[Fault], false_alarms: int) -> float:
        delays = [(fault.detected - fault.start) / SECOND for fault in faults if fault.detected is not None]
        return max(delays, default=math.nan) if self.statistic == "max" else ratio(sum(delays), len(delays))


class DetectedFaults(DetectionKpi):
    """The number of faults during which the alarm was on at some time."""

    def measure(self, faults: list[Fault], false_alarms: int) -> float:
        return float(sum(fault.detected is not None for fault in faults))


class MissedFaults(DetectionKpi):
    """The number of faults that ended, or outlasted the run, without an alarm."""

    def measure(self, faults: list[Fault], false_alarms: int) -> float:
        return float(sum(fault.detected is None for fault in faults))


class FalseAlarms(DetectionKpi):
    """The number of times that the alarm rose while there was no fault."""

    faults: _Truths = ()
    """As for `detection_delay`. Without any, every alarm is false."""

    def measure(self, faults: list[Fault], false_alarms: int) -> float:
        return float(false_alarms)


class CorrectIsolation(DetectionKpi):
    """The share of the detected faults for which the detector's first suspect was right. NaN if none is.

    A suspect that has a fault of its own at the time does not count against the other faults.
    """

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if "." in self.detector:
            yield Problem("name the detector itself here, not one of its ports.", ("detector",))

    def suspect(self, ctx: Context) -> Signal:
        return ctx.input(f"{self.detector}.suspect", key=("detector",), text=True)

    def measure(self, faults: list[Fault], false_alarms: int) -> float:
        detected = [fault for fault in faults if fault.detected is not None]
        return ratio(sum(bool(fault.isolated) for fault in detected), len(detected))
