"""What all detectors share: how they sample, and how their verdicts become an alarm."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, NamedTuple

from pydantic import Field

from cosim.base.durations import Period
from cosim.base.errors import Problem, suggest
from cosim.base.fields import ComponentName, Count, SignalName
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.kernel.signals import Signal


class Verdict(NamedTuple):
    """What a detector makes of one sample."""

    abnormal: bool
    suspect: str = ""
    """A component, or one of the detector's inputs."""


NORMAL = Verdict(False)
Judge = Callable[[list[float]], Verdict | None]
"""Takes the inputs' values, with NaN for one that is missing, infinite or stale. None means no evidence."""


class Detector(Component):
    """The base of detectors. A subclass's `build` declares its inputs and own ports, and calls `watch`.

    The main output and the port `alarm` are 0 or 1. The port `suspect` is the suspected component's name
    while the alarm is on, and otherwise empty. A detector that can validate a measurement gives it as the
    port `value`. Events: `alarm` and `suspect` (a change of mind), each with the suspect, and `clear`.
    """

    every: Period | None = None
    """The sampling period. By default, it samples whenever one of its inputs is updated."""
    alarm_after: Count = 1
    """The abnormal samples in a row that raise the alarm."""
    clear_after: Count | Literal["never"] = 1
    """The normal samples in a row that clear the alarm. With `never`, only `reset` does."""
    reset: SignalName | None = None
    """Whenever this signal rises, the alarm clears and the detector starts afresh: a button, or a count of
    finished repairs."""
    on_missing: Literal["hold", "alarm"] = "hold"
    """A sample that cannot be judged, since an input is NaN or stale, leaves the alarm and its counts as they
    are. With `alarm`, every sample that lacks an input is abnormal, and that input is the suspect."""
    suspects: dict[str, ComponentName] = Field(default_factory=dict)
    """Whom to name in place of the detector's own suspects: `{uplink: lt1}` for the sensor behind a link. A
    key may also be an input, as in `{rtu.level: lt1}`, where one component gives several."""

    def problems(self) -> Iterable[Problem]:
        if self.on_missing == "alarm" and not self.every:
            message = "a silent input causes no sample, so this needs a sampling period. Add `every`."
            yield Problem(message, ("on_missing",))

    def watch(
        self,
        ctx: Context,
        inputs: Sequence[Signal],
        judge: Judge,
        *,
        suspects: Iterable[str] = (),
        restart: Callable[[], object] = lambda: None,
    ) -> "Alarm":
        """Have `judge` called at each sample. It may name any of `suspects` or `inputs`.

        `restart` is called on a `reset`, and should forget what the fault has left in the detector's state.
        """
        alarm = Alarm(ctx, self, [*suspects, *(signal.name for signal in inputs if signal.used)])
        strict = self.on_missing == "alarm"

        def sample() -> None:
            values = [value if math.isfinite(value := signal.fresh) else math.nan for signal in inputs]
            verdict = judge(values)
            if strict and (lacking := [s for s, value in zip(inputs, values, strict=True) if value != value]):
                verdict = Verdict(True, lacking[0].name)
            if verdict is not None:
                alarm.hear(verdict)

        def start_afresh() -> None:
            alarm.clear()
            restart()

        reads = list(inputs)
        if self.reset:
            reads.append(_on_rise(ctx, ctx.input(self.reset, key=("reset",)), start_afresh))
        if self.every:
            ctx.every(self.every, sample, reads=reads)
        else:
            ctx.follow(inputs, sample, reads=reads, initially=False)
        return alarm


class Alarm:
    """The ports and events of one detector in one run. The ports are updated only when they change."""

    def __init__(self, ctx: Context, detector: Detector, suspects: Sequence[str]) -> None:
        self.on = False
        owners, given = {name: name.partition(".")[0] for name in suspects}, detector.suspects
        self._names = {name: given.get(name) or given.get(owner, owner) for name, owner in owners.items()}
        known = {*owners, *owners.values()}
        for name in sorted(given.keys() - known):
            ctx.problem(f"this detector never suspects '{name}'.{suggest(name, known)}", "suspects", name)
        self._flags = ctx.output(initial=0.0), ctx.output("alarm", initial=0.0)
        self._suspect = ctx.output("suspect", initial="", labels=("", *dict.fromkeys(self._names.values())))
        self._log = ctx.log
        clear_after = math.inf if detector.clear_after == "never" else detector.clear_after
        self._needed = {False: detector.alarm_after, True: clear_after}
        self._contrary = 0

    def hear(self, verdict: Verdict) -> None:
        """Take one sample's verdict."""
        self._contrary = 0 if verdict.abnormal == self.on else self._contrary + 1
        suspect = self._names.get(verdict.suspect, verdict.suspect)
        if self._contrary >= self._needed[self.on]:
            self._turn(not self.on, "" if self.on else suspect)
        elif self.on and verdict.abnormal and suspect and suspect != self._suspect.value:
            self._suspect.set(suspect)
            self._log("suspect", suspect)

    def clear(self) -> None:
        self._contrary = 0
        if self.on:
            self._turn(False, "")

    def _turn(self, on: bool, suspect: str) -> None:
        self.on, self._contrary = on, 0
        for flag in self._flags:
            flag.set(float(on))
        self._suspect.set(suspect)
        self._log("alarm" if on else "clear", suspect)


def _on_rise(ctx: Context, button: Signal, run: Callable[[], None]) -> Signal:
    """Call `run` as `button` rises. A task that reads the returned signal comes after that in an instant."""
    level, handled = 0.0, Signal(f"{ctx.name}.reset", ctx.clock)

    def look() -> None:
        nonlocal level
        if button.value > level:
            run()
        level = level if math.isnan(button.value) else button.value

    ctx.follow([button], look, reads=[button], writes=[handled])
    return handled
