"""FMUs' log messages, each delivered to the instance that it came from."""

import re
import shutil
from collections import deque
from collections.abc import Callable
from ctypes import CDLL, CFUNCTYPE, Structure, byref, c_char_p, c_int, c_void_p, cast
from functools import cache
from itertools import count
from weakref import WeakValueDictionary

from cosim.base.cache import cached, digest
from cosim.modelica.compiler import fmi_headers, host_platform

Log = Callable[[str, str], None]
"""Takes an event and its detail."""

MAX_MESSAGES = 1000
MAX_LENGTH = 2000

_EVENTS = {0: "log", 1: "warning", 2: "warning", 3: "error", 4: "error"}
_numbers = count(1)
_inboxes: "WeakValueDictionary[bytes | int, Inbox]" = WeakValueDictionary()


class Inbox:
    """Where one instance's messages go. Its `number` and `name` are unique within the process."""

    def __init__(self, component: str, log: Log) -> None:
        self.number = next(_numbers)
        self.name = f"{re.sub(r'[^A-Za-z0-9]', '_', component)}_fmu{self.number}".encode()
        self.complaints: deque[str] = deque(maxlen=3)
        """The last warnings and errors."""
        self._component, self._log, self._count = component, log, 0
        _inboxes[self.name] = _inboxes[self.number] = self

    def receive(self, status: int, message: bytes | None) -> None:
        text = (message or b"").replace(self.name, self._component.encode()).decode(errors="replace")
        text = " ".join(text[:MAX_LENGTH].split())
        if status and text and text not in self.complaints:
            self.complaints.append(text)
        self._count += 1
        if self._count <= MAX_MESSAGES:
            self._log(_EVENTS.get(status, "log"), text)
        elif self._count == MAX_MESSAGES + 1:
            self._log("warning", f"The FMU has sent {MAX_MESSAGES} messages. Further ones are dropped.")


def _deliver(number: int, name: bytes, status: int, _category: bytes, message: bytes | None) -> None:
    if inbox := _inboxes.get(name or b"") or _inboxes.get(number or 0):
        inbox.receive(status, message)


_FMI2_LOGGER = CFUNCTYPE(None, c_void_p, c_char_p, c_int, c_char_p, c_char_p)(_deliver)
FMI3_LOGGER = CFUNCTYPE(None, c_void_p, c_int, c_char_p, c_char_p)(
    lambda number, status, category, message: _deliver(number, b"", status, category, message)
)


class Callbacks(Structure):
    """FMI 2's `fmi2CallbackFunctions`."""

    _fields_ = tuple((name, c_void_p) for name in ("logger", "allocate", "free", "finished", "environment"))


@cache
def fmi2_logger() -> int | None:
    """The address of a logger that fills in printf's arguments, which ctypes cannot pass to Python.

    FMPy's proxy does that, but keeps one global callback. So this loads a copy of its own.
    """
    host, callbacks = host_platform(), Callbacks(cast(_FMI2_LOGGER, c_void_p))
    proxy = fmi_headers().parent / "logging" / host.fmi2_folder / f"logging{host.suffix}"
    try:
        folder = cached("logger", digest(proxy), lambda folder: shutil.copy(proxy, folder))
        CDLL(str(folder / proxy.name)).addLoggerProxy(byref(callbacks))
    except OSError:
        pass  # FMPy has no proxy for this machine, so messages keep their placeholders
    return callbacks.logger  # type: ignore[no-any-return]
