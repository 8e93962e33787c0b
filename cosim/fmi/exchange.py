"""Model exchange: the FMU gives the equations, and cosim integrates them and handles their events."""

import math
from collections.abc import Callable, Mapping, Sequence
from ctypes import byref, c_double, c_int, memset
from typing import Any

from cosim.base.errors import RunError
from cosim.fmi.cvode import CVode, Evaluate
from cosim.fmi.instance import DISCARD, WARNING, Instance, size
from cosim.fmi.runner import Read, Step, Write
from cosim.fmi.variables import Value, Variable

DEFAULT_TOLERANCE = 1e-6
MAX_EVENT_ROUNDS = 1000
MAX_SOLVER_STEPS = 500_000
"""Within one communication step."""


class Equations:
    """An initialised model-exchange instance, which is either at an event or in continuous time."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.count = instance, len(instance.description.states)
        self.at_event = True
        self.next_time = math.inf
        """The next time event."""

    def enter_event(self) -> None:
        if not self.at_event:
            self.instance.call("EnterEventMode")
            self.at_event = True

    def leave_event(self) -> bool:
        """Iterate until the discrete states settle. True if the FMU ends the simulation instead."""
        for _ in range(MAX_EVENT_ROUNDS):
            update = self.instance.update()
            if update.ended:
                return True
            if not update.again:
                self.next_time = math.inf if update.next_time is None else update.next_time
                self.instance.call("EnterContinuousTimeMode")
                self.at_event = False
                return False
        raise RunError(f"an event has not settled after {MAX_EVENT_ROUNDS} rounds. Check the model's logic.")

    def vector(self, name: str) -> list[float]:
        """What one of the FMU's getters gives that has a number for each state."""
        values = (c_double * self.count)()
        if values:
            self.instance.call(name, values, size(len(values)))
        return list(values)

    def set_states(self, states: Sequence[float]) -> None:
        if self.count:
            self.instance.call("SetContinuousStates", (c_double * self.count)(*states), size(self.count))


class ModelExchange:
    """A `Runner`. The solver restarts only at events, and an input that changes is one."""

    def __init__(self, instance: Instance) -> None:
        states, indicators = len(instance.description.states), instance.description.event_indicators
        self._refusal: tuple[int, str] | None = None
        self._instance = instance
        self._equations = Equations(instance)
        self._initialised, self._time = False, c_double()
        self._set_time, self._length = instance.bind("SetTime", self._time), size(states)
        self._set_states: Callable[..., int] = (
            instance.bind("SetContinuousStates") if states else lambda *_: 0
        )
        # FMI 2's flags are ints and FMI 3's bools; on a little-endian machine, an int serves as either.
        self._wants_event, self._wants_end = c_int(), c_int()
        self._completed = instance.bind(
            "CompletedIntegratorStep", 1, byref(self._wants_event), byref(self._wants_end)
        )
        derivatives = self._evaluator("GetContinuousStateDerivatives", states) if states else _standing_still
        roots = self._evaluator("GetEventIndicators", indicators)
        self._solver = CVode(states or 1, derivatives, indicators, roots)

    def _evaluator(self, name: str, length: int) -> Evaluate:
        get, filled = self._instance.bind(name), size(length)
        now, set_time, set_states, states = self._time, self._set_time, self._set_states, self._length

        def evaluate(time: float, x: Any, result: Any) -> int:
            if self._refusal:
                return -1
            now.value = time
            status = set_time()
            if status <= WARNING and (status := set_states(x, states)) <= WARNING:
                status = get(result, filled)
            if status > DISCARD:
                self._refusal = status, name
                return -1
            return int(status == DISCARD)

        return evaluate

    def begin(self, values: Mapping[Variable, Value]) -> None:
        self._instance.begin(values)

    def initialise(self) -> bool:
        self._instance.initialise()
        self._initialised = True
        return self._resume(0.0)

    def reader(self, variables: Sequence[Variable]) -> Read:
        return self._instance.reader(variables)

    def writer(self, variables: Sequence[Variable]) -> Write:
        put = self._instance.writer(variables)

        def write(values: Sequence[Value]) -> None:
            if self._initialised:
                self._equations.enter_event()
            put(values)

        return write

    def stepper(self) -> Step:
        return self._step

    def _step(self, time: float, span: float) -> float | None:
        end = time + span
        if self._equations.at_event and self._resume(self._time.value):
            return time
        time = self._time.value
        with self._solver.interruptible():
            for _ in range(MAX_SOLVER_STEPS):
                if _reached(time, end) and not _reached(time, self._equations.next_time):
                    return None
                time, is_event = self._integrate(time, end)
                if self._wants_end:
                    return time
                if is_event:
                    self._equations.enter_event()
                    if self._resume(time):
                        return time
        raise RunError(_STALLED.format(MAX_SOLVER_STEPS, time))

    def _integrate(self, time: float, end: float) -> tuple[float, bool]:
        """One step of the solver towards `end`: the time reached, and whether an event is due there."""
        instance, due = self._instance, self._equations.next_time
        limit, at_root = due if _reached(end, due) else end, False
        if _reached(time, limit):
            time = max(time, limit)
        else:
            try:
                time, at_root = self._solver.step(limit)
            except RunError:
                if self._refusal:
                    instance.check(*self._refusal)
                raise
        self._time.value = time
        instance.check(self._set_time(), "SetTime")
        instance.check(self._set_states(self._solver.states, self._length), "SetContinuousStates")
        instance.check(self._completed(), "CompletedIntegratorStep")
        return time, at_root or time >= due or bool(self._wants_event)

    def _resume(self, time: float) -> bool:
        """Finish the event at `time`, and restart the solver there. True if the FMU ends the simulation."""
        equations, setup = self._equations, self._instance.setup
        if equations.leave_event():
            return True
        if equations.next_time <= time:  # some FMUs go on naming the event that has just been handled
            equations.next_time = math.inf
        tolerance = setup.tolerance or DEFAULT_TOLERANCE
        states, nominals = map(equations.vector, ("GetContinuousStates", "GetNominalsOfContinuousStates"))
        self._solver.restart(time, states or [0.0], nominals or [1.0], tolerance)
        return False

    def close(self) -> None:
        self._solver.close()
        self._instance.close()


def _standing_still(_time: float, _x: Any, derivative: Any) -> int:
    """The one state that CVode is given where the model has none."""
    memset(derivative, 0, 8)
    return 0


def _reached(time: float, other: float) -> bool:
    """Whether `time` is at or past `other`, but for rounding."""
    return other - time <= 1e-14 * time


_STALLED = (
    "the solver has taken {:,} steps, and got only to t = {:.12g} s. Check whether the model chatters there. "
    "If it is only fast, shorten `step`."
)
