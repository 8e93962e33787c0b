"""An instance of an FMU in this process: what FMI 2 and 3 have in common.

The C functions are called directly, with buffers and arguments that are made once, since a wrapper would cost
more than a small model's step.
"""

import ctypes
import struct
from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable, Mapping, Sequence
from ctypes import c_char_p, c_size_t, c_uint, c_void_p
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

from cosim.base.errors import InputError, RunError
from cosim.fmi.library import acquire
from cosim.fmi.messages import Inbox, Log
from cosim.fmi.package import about
from cosim.fmi.resources import plain_path
from cosim.fmi.runner import Read, Setup, Step, Write
from cosim.fmi.variables import TYPE_CODES, Value, Variable

WARNING, DISCARD, ERROR, FATAL = 1, 2, 3, 4
_STATUSES = {DISCARD: "Discard", ERROR: "Error", FATAL: "Fatal"}
_COMPLAINTS = ("logStatusWarning", "logStatusDiscard", "logStatusError", "logStatusFatal")


class Update(NamedTuple):
    """What one round of an event iteration asks for."""

    again: bool
    ended: bool
    next_time: float | None


class _Block(NamedTuple):
    """Variables of one type, with the call that moves them between the FMU and `buffer`."""

    name: str
    call: Callable[[], int]
    buffer: Any
    places: list[int]
    """Where each variable lies in the buffer."""


def pointer(buffer: "array[Any]") -> Any:
    """An argument that points into `buffer`, and keeps it alive."""
    return ctypes.byref((ctypes.c_char * (len(buffer) * buffer.itemsize)).from_buffer(buffer))


def size(count: int) -> Any:
    """A `size_t` argument."""
    return c_size_t.from_param(count)


def references(variables: Sequence[Variable]) -> tuple[Any, Any]:
    """The two arguments that name these variables."""
    return ctypes.byref((c_uint * len(variables))(*(item.reference for item in variables))), size(
        len(variables)
    )


class Instance(ABC):
    """A `Runner` for co-simulation, and the calls that model exchange is made of."""

    PREFIX: ClassVar[str]
    NAMES: ClassVar[Mapping[str, str]] = {}
    """This version's names of functions, where they differ from FMI 3's."""
    CODES: ClassVar[Mapping[str, str]] = TYPE_CODES

    def __init__(self, setup: Setup, log: Log) -> None:
        self.setup, self.description = setup, setup.package.description
        self.inbox = Inbox(setup.component, log)
        self._initialised = self._failed = self._freed = False
        self._arrays: dict[int, list[Value]] = {}
        with about(setup.package.label):
            self._library = acquire(setup.package, setup.interface)
            try:
                with self._library.instantiating():
                    self._handle = c_void_p.from_param(self._created())
            except InputError:
                self._library.release()
                raise
        wanted = [name.encode() for name in _COMPLAINTS if name in self.description.log_categories]
        if wanted and not setup.debug:  # some FMUs say why they failed only when asked to
            self.bind("SetDebugLogging", 1, size(len(wanted)), (c_char_p * len(wanted))(*wanted))()

    def _created(self) -> int:
        if address := self._instantiate(plain_path(self.setup.package.folder / "resources")):
            return address
        raise InputError(f"it refused to start.{self._said()} Check what it needs, such as a licence.")

    @abstractmethod
    def _instantiate(self, resources: Path) -> int | None: ...

    @abstractmethod
    def _enter_initialisation(self) -> None: ...

    @abstractmethod
    def _counts(self, values: int) -> tuple[Any, ...]:
        """The argument that follows a buffer of values, if this version has one."""

    @abstractmethod
    def stepper(self) -> Step: ...

    @abstractmethod
    def update(self) -> Update:
        """Run one round of an event iteration."""

    # Calls

    def function(self, name: str, result: Any = ctypes.c_int) -> Callable[..., Any]:
        return self._library.function(self.PREFIX + self.NAMES.get(name, name), result)

    def create(self, name: str, *arguments: Any) -> int | None:
        address: int | None = self.function(name, c_void_p)(*arguments)
        return address

    def bind(self, name: str, *arguments: Any) -> Callable[..., int]:
        """The function, with this instance and these arguments filled in."""
        with about(self.setup.package.label):
            return partial(self.function(name), self._handle, *arguments)

    def call(self, name: str, *arguments: Any) -> None:
        self.check(FATAL if self._library.spoilt else self.function(name)(self._handle, *arguments), name)

    def check(self, status: int, name: str, advice: str = "") -> None:
        """Raise the error that `status` stands for, if it is one."""
        if 0 <= status <= WARNING:
            return
        self._failed = True
        self._library.spoilt |= status == FATAL
        fact = f"{self.PREFIX}{self.NAMES.get(name, name)} returned {_STATUSES.get(status, status)}."
        raise RunError(
            f"{fact}{self._said() or ' The FMU gave no reason; `debug: true` may get one.'}{advice}"
        )

    def _said(self) -> str:
        said = " | ".join(self.inbox.complaints)
        return f" The FMU said: {said.rstrip('.')}." if said else ""

    # Life cycle

    def begin(self, values: Mapping[Variable, Value]) -> None:
        def write(wanted: Callable[[str], bool]) -> None:
            if chosen := [variable for variable in values if wanted(variable.causality)]:
                self.writer(chosen)([values[variable] for variable in chosen])

        if any(variable.causality == "structuralParameter" for variable in values):
            self.call("EnterConfigurationMode")
            write(lambda causality: causality == "structuralParameter")
            self.call("ExitConfigurationMode")
        write(lambda causality: causality not in ("structuralParameter", "input"))
        self._enter_initialisation()
        write(lambda causality: causality == "input")

    def initialise(self) -> bool:
        self.call("ExitInitializationMode")
        self._initialised = True
        return False

    def close(self) -> None:
        if self._freed:
            return
        self._freed = True
        if self._initialised and not self._failed and not self._library.spoilt:
            # The results stand whatever this returns, and the FMU's complaint is among the events.
            self._library.spoilt |= self.bind("Terminate")() == FATAL
        if not self._library.spoilt:
            self.function("FreeInstance", None)(self._handle)
            self._library.release()

    # Values

    def reader(self, variables: Sequence[Variable]) -> Read:
        if any(variable.type != variables[0].type for variable in variables) or not variables:
            groups = [(self.reader([variables[at] for at in group]), group) for group in _by_type(variables)]
            return partial(_gather, groups, len(variables))
        name, get, buffer, places = self._block("Get", variables)
        library, check, kind = self._library, self.check, variables[0].type

        def read_reals() -> list[Value]:
            if status := FATAL if library.spoilt else get():
                check(status, name)
            return buffer.tolist()  # type: ignore[no-any-return]

        def read() -> list[Value]:
            check(FATAL if library.spoilt else get(), name)
            if kind == "String":
                return [(buffer[place] or b"").decode(errors="replace") for place in places]
            return [float(buffer[place] != 0 if kind == "Boolean" else buffer[place]) for place in places]

        return read_reals if kind == "Float64" and places == list(range(len(buffer))) else read

    def writer(self, variables: Sequence[Variable]) -> Write:
        if any(variable.type != variables[0].type for variable in variables) or not variables:
            groups = [(self.writer([variables[at] for at in group]), group) for group in _by_type(variables)]
            return partial(_scatter, groups)
        name, put, buffer, places = self._block("Set", variables)
        library, check = self._library, self.check
        pack = struct.Struct(f"{len(buffer)}d").pack_into

        def write_reals(values: Sequence[Value]) -> None:
            pack(buffer, 0, *values)
            if status := FATAL if library.spoilt else put():
                check(status, name)

        def write(values: Sequence[Value]) -> None:
            wholes = {}  # an array is always set whole, so its other elements are written as they were
            for variable, place, value in zip(variables, places, values, strict=True):
                if variable.array and variable.reference not in self._arrays:
                    self._arrays[variable.reference] = list(variable.array)
                whole = self._arrays[variable.reference] if variable.array else [value]
                whole[variable.index] = value
                wholes[place - variable.index] = whole
            for start, whole in wholes.items():
                for place, value in enumerate(whole, start):
                    buffer[place] = value.encode(errors="replace") if isinstance(value, str) else value
            check(FATAL if library.spoilt else put(), name)

        return write_reals if all(item.type == "Float64" and not item.array for item in variables) else write

    def _block(self, verb: str, variables: Sequence[Variable]) -> _Block:
        kind, length, distinct = variables[0].type, 0, []
        starts: dict[int, int] = {}
        for variable in variables:
            if variable.reference not in starts:
                starts[variable.reference] = length
                length += len(variable.array) or 1
                distinct.append(variable)
        buffer: Any = (c_char_p * length)() if kind == "String" else array(self.CODES[kind], [0]) * length
        values = buffer if kind == "String" else pointer(buffer)
        call = self.bind(verb + kind, *references(distinct), values, *self._counts(length))
        return _Block(verb + kind, call, buffer, [starts[item.reference] + item.index for item in variables])

    def derivative(self, unknowns: Sequence[Variable], known: Variable) -> list[float]:
        """The partial derivatives of scalars with respect to one, from the FMU's own directional ones."""
        result, seed = array("d", [0]) * len(unknowns), array("d", [1])
        self.call(
            "GetDirectionalDerivative",
            *references(unknowns),
            *references([known]),
            pointer(seed),
            *self._counts(1),
            pointer(result),
            *self._counts(len(result)),
        )
        return result.tolist()


def _by_type(variables: Sequence[Variable]) -> list[list[int]]:
    groups: dict[str, list[int]] = {}
    for at, variable in enumerate(variables):
        groups.setdefault(variable.type, []).append(at)
    return list(groups.values())


def _gather(groups: Sequence[tuple[Read, list[int]]], count: int) -> list[Value]:
    values: list[Value] = [0.0] * count
    for read, group in groups:
        for at, value in zip(group, read(), strict=True):
            values[at] = value
    return values


def _scatter(groups: Sequence[tuple[Write, list[int]]], values: Sequence[Value]) -> None:
    for write, group in groups:
        write([values[at] for at in group])
