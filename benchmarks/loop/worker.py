"""A contender in a process of its own, which answers each line of JSON with another."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import IO, Any, NamedTuple

from benchmarks.loop.task import COLUMNS, NOISE
from benchmarks.peers import python_with


class Failure(Exception):
    """A contender cannot be installed or run, or does not do the job."""


class Worker(NamedTuple):
    process: subprocess.Popen[str]
    log: IO[str]

    def seconds(self, steps: int) -> float:
        """The CPU time of one run, all threads included."""
        return self._ask(steps=steps, noise=NOISE, wanted="seconds")

    def table(self, steps: int, noise: float) -> list[list[float]]:
        return self._ask(steps=steps, noise=noise, wanted="table")

    def _ask(self, **request: object) -> Any:
        with suppress(OSError):  # a process that has ended gives no answer either
            os.write(self.process.stdin.fileno(), f"{json.dumps(request)}\n".encode())
        if answer := self.process.stdout.readline():
            return json.loads(answer)
        status = self.process.wait()
        self.log.seek(0)
        last_words = self.log.read().strip().rpartition("\n")[2]
        raise Failure(f"its process ended with status {status}. {last_words}")


class Contender(NamedTuple):
    module: str
    steps: int
    """How many take it a second or two."""
    note: str = ""
    requirements: tuple[str, ...] = ()
    """What its own environment holds. Without any, it runs in ours."""
    late: bool = False
    """Whether its pumps act one step after their controllers."""

    @contextmanager
    def start(self, fmu: Path) -> Iterator[Worker]:
        try:
            python = (
                python_with(self.module.removeprefix("with_"), *self.requirements)
                if self.requirements
                else sys.executable
            )
        except (OSError, subprocess.CalledProcessError) as error:
            raise Failure(f"cannot install {', '.join(self.requirements)}") from error
        command, root, pipe = (
            [python, "-m", __name__, self.module, fmu],
            Path(__file__).parents[2],
            subprocess.PIPE,
        )
        with (
            tempfile.TemporaryFile("w+", errors="replace") as log,
            subprocess.Popen(command, cwd=root, stdin=pipe, stdout=pipe, stderr=log, text=True) as process,
        ):
            yield Worker(process, log)


def answer(module: str, fmu: Path, steps: int, noise: float, wanted: str) -> object:
    run = import_module(f"benchmarks.loop.{module}").run
    with tempfile.TemporaryDirectory() as out:
        start = time.process_time()
        rows = run(fmu, steps, noise, Path(out))
        if wanted == "seconds":
            return time.process_time() - start
        if rows is None:
            import pyarrow.parquet as pq

            stored = pq.read_table(Path(out, "signals.parquet")).to_pydict()
            rows = zip(*(stored[column] for column in COLUMNS), strict=True)
        return [list(row) for row in rows]


def serve(module: str, fmu: Path) -> None:
    with os.fdopen(os.dup(1), "w") as answers:
        os.dup2(2, 1)  # what a contender prints must not get among the answers
        for line in sys.stdin:
            print(json.dumps(answer(module, fmu, **json.loads(line))), file=answers, flush=True)


if __name__ == "__main__":
    serve(sys.argv[1], Path(sys.argv[2]))
