"""CVode, the stiff solver of SUNDIALS that FMPy ships, stepping one step at a time.

FMPy's own wrapper never frees its vectors, and cannot stop at a given time.
"""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from ctypes import CFUNCTYPE, byref, c_double, c_int, c_int64, c_void_p
from functools import cache
from typing import Any

from cosim.base.errors import InputError, RunError

Evaluate = Callable[[float, Any, Any], int]
"""From the time and a pointer to the states, fills a pointer. Above 0 is 'try again', and below 0 'stop'."""

_BDF, _ONE_STEP, _ROOT_FOUND = 2, 2, 2
_Callback = CFUNCTYPE(c_int, c_double, c_void_p, c_void_p, c_void_p)
_FAILURES = {
    -2: "the tolerance is too tight",
    -3: "no step is short enough to keep the error within the tolerance",
    -4: "its iteration does not converge; a derivative may be infinite or NaN",
}


@cache
def _function(name: str, result: Any = c_int) -> Any:
    try:
        from fmpy.sundials import libraries
    except OSError:
        raise InputError(
            "model exchange needs CVode, which FMPy has no binary of for this machine. Use co-simulation."
        ) from None
    found = (getattr(libraries, part) for part in dir(libraries) if part.startswith("sundials_"))
    function = next(library[name] for library in found if hasattr(library, name))
    function.restype = result
    return function


def _make(name: str, *arguments: Any) -> c_void_p:
    if address := _function(name, c_void_p)(*arguments):
        return c_void_p(address)
    raise RunError("there is not enough memory for the solver. Use co-simulation for a model this large.")


class _Contents(dict[int, Any]):
    """For the address of a vector, an argument that points to its numbers."""

    def __missing__(self, vector: int) -> Any:
        self[vector] = c_void_p.from_param(_function("N_VGetArrayPointer", c_void_p)(c_void_p(vector)))
        return self[vector]


class CVode:
    """Integrates `states`, and finds the indicators' roots. Call `restart` first and `close` last."""

    def __init__(self, count: int, derivatives: Evaluate, indicator_count: int, indicators: Evaluate) -> None:
        contents, length = _Contents(), c_int64(count)
        self._context = context = c_void_p()
        _function("SUNContext_Create")(0, byref(context))
        _function("SUNContext_ClearErrHandlers")(context)  # they print
        self._vectors = [_make("N_VNew_Serial", length, context) for _ in range(2)]
        self.states, self._absolute = (
            (c_double * count).from_address(_make("N_VGetArrayPointer", vector).value or 0)
            for vector in self._vectors
        )
        self.states[:] = [0.0] * count
        self._matrix = _make("SUNDenseMatrix", length, length, context)
        self._solver = _make("SUNLinSol_Dense", self._vectors[0], self._matrix, context)
        self._memory = memory = _make("CVodeCreate", _BDF, context)
        indicator_array = c_double * indicator_count

        def roots(time: float, x: int, z: int, _: object) -> int:
            status, values = indicators(time, contents[x], c_void_p(z)), indicator_array.from_address(z)
            for index, value in enumerate(values[:]):
                if not value:  # CVode would stop at an exact zero, which FMI counts as still below
                    values[index] = -1e-100
            return status

        self._callbacks = (
            _Callback(lambda time, x, dx, _: derivatives(time, contents[x], contents[dx])),
            _Callback(roots),
        )
        _function("CVodeInit")(memory, self._callbacks[0], c_double(0), self._vectors[0])
        _function("CVodeRootInit")(memory, indicator_count, self._callbacks[1])
        _function("CVodeSetLinearSolver")(memory, self._solver, self._matrix)
        _function("CVodeSetNoInactiveRootWarn")(memory)
        _function("CVodeSetMaxHnilWarns")(memory, -1)
        self._reached = c_double()
        self._stop_at, self._step = _function("CVodeSetStopTime"), _function("CVode")
        self._swallowed: list[BaseException] = []

    def restart(
        self, time: float, states: Sequence[float], nominals: Sequence[float], tolerance: float
    ) -> None:
        """Forget the past, and go on from `states`."""
        self.states[:] = [*states]
        self._absolute[:] = [tolerance * (abs(nominal) or 1) for nominal in nominals]
        _function("CVodeReInit")(self._memory, c_double(time), self._vectors[0])
        _function("CVodeSVtolerances")(self._memory, c_double(tolerance), self._vectors[1])

    def step(self, end: float) -> tuple[float, bool]:
        """Take one step, and evaluate nothing past `end`. The time reached, and whether that is a root."""
        limit = c_double(end)
        self._stop_at(self._memory, limit)
        flag = self._step(self._memory, limit, self._vectors[0], byref(self._reached), _ONE_STEP)
        if self._swallowed:
            raise self._swallowed.pop()
        if flag < 0:
            reason = _FAILURES.get(flag, f"the model cannot be evaluated (CVode's code {flag})")
            raise RunError(f"the solver stopped at t = {self._reached.value:.12g} s: {reason}.")
        return self._reached.value, flag == _ROOT_FOUND

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Within this block, `step` raises a Ctrl-C from within a callback, where ctypes would drop it."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return
        usual = sys.unraisablehook

        def keep(dropped: "sys.UnraisableHookArgs") -> None:
            if dropped.exc_value is None or type(dropped.exc_value) is not KeyboardInterrupt:
                usual(dropped)
            else:
                self._swallowed.append(dropped.exc_value)

        sys.unraisablehook = keep
        try:
            yield
        finally:
            sys.unraisablehook = usual

    def close(self) -> None:
        _function("CVodeFree", None)(byref(self._memory))
        _function("SUNLinSolFree")(self._solver)
        _function("SUNMatDestroy", None)(self._matrix)
        for vector in self._vectors:
            _function("N_VDestroy", None)(vector)
        _function("SUNContext_Free")(byref(self._context))
