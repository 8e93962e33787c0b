"""The process in which an isolated FMU runs. It answers its parent's requests, and never outlives it."""

import ctypes
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from queue import SimpleQueue
from typing import IO, Any, NoReturn

from cosim.base.errors import CosimError, RunError, explain
from cosim.fmi.launch import launch
from cosim.fmi.messages import MAX_MESSAGES
from cosim.fmi.runner import Setup

MAX_PRINTED = 2**16
"""The bytes of console output that are kept from one request."""

Request = tuple[str | int, tuple[Any, ...]]
"""A function's name, or the number under which it was returned, and its arguments."""


class _Host:
    def __init__(self) -> None:
        self._events: list[tuple[str, str]] = []
        self._functions: dict[str | int, Callable[..., Any]] = {"launch": self._launch, "call": _call}
        self._flush = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush
        self._lines_left = MAX_MESSAGES

    def _launch(self, setup: Setup) -> None:
        runner = launch(setup, lambda event, detail: self._events.append((event, detail)))
        for name in ("begin", "initialise", "reader", "writer", "stepper", "close"):
            self._functions[name] = getattr(runner, name)

    def answer(self, requests: list[Request]) -> tuple[Any, CosimError | None, list[tuple[str, str]]]:
        """The last request's result or the first error, and the events on the way."""
        result, failure = None, None
        try:
            for key, arguments in requests:
                result = self._functions[key](*arguments)
        except Exception as error:
            failure = error if isinstance(error, CosimError) else RunError(explain(error))
        if callable(result):
            self._functions[number := len(self._functions)] = result
            result = number
        events, self._events = self._events + self._printed(), []
        return result, failure, events

    def _printed(self) -> list[tuple[str, str]]:
        sys.stdout.flush()
        self._flush(None)
        if not os.lseek(2, 0, os.SEEK_CUR):
            return []
        lines = take_printed(2)[: self._lines_left]
        self._lines_left -= len(lines)
        return [("log", line) for line in lines]


def _call(function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments)


def take_printed(file: int) -> list[str]:
    """Empty the file that stands in for the console, and return the last of its lines."""
    os.lseek(file, max(0, os.fstat(file).st_size - MAX_PRINTED), os.SEEK_SET)
    text = os.read(file, MAX_PRINTED).decode(errors="replace")
    os.ftruncate(file, 0)
    os.lseek(file, 0, os.SEEK_SET)
    return [line.strip() for line in text.splitlines() if line.strip()]


def _die() -> NoReturn:
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)  # with whatever the FMU has started
    os._exit(0)


def _listen(pipe: IO[bytes], requests: "SimpleQueue[list[Request]]") -> None:
    """Pass requests on. The pipe closes when the parent dies, and this sees it even while the FMU hangs."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        _die()


def _watch(parent: int) -> None:
    """The pipe stays open if the parent has forked, so watch the parent too."""
    while os.getppid() == parent:
        time.sleep(0.2)
    _die()


def serve(parent: int) -> None:
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    requests: SimpleQueue[list[Request]] = SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, requests), daemon=True).start()
    if sys.platform != "win32":
        threading.Thread(target=_watch, args=(parent,), daemon=True).start()
    host = _Host()
    while True:
        outgoing.write(pickle.dumps(host.answer(requests.get())))
        outgoing.flush()


if __name__ == "__main__":
    serve(int(sys.argv[1]))
