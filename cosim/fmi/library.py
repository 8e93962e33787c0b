"""FMUs' shared libraries in this process.

Each is loaded once and stays, since some FMUs crash after a thousand loads. An FMU that allows only one
instance gets a copy of its library for each, which is unloaded afterwards so that its globals start afresh.
"""

import _ctypes
import ctypes
import re
import shutil
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from cosim.base.cache import cached
from cosim.base.errors import InputError
from cosim.fmi.binaries import locate_binary
from cosim.fmi.description import Interface
from cosim.fmi.package import Package

_OPENMODELICA_KEY = "mmc_thread_data_key"
_loaded: dict[tuple[str, str, int], "Library"] = {}
_lock = threading.RLock()


class Library:
    """One loaded copy of an FMU's binary."""

    def __init__(self, path: Path, interface: Interface, key: tuple[str, str, int]) -> None:
        self.exclusive = "canBeInstantiatedOnlyOncePerProcess" in interface.capabilities
        self.spoilt = False
        """Whether an instance has reported a fatal error, after which no function may be called."""
        self._library, self._key = _load(path), key
        self._prefix = f"{interface.identifier}_"
        self._thread_key: int | None = None

    def function(self, name: str, result: Any = ctypes.c_int) -> Callable[..., Any]:
        """A function that takes its arguments unchecked, which is twice as fast: pass ctypes values."""
        for symbol in (name, self._prefix + name):  # sources may be compiled with the prefix
            if function := getattr(self._library, symbol, None):
                function.restype = result
                return function  # type: ignore[no-any-return]
        raise InputError(f"its binary lacks the function {name}. Export it again.")

    @contextmanager
    def instantiating(self) -> Iterator[None]:
        """Free the thread key that OpenModelica's runtime abandons whenever it makes an instance.

        A process has 1,024 of them. Once they are used up, loading another native library can abort it.
        """
        if sys.platform == "win32" or not hasattr(self._library, _OPENMODELICA_KEY):
            yield
            return
        current = ctypes.c_uint.in_dll(self._library, _OPENMODELICA_KEY)
        with _lock:
            before = current.value
            yield
            if current.value != before:
                if before == self._thread_key:
                    ctypes.CDLL(None).pthread_key_delete(before)
                self._thread_key = current.value

    def release(self) -> None:
        """Say that an instance has been freed."""
        if self.exclusive and not self.spoilt:
            with _lock:
                del _loaded[self._key]
                getattr(_ctypes, "FreeLibrary" if sys.platform == "win32" else "dlclose")(
                    self._library._handle
                )


def acquire(package: Package, interface: Interface) -> Library:
    """A library in which one more instance can be made."""
    with _lock:
        for copy in count():
            key = (package.folder.name, interface.identifier, copy)
            if key not in _loaded:
                break
            if not (_loaded[key].exclusive or _loaded[key].spoilt):
                return _loaded[key]
        folder, binary = locate_binary(package, interface)
        if copy:
            original = folder
            folder = cached("copies", str(key), lambda to: shutil.copytree(original, to, dirs_exist_ok=True))
        _loaded[key] = Library(folder / binary, interface, key)
        return _loaded[key]


def _load(path: Path, needed_by: tuple[Path, ...] = ()) -> ctypes.CDLL:
    """Load a library, after those beside it that it needs but does not find by itself."""
    tried = {path, *needed_by}
    while True:
        try:
            return ctypes.CDLL(str(path))
        except OSError as error:
            reason = str(error).replace(f"{path}: ", "")
        missing = re.match(r"(\S+): cannot open shared object|(?s:.*)Library not loaded: (\S+)", reason)
        if not missing:
            raise InputError(
                f"its binary {path.name} does not load: {reason}. Install the libraries that it needs, or "
                "export it again for this machine."
            )
        beside = path.with_name(Path(missing[1] or missing[2]).name)
        if beside in tried or not beside.is_file():
            raise InputError(
                f"it needs the shared library {beside.name}, which is not on this machine. Install that, or "
                "export the FMU with its libraries included."
            )
        tried.add(beside)
        _load(beside, (path, *needed_by))
