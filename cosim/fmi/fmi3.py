"""The calls in which FMI 3 differs from FMI 2."""

import os
from ctypes import byref, c_bool, c_double, c_void_p
from pathlib import Path
from typing import Any

from cosim.base.errors import RunError
from cosim.fmi.instance import DISCARD, FATAL, Instance, Update, size
from cosim.fmi.messages import FMI3_LOGGER
from cosim.fmi.runner import Step

MAX_EARLY_RETURNS = 100_000


def _pointers(*values: c_bool | c_double) -> list[Any]:
    return [byref(value) for value in values]


class Fmi3(Instance):
    PREFIX = "fmi3"

    def _instantiate(self, resources: Path) -> int | None:
        # The FMU may keep these pointers.
        self._texts = self.description.token.encode(), os.fsencode(resources) + os.sep.encode()
        no = c_bool(False)
        common = (self.inbox.name, *self._texts, no, c_bool(self.setup.debug))
        logging = (c_void_p(self.inbox.number), FMI3_LOGGER)
        if self.setup.kind == "me":
            return self.create("InstantiateModelExchange", *common, *logging)
        # Without event mode, early return or intermediate updates.
        return self.create("InstantiateCoSimulation", *common, no, no, None, size(0), *logging, None)

    def _enter_initialisation(self) -> None:
        tolerance = c_bool(bool(self.setup.tolerance)), c_double(self.setup.tolerance or 0)
        self.call(
            "EnterInitializationMode", *tolerance, c_double(0), c_bool(True), c_double(self.setup.stop_time)
        )

    def _counts(self, values: int) -> tuple[Any, ...]:
        return (size(values),)

    def stepper(self) -> Step:
        start, length, reached, library = c_double(), c_double(), c_double(), self._library
        event, ended, early = c_bool(), c_bool(), c_bool()
        do_step = self.bind("DoStep", start, length, c_bool(True), *_pointers(event, ended, early, reached))

        def step(time: float, span: float) -> float | None:
            start.value, length.value, reached.value = time, span, time + span
            status = FATAL if library.spoilt else do_step()
            return complete(status, time + span) if status or ended or early else None

        def complete(status: int, end: float) -> float | None:
            for _ in range(MAX_EARLY_RETURNS):
                if ended and status <= DISCARD:
                    return reached.value
                self.check(status, "DoStep", " Try a shorter `step`." if status == DISCARD else "")
                returned_early, early.value = early.value, False
                if not returned_early or end - reached.value <= 1e-13 * end:
                    return None
                start.value, length.value = reached.value, end - reached.value
                status = do_step()
            raise RunError(f"the FMU keeps returning early, at t = {reached.value:.12g} s. Check its events.")

        return step

    def update(self) -> Update:
        again, ended, new_nominals, new_states, has_next_time = (c_bool() for _ in range(5))
        next_time = c_double()
        self.call(
            "UpdateDiscreteStates",
            *_pointers(again, ended, new_nominals, new_states, has_next_time, next_time),
        )
        return Update(again.value, ended.value, next_time.value if has_next_time else None)
