"""Runs on this machine's cores."""

import os
import queue
import threading
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from cosim.base.cache import digest
from cosim.base.errors import RunError
from cosim.base.text import shown
from cosim.study.jobs import Job, Outcome
from cosim.study.process import Worker


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalPool:
    """A thread waits on each worker. Workers start as jobs come, so a small study starts few."""

    def __init__(self, size: int, files: Mapping[Path, str], roots: Iterable[Path]) -> None:
        """The runs read `files`, which have these digests, and import from `roots`."""
        self._size, self._files, self._roots = size, files, sorted(roots)
        self._stamps: dict[Path, tuple[int, ...]] = dict.fromkeys(filter(Path.is_file, files), ())
        self._jobs: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._outcomes: queue.SimpleQueue[Outcome | Exception] = queue.SimpleQueue()
        self._workers: list[Worker] = []

    @property
    def room(self) -> int:
        return 2 * self._size

    @property
    def progress(self) -> float:
        return sum(worker.progress for worker in self._workers)

    def submit(self, job: Job) -> None:
        self._jobs.put(job)
        if len(self._workers) < self._size:
            self._workers.append(worker := Worker(self._roots))
            threading.Thread(target=self._serve, args=(worker,), daemon=True).start()

    def _serve(self, worker: Worker) -> None:
        try:
            while job := self._jobs.get():
                self._outcomes.put(worker.run(job))
        except Exception as error:
            self._outcomes.put(error)

    def next_outcome(self, seconds: float) -> Outcome | None:
        try:
            outcome = self._outcomes.get(timeout=seconds)
        except queue.Empty:
            return None
        if isinstance(outcome, Exception):
            raise outcome
        self._check_files()
        return outcome

    def _check_files(self) -> None:
        """Each run reads the files anew, so one that is edited meanwhile would mix two studies."""
        for path, stamp in self._stamps.items():
            with suppress(OSError):
                status = path.stat()
                self._stamps[path] = status.st_mtime_ns, status.st_size
                if self._stamps[path] == stamp or digest(path) == self._files[path]:
                    continue
            raise RunError(
                f"{shown(path)} changed while the study ran. The runs from before are kept: restore the file "
                "to resume, or start afresh with --force."
            )

    def close(self) -> None:
        for worker in self._workers:
            worker.dismiss()
        for worker in self._workers:
            worker.close()
            self._jobs.put(None)
