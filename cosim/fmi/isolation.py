"""An FMU in a child process, where a crash or a hang is an error like any other."""

import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import weakref
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from time import monotonic
from typing import Any

from cosim.base.errors import RunError
from cosim.fmi.binaries import locate_binary
from cosim.fmi.child import Request, take_printed
from cosim.fmi.messages import Log
from cosim.fmi.package import about
from cosim.fmi.runner import Read, Setup, Step, Write
from cosim.fmi.variables import Value, Variable

START_SECONDS = 60
"""The time that Python gets to start, and the FMU to load, beyond the timeout."""


class _Process:
    """The child, and a thread that kills it when its `deadline` passes."""

    def __init__(self) -> None:
        self.console = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - `close` closes it
        self.popen = subprocess.Popen(
            [sys.executable, "-P", "-m", "cosim.fmi.child", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self.console,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,  # Ctrl-C is for the parent, which then ends the child
        )
        self.deadline, self.timed_out = math.inf, False
        self._owner, self._closed = os.getpid(), threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def _watch(self) -> None:
        while not self._closed.wait(0.1):
            if monotonic() > self.deadline:
                self.timed_out = True
                self.kill()
                return

    def kill(self) -> None:
        if self.popen.returncode is None:
            with suppress(OSError):
                if sys.platform == "win32":
                    self.popen.kill()
                else:
                    os.killpg(self.popen.pid, signal.SIGKILL)

    def close(self) -> None:
        if os.getpid() != self._owner:  # a forked copy
            return
        self._closed.set()
        self.kill()
        with suppress(OSError), self.console, self.popen:
            pass


class Child:
    """Calls into a new process. Each gets `timeout` seconds."""

    def __init__(self, timeout: float, log: Log) -> None:
        self._process, self._timeout, self._log = _Process(), timeout, log
        self.close = weakref.finalize(self, self._process.close)
        self._waiting: list[Request] = []
        self._grace = START_SECONDS

    def tell(self, key: str | int, *arguments: Any) -> None:
        """Make a request whose result is not needed. It goes with the next one."""
        self._waiting.append((key, arguments))

    def ask(self, key: str | int, *arguments: Any) -> Any:
        process, requests, self._waiting = self._process, [*self._waiting, (key, arguments)], []
        assert process.popen.stdin and process.popen.stdout
        process.deadline, self._grace = monotonic() + self._timeout + self._grace, 0
        try:
            process.popen.stdin.write(pickle.dumps(requests))
            process.popen.stdin.flush()
            result, failure, events = pickle.load(process.popen.stdout)
        except BaseException as error:  # whatever it is, no further answer can be trusted
            try:
                if isinstance(error, EOFError | OSError | pickle.UnpicklingError):
                    raise RunError(self._obituary()) from None
                raise
            finally:
                self.close()
        process.deadline = math.inf
        for event in events:
            self._log(*event)
        if failure:
            raise failure
        return result

    def _obituary(self) -> str:
        process = self._process
        with suppress(subprocess.TimeoutExpired):
            process.popen.wait(2)
        last = take_printed(process.console.fileno())[-3:]
        printed = f" It printed: {' | '.join(last)[-1000:]}" if last else ""
        if process.timed_out:
            fix = "If it is only slow, raise `timeout`."
            return f"the FMU hangs: it gave no answer in {self._timeout:g} s, and was ended. {fix}{printed}"
        code = process.popen.returncode or 0
        how = signal.strsignal(-code) if code < 0 else f"its process exited with status {code}"
        return f"the FMU crashed ({how}).{printed}"


def call_isolated(timeout: float, function: Callable[..., Any], *arguments: Any) -> Any:
    """`function(*arguments)`, in a process of its own."""
    child = Child(timeout, lambda *_: None)
    try:
        return child.ask("call", function, *arguments)
    finally:
        child.close()


class Isolated:
    """A `Runner` that stands for one in a child process."""

    def __init__(self, setup: Setup, log: Log, timeout: float) -> None:
        with about(setup.package.label):
            locate_binary(setup.package, setup.interface)  # compiling may take longer than the timeout
        self._child = child = Child(timeout, log)
        try:
            child.ask("launch", setup)
        except BaseException:
            child.close()
            raise

    def begin(self, values: Mapping[Variable, Value]) -> None:
        self._child.ask("begin", values)

    def initialise(self) -> bool:
        return bool(self._child.ask("initialise"))

    def reader(self, variables: Sequence[Variable]) -> Read:
        return partial(self._child.ask, self._child.ask("reader", variables))

    def writer(self, variables: Sequence[Variable]) -> Write:
        number = self._child.ask("writer", variables)
        return lambda values: self._child.tell(number, list(values))

    def stepper(self) -> Step:
        return partial(self._child.ask, self._child.ask("stepper"))

    def close(self) -> None:
        try:
            if self._child.close.alive:
                self._child.ask("close")
        finally:
            self._child.close()
