"""A worker process as its owner sees it: a crash or a hang in it is only a failed run.

It is a fresh interpreter that imports none of the user's main script, so a script needs no `__main__` guard.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import IO

from cosim.base.errors import RunError
from cosim.study.jobs import STARTED, Job, Outcome

STALL_SECONDS = 600.0
"""Without a timeout, a run counts as hung once its simulated time has stood still for this long."""

_ONE_THREAD = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMEXPR_NUM_THREADS",
)
_EXIT_SECONDS = 5.0
_GONE = object()


class Worker:
    """Makes one run at a time, in a process that it replaces as needed. Any thread may close it."""

    def __init__(self, roots: Sequence[Path], mirror: Path | None = None) -> None:
        """`roots` are further folders to import from, and `mirror` holds copies of the study's files."""
        self._mirror, self._roots = mirror, roots
        self._process: _Process | None = None
        self._closed, self._changing = False, threading.Lock()
        self.progress = 0.0

    def run(self, job: Job) -> Outcome:
        """A run whose process dies gets one more try: the cause may lie outside, or in an earlier run."""
        for _ in range(2):
            process = self._ready()
            try:
                return self._follow(process, job)
            except _Lost as lost:
                self._discard()
                started, reason = lost.started, lost.reason or f"its process {process.fate()}."
                if lost.reason:
                    break
            finally:
                self.progress = 0.0
        if not started:
            raise RunError(f"a worker could not start: {reason}")
        return Outcome(job.case, job.replicate, reason)

    def _follow(self, process: "_Process", job: Job) -> Outcome:
        process.send(job)
        started, deadline = False, monotonic() + STALL_SECONDS
        while (message := process.receive(deadline - monotonic())) is not _GONE:
            if isinstance(message, Outcome):
                process.busy = False
                return message
            if isinstance(message, RunError):
                raise message
            if message == STARTED:
                started, deadline = True, monotonic() + (job.timeout or STALL_SECONDS)
            elif started and isinstance(message, float) and message != self.progress:
                self.progress = message
                deadline = deadline if job.timeout else monotonic() + STALL_SECONDS
            elif monotonic() >= deadline:
                if job.timeout and started:
                    raise _Lost(started, f"it did not finish within the timeout of {job.timeout:g} s.")
                raise _Lost(started, f"it hung: its simulated time stood still for {STALL_SECONDS:g} s.")
        raise _Lost(started, None)

    def _ready(self) -> "_Process":
        with self._changing:
            if self._closed:
                raise RunError("the study was stopped.")
            if self._process is None:
                try:
                    self._process = _Process(self._mirror, self._roots)
                except OSError as error:
                    raise RunError(f"a worker could not start: {error}. Try fewer --workers.") from error
            self._process.busy = True
            return self._process

    def _discard(self) -> None:
        with self._changing:
            if self._process:
                self._process.end()
            self._process = None

    def dismiss(self) -> None:
        """Take no more runs. A process that is idle begins to exit by itself, and so to clean up."""
        with self._changing:
            self._closed = True
            if self._process and not self._process.busy:
                self._process.dismiss()

    def close(self) -> None:
        self.dismiss()
        self._discard()


class _Lost(Exception):
    """The process gave no outcome: for a `reason`, or else because it died."""

    def __init__(self, started: bool, reason: str | None) -> None:
        self.started, self.reason = started, reason


class _Process:
    def __init__(self, mirror: Path | None, roots: Sequence[Path]) -> None:
        path = [entry or str(Path.cwd()) for entry in sys.path if isinstance(entry, str)]
        path = [*map(str, roots), *path] if mirror else [*path, *map(str, roots)]
        settings = {"PYTHONPATH": os.pathsep.join(path), "PYTHONHASHSEED": "0", "PYTHONUNBUFFERED": "1"}
        self._lifeline = os.pipe() if sys.platform == "linux" else ()
        self._popen = subprocess.Popen(
            [sys.executable, "-P", "-m", "cosim.study.worker", *([str(mirror)] if mirror else [])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **settings, **dict.fromkeys(_ONE_THREAD, "1")},
            pass_fds=self._lifeline[:1],
            # In a group of its own it gets no Ctrl-C, and can be ended together with what it has started.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        if self._lifeline:
            _kill_on_hang_up(self._lifeline[0], self._popen.pid)
        self.busy = True
        self._messages: queue.SimpleQueue[object] = queue.SimpleQueue()
        threading.Thread(target=self._listen, args=(self._popen.stdout,), daemon=True).start()

    def _listen(self, answers: IO[bytes]) -> None:
        with answers, suppress(Exception):  # a process that dies can leave any part of a message
            while True:
                self._messages.put(pickle.load(answers))
        self._messages.put(_GONE)

    def send(self, job: Job) -> None:
        assert self._popen.stdin
        with suppress(OSError, ValueError):  # if it has died, `receive` tells
            pickle.dump(job, self._popen.stdin)
            self._popen.stdin.flush()

    def receive(self, seconds: float) -> object:
        try:
            return self._messages.get(timeout=min(max(seconds, 0), STALL_SECONDS))
        except queue.Empty:
            return None

    def dismiss(self) -> None:
        assert self._popen.stdin
        with suppress(OSError):
            self._popen.stdin.close()

    def end(self) -> None:
        if not self.busy:
            with suppress(subprocess.TimeoutExpired):
                self._popen.wait(_EXIT_SECONDS)
        if sys.platform == "win32":
            self._popen.kill()
        else:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._popen.pid, signal.SIGKILL)
        self._popen.wait()
        self.dismiss()
        for descriptor in self._lifeline:
            os.close(descriptor)

    def fate(self) -> str:
        code = self._popen.returncode
        if code >= 0:
            return f"ended with status {code}"
        return f"crashed with signal {-code} ({signal.strsignal(-code)})"


def _kill_on_hang_up(pipe: int, group: int) -> None:
    """Have Linux kill a process group when the pipe's other end closes, as it does however its owner dies.

    Elsewhere a worker ends itself within a second, unless a run holds the interpreter's lock for ever.
    """
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETOWN, -group)
            fcntl.fcntl(pipe, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)
