"""The program of a worker process: it reads jobs from its standard input, and answers on its standard output.

For each job it sends `STARTED`, and last an `Outcome`. Every second it sends the share that is done.
A `RunError` in place of these means that it cannot work at all.
"""

import os
import pickle
import sys
import threading
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from cosim.base.errors import CosimError, RunError, explain
from cosim.kernel.rows import Column
from cosim.results.arrow import batch_of, schema_of
from cosim.results.record import Record
from cosim.scenario.scenario import Scenario
from cosim.scenario.simulation import Simulation
from cosim.study.jobs import STARTED, Job, Outcome, unpack

_BEAT_SECONDS = 1.0


class Server:
    def __init__(self, answers: BinaryIO, mirror: Path | None) -> None:
        self._answers, self._sending = answers, threading.Lock()
        self._unpack = lru_cache(maxsize=256)(lambda data: unpack(data, mirror))
        self._running: tuple[Simulation, float] | None = None
        self._warm = False

    def serve(self, jobs: BinaryIO) -> None:
        threading.Thread(target=self._beat, daemon=True).start()
        with suppress(EOFError):
            while True:
                self._send(self.answer(pickle.load(jobs)))

    def _send(self, message: object) -> None:
        with self._sending:
            try:
                pickle.dump(message, self._answers)
                self._answers.flush()
            except OSError:
                os._exit(1)  # the study is gone

    def _beat(self) -> None:
        while True:
            time.sleep(_BEAT_SECONDS)
            running = self._running
            self._send(running and running[0].time / running[1])

    def answer(self, job: Job) -> Outcome | RunError:
        try:
            scenario = self._unpack(job.scenario)
        except Exception as error:
            return RunError(f"a worker cannot load the scenario: {explain(error)}. Install what it lacks.")
        if not self._warm:
            # Imports and builds are no part of a run's time. If this fails, so does the run, with the reason.
            with suppress(CosimError):
                scenario.check()
            self._warm = True
        self._send(STARTED)
        try:
            return self._run(job, scenario)
        except CosimError as error:
            return Outcome(job.case, job.replicate, str(error))
        except (Exception, SystemExit, KeyboardInterrupt) as error:
            return Outcome(job.case, job.replicate, explain(error))
        finally:
            self._running = None

    def _run(self, job: Job, scenario: Scenario) -> Outcome:
        changes: dict[str, object] = {"replicate": job.replicate}
        if "signals" not in job.keep:
            changes["record"] = Record(every=scenario.duration, signals=())
        simulation = scenario.model_copy(update=changes).start()
        self._running = simulation, scenario.duration.seconds
        result = simulation.finish()
        kpis = result.arrow("kpis").to_pydict()
        tables = {
            name: _parquet(result.arrow(name), job.name) for name in job.keep if name in result.info["tables"]
        }
        return Outcome(
            job.case, job.replicate, None, dict(zip(kpis["name"], kpis["value"], strict=True)), tables
        )


def _parquet(table: pa.Table, case: str) -> bytes:
    names = batch_of([case] * table.num_rows, schema_of([Column("case", is_text=True)]))  # without pandas
    table = table.add_column(0, "case", names["case"])
    pq.write_table(table, sink := pa.BufferOutputStream())
    return bytes(sink.getvalue())


def main() -> None:
    jobs, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # What components and FMUs read and print must not meet the messages.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    Server(answers, Path(sys.argv[1]) if sys.argv[1:] else None).serve(jobs)


if __name__ == "__main__":
    main()
