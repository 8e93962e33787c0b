"""Making a study's runs: those that are still missing, stage by stage."""

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path

from cosim.base.errors import InputError, Problem, RunError, missing_extra
from cosim.base.interrupts import uninterrupted
from cosim.base.text import shown
from cosim.study import stopping
from cosim.study.jobs import Job, Outcome, Pool, pack
from cosim.study.ledger import Ledger
from cosim.study.local import LocalPool, cores
from cosim.study.manifest import describe, stored_scenarios
from cosim.study.plan import Plan
from cosim.study.result import StudyResult
from cosim.study.sampling import draws
from cosim.study.store import StudyFolder, read_runs

MAX_WORKERS = 1024


class Runner:
    """Runs a plan once. Other threads may read its `progress` meanwhile."""

    def __init__(self, plan: Plan, workers: int | None = None, scheduler: str | None = None) -> None:
        if workers is not None and not (isinstance(workers, int) and 1 <= workers <= MAX_WORKERS):
            raise InputError(Problem(f"expected a whole number from 1 to {MAX_WORKERS}.", ("workers",)))
        self._plan, self._workers = plan, workers
        try:
            self._packed = [pack(scenario) for scenario in plan.scenarios]
        except InputError as error:
            raise InputError(*plan.study.origin.locate(error.problems)) from None
        self.info = describe(plan)
        self._ledger = Ledger(self.info)
        self._folder: StudyFolder | None = None
        self.resumed = 0
        """How many finished runs were found in the folder."""
        self._made = 0
        self._pool = self._open_pool(scheduler)

    def _open_pool(self, scheduler: str | None) -> Pool:
        files, roots = self._plan.fingerprint.files, self._plan.fingerprint.roots
        if scheduler is None:
            return LocalPool(self._workers or cores(), files, roots)
        if not scheduler.strip():
            raise InputError(
                Problem("the address is empty. Give one, as in tcp://HOST:8786.", ("scheduler",))
            )
        if not find_spec("distributed"):
            raise missing_extra("running on a cluster", "cluster")
        from cosim.study.cluster import ClusterPool

        return ClusterPool(scheduler, self._workers, files, roots)

    @property
    def finished(self) -> int:
        return self.resumed + self._made

    def progress(self) -> tuple[float, float]:
        """How many runs it has made, and how many it has to make as far as is known."""
        return self._made + self._pool.progress, self._ledger.states.size - self.resumed

    def run(
        self, out: Path | None, force: bool = False, retry: bool = False, csv: bool = False
    ) -> StudyResult:
        """However this ends, the folder keeps every finished run, and no worker is left."""
        with ExitStack() as stack:
            stack.callback(self._close)
            if out is None and self._plan.study.keep:
                raise InputError(Problem("kept tables need a folder. Give one as `out`.", ("keep",)))
            self.info["csv"] = csv
            self._ledger.resize(self.info["replicates"])
            if out is not None:
                self._open(out, force, retry)
            try:
                self._run_stages()
            except BaseException as error:
                with suppress(RunError):  # the first error is the one to tell
                    self._finish("failed" if isinstance(error, Exception) else "interrupted")
                raise
            result = self._finish("done" if self._ledger.counts()["done"] else "failed")
        if not result.complete:
            failure = RunError(f"every run failed. The first reason: {min(self._ledger.reasons.items())[1]}")
            failure.result = result
            raise failure
        return result

    def _open(self, out: Path, force: bool, retry: bool) -> None:
        self._folder = StudyFolder(out, self.info, force)
        if earlier := self._folder.earlier:
            self._ledger = ledger = read_runs(out, earlier)
            wanted, until = self.info["replicates"], self._plan.study.until
            if until:
                wanted = max(wanted, min(earlier["replicates"], until.max_replicates))
            if ledger.reach > wanted:
                message = (
                    f"the folder holds runs of {ledger.reach} replicates, and fewer would lose some. Ask for "
                    "at least that many, choose another folder with --out, or add --force to start afresh."
                )
                raise InputError(Problem(message, file=shown(out)))
            # Where nothing has worked, the cause may well have lain outside the study.
            if retry or not ledger.counts()["done"]:
                ledger.forget_failures()
            self.info |= {"started": earlier["started"], "stages": earlier["stages"]}
            self._grow(wanted)
            self.resumed = ledger.states.size - ledger.counts()["waiting"]
        self._folder.begin(self.info, stored_scenarios(self._plan))

    def _grow(self, replicates: int) -> None:
        self._ledger.resize(replicates)
        stages = self.info["stages"]
        self.info |= {"replicates": replicates, "stages": stages + [replicates] * (replicates > stages[-1])}

    def _run_stages(self) -> None:
        self._run_waiting()
        while until := self._plan.study.until:
            too_wide = stopping.excess(until, self._ledger, self.info["baseline"])
            self.info["narrow_enough"] = bool(too_wide <= 1)
            replicates = stopping.next_stage(until, self._ledger.replicates, too_wide)
            if replicates == self._ledger.replicates:
                break
            self._grow(replicates)
            if self._folder:
                self._folder.note(self.info)
            self._run_waiting()

    def _run_waiting(self) -> None:
        jobs, under_way = self._jobs(), 0
        while True:
            while under_way < self._pool.room and (job := next(jobs, None)):
                self._pool.submit(job)
                under_way += 1
            if not under_way:
                return
            if outcome := self._pool.next_outcome(0.5):
                self._enter(outcome)
                under_way -= 1

    def _jobs(self) -> Iterator[Job]:
        study = self._plan.study
        drawn = draws(study.sample, self._plan.seed, self.info["stages"])
        timeout = study.timeout.seconds if study.timeout else None
        for case, replicate in self._ledger.waiting():
            packed = self._packed[case]
            if drawn:
                try:
                    packed = pack(
                        self._plan.scenario(case, {path: each[replicate] for path, each in drawn.items()})
                    )
                except InputError as error:
                    self._enter(Outcome(case, replicate, str(error)))
                    continue
            yield Job(case, replicate, self._ledger.cases[case], packed, study.keep, timeout)

    def _enter(self, outcome: Outcome) -> None:
        with uninterrupted():
            if self._folder:
                self._folder.append(outcome)
            self._ledger.enter(outcome)
            self._made += 1

    def _finish(self, status: str) -> StudyResult:
        with uninterrupted():
            self.info |= {"status": status, "runs": self._ledger.counts()}
            result = StudyResult(
                self.info, self._ledger, self._folder.path if self._folder else None, self._plan
            )
            if self._folder:
                self._folder.finish(self.info, {name: result.arrow(name) for name in ("results", "summary")})
        return result

    def _close(self) -> None:
        with uninterrupted():
            self._pool.close()
            if self._folder:
                self._folder.close()
