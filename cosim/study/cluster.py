"""Runs on a Dask cluster, whose machines need share no files with this one.

Each thread of a Dask worker drives a worker process, just as local runs are made. So crashes, hangs and
results are the same in both.
"""

import asyncio
import io
import queue
import shutil
import threading
import uuid
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from time import monotonic
from typing import Any

import distributed

from cosim.base.errors import CosimError, InputError, Problem, RunError
from cosim.base.versions import versions
from cosim.study.jobs import Job, Outcome, mirrored
from cosim.study.process import Worker

MAX_BYTES = 2**30
"""Of all the files to send."""
CONNECT_SECONDS = 10
_FEWEST_QUEUED = 8
"""Enough for a cluster that grows on demand to see some."""


def _essentials() -> dict[str, str]:
    """The versions that must agree, for code to load and for random draws to be the same."""
    found = versions()
    minor = {name: ".".join(found[name].split(".")[:2]) for name in ("python", "numpy")}
    return {"cosim": found["plant-cosim"], **minor}


def _archive(paths: Iterable[Path]) -> bytes:
    inside = (item for path in paths for item in (path, *path.rglob("*")))
    files = sorted({item for item in inside if item.exists() and "__pycache__" not in item.parts})
    if sum(file.stat().st_size for file in files) > MAX_BYTES:
        raise InputError(f"the study's files pass {MAX_BYTES // 2**20} MiB, too much to send. Trim the data.")
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in files:
            archive.write(file, mirrored(file.parts))
    return data.getvalue()


class _Site(distributed.WorkerPlugin):  # type: ignore[misc]
    """A study's files and processes on one Dask worker. Workers that join later get it too."""

    def __init__(self, name: str, files: Iterable[Path], roots: Iterable[Path]) -> None:
        self.name, self._archive, self._versions = name, _archive(files), _essentials()
        self._roots = sorted(root.parts for root in roots)

    def setup(self, worker: Any) -> None:
        self._mirror = Path(worker.local_directory).resolve() / self.name
        self._workers: dict[int, Worker] = {}
        self._changing, self._closed = threading.Lock(), False

    def worker(self) -> Worker:
        """This thread's. The files are unpacked here, as in `setup` that would stall Dask's event loop."""
        if (own := _essentials()) != self._versions:
            here, there = (", ".join(map(" ".join, each.items())) for each in (self._versions, own))
            raise RunError(f"a Dask worker has {there}, and this machine {here}. Install the same on both.")
        with self._changing:
            if self._closed:
                raise RunError("the study was stopped.")
            if not self._workers:
                zipfile.ZipFile(io.BytesIO(self._archive)).extractall(self._mirror)
            roots = [self._mirror / mirrored(root) for root in self._roots]
            return self._workers.setdefault(threading.get_ident(), Worker(roots, self._mirror))

    async def teardown(self, worker: Any) -> None:
        await asyncio.to_thread(self._clear)

    def _clear(self) -> None:
        with self._changing:
            self._closed = True
            for each in self._workers.values():
                each.dismiss()
            for each in self._workers.values():
                each.close()
            shutil.rmtree(self._mirror, ignore_errors=True)


class _Sweeper(distributed.SchedulerPlugin):  # type: ignore[misc]
    """Clears a study's sites when its client leaves, even one that was killed."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self._client = name, client

    async def _sweep(self, scheduler: Any) -> None:
        scheduler.remove_plugin(self.name)
        if self.name in scheduler.worker_plugins:
            await scheduler.unregister_worker_plugin(None, self.name)

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            scheduler.loop.add_callback(self._sweep, scheduler)


def _run(site: str, job: Job) -> Outcome | CosimError:
    worker = distributed.get_worker()
    try:
        return worker.plugins[site].worker().run(job)  # type: ignore[no-any-return]
    except CosimError as error:
        if worker.status.name.startswith("clos"):
            raise distributed.Reschedule from None
        return error


class ClusterPool:
    progress = 0.0

    def __init__(self, address: str, size: int | None, files: Iterable[Path], roots: Iterable[Path]) -> None:
        """`size` limits the runs at once, which by default fill the cluster's threads."""
        self._address, self._size, self._name = address, size, f"cosim-{uuid.uuid4().hex[:12]}"
        self._jobs: dict[Any, Job] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads, self._counted_at = 0, -1e9
        site = _Site(self._name, files, roots)
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            message = f"no Dask scheduler answers: {error}. Give its address, as in tcp://HOST:8786."
            raise InputError(Problem(message, file=address)) from None
        try:
            with self._talking():
                self._client.register_plugin(_Sweeper(self._name, self._client.id), name=self._name)
                self._client.register_plugin(site, name=self._name)
                if not self._client.nthreads():
                    warnings.warn(f"the cluster at {address} has no workers. Waiting for one.", stacklevel=2)
        except BaseException:
            self.close()
            raise

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except CosimError:
            raise
        except ImportError as error:
            raise RunError(f"the cluster cannot load cosim: {error}. Install it on each machine.") from error
        except Exception as error:
            raise RunError(
                f"the cluster at {self._address} failed: {type(error).__name__}: {error}\n"
                "Finished runs are kept in the study's folder, and the same command resumes."
            ) from error

    @property
    def room(self) -> int:
        if not self._size and monotonic() - self._counted_at > 2:
            with self._talking():
                self._threads, self._counted_at = sum(self._client.nthreads().values()), monotonic()
        return self._size or max(3 * self._threads, _FEWEST_QUEUED)

    def submit(self, job: Job) -> None:
        with self._talking():
            future = self._client.submit(_run, self._name, job, key=(self._name, job.case, job.replicate))
            self._jobs[future] = job
            future.add_done_callback(self._finished.put)

    def next_outcome(self, seconds: float) -> Outcome | None:
        with self._talking():
            try:
                future = self._finished.get(timeout=seconds)
            except queue.Empty:
                if self._client.status != "running":
                    raise ConnectionError("the scheduler is gone.") from None
                return None
            job = self._jobs.pop(future)
            try:
                outcome: Outcome | CosimError = future.result()
            except distributed.KilledWorker:
                return Outcome(job.case, job.replicate, "every Dask worker that took it died.")
            finally:
                future.release()
        if isinstance(outcome, CosimError):
            raise outcome
        return outcome

    def close(self) -> None:
        """The sweeper does the rest."""
        with suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)
