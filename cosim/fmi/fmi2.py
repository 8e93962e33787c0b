"""The calls in which FMI 2 differs from FMI 3."""

import ctypes
import sys
from ctypes import Structure, byref, c_double, c_int, c_void_p, cast
from functools import cache
from pathlib import Path
from typing import Any

from cosim.fmi.instance import DISCARD, FATAL, WARNING, Instance, Update
from cosim.fmi.messages import Callbacks, fmi2_logger
from cosim.fmi.runner import Step
from cosim.fmi.variables import TYPE_CODES

_LAST_SUCCESSFUL_TIME, _TERMINATED = 2, 3
_NAMES = {
    **{verb + "Float64": verb + "Real" for verb in ("Get", "Set")},
    **{verb + "Int32": verb + "Integer" for verb in ("Get", "Set")},
    "GetContinuousStateDerivatives": "GetDerivatives",
    "UpdateDiscreteStates": "NewDiscreteStates",
}


class _EventInfo(Structure):
    _fields_ = (
        *((name, c_int) for name in ("again", "ended", "new_nominals", "new_states", "has_next_time")),
        ("next_time", c_double),
    )


@cache
def _allocator() -> tuple[c_void_p, c_void_p]:
    runtime = ctypes.CDLL("msvcrt" if sys.platform == "win32" else None)
    return cast(runtime.calloc, c_void_p), cast(runtime.free, c_void_p)


class Fmi2(Instance):
    PREFIX = "fmi2"
    NAMES = _NAMES
    CODES = TYPE_CODES | {"Boolean": "i"}

    def _instantiate(self, resources: Path) -> int | None:
        # The FMU may keep these pointers.
        self._callbacks = Callbacks(fmi2_logger(), *_allocator(), None, self.inbox.number)
        self._texts = self.description.token.encode(), resources.as_uri().encode()
        kind, debug = int(self.setup.kind == "cs"), int(self.setup.debug)
        return self.create(
            "Instantiate", self.inbox.name, kind, *self._texts, byref(self._callbacks), 0, debug
        )

    def _enter_initialisation(self) -> None:
        tolerance, stop = self.setup.tolerance, c_double(self.setup.stop_time)
        self.call("SetupExperiment", int(bool(tolerance)), c_double(tolerance or 0), c_double(0), 1, stop)
        self.call("EnterInitializationMode")

    def _counts(self, values: int) -> tuple[Any, ...]:
        return ()

    def stepper(self) -> Step:
        start, length, library = c_double(), c_double(), self._library
        do_step = self.bind("DoStep", start, length, c_int.from_param(1))

        def step(time: float, span: float) -> float | None:
            start.value, length.value = time, span
            status = FATAL if library.spoilt else do_step()
            return self._cut_short(status, time) if status else None

        return step

    def _cut_short(self, status: int, time: float) -> float | None:
        if status != DISCARD:
            self.check(status, "DoStep")
            return None
        ended, reached = c_int(), c_double(time)
        answered = self.bind("GetBooleanStatus", _TERMINATED, byref(ended))()
        if answered <= DISCARD:
            answered = max(answered, self.bind("GetRealStatus", _LAST_SUCCESSFUL_TIME, byref(reached))())
        if answered > DISCARD or not ended.value:
            known = f" It got as far as t = {reached.value:.12g} s." if answered <= WARNING else ""
            self._library.spoilt |= answered == FATAL
            self.check(status, "DoStep", f"{known} Try a shorter `step`.")
        return reached.value

    def update(self) -> Update:
        info = _EventInfo()
        self.call("UpdateDiscreteStates", byref(info))
        return Update(bool(info.again), bool(info.ended), info.next_time if info.has_next_time else None)
