"""A study made ready to run: every case built and checked, and all that its results depend on."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from cosim.base.errors import InputError, Key, Problem, suggest
from cosim.kernel.system import System
from cosim.scenario.manifest import paths_in
from cosim.scenario.scenario import Scenario
from cosim.study.cases import Case, Change, cases_of, common_changes, conflicts, varied_columns
from cosim.study.fingerprint import Fingerprint
from cosim.study.ledger import OWN_COLUMNS, PARTITION_COLUMNS
from cosim.study.sampling import as_given, draws
from cosim.study.study import Study
from cosim.study.variants import Variants

_MOST_PROBLEMS = 50


class Plan:
    """Making one raises an `InputError` with the problems of all cases, each once. It builds the FMUs too."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self.cases = cases_of(study)
        self.columns = varied_columns(study, self.cases)
        self.scenarios: list[Scenario] = []
        """Each case's, with its sampled values at their medians."""
        self.units: dict[str, str] = {}
        """The unit of each KPI that any case has."""
        self.files: set[Path] = set()
        self._tables: dict[str, set[str]] = {}
        self._found: dict[Problem, list[Case]] = {}
        self._firsts: dict[tuple[str, Key, str], Problem] = {}
        problems = list(conflicts(study))
        try:
            self.variants = Variants(study)
        except InputError as error:
            raise InputError(*study.origin.locate([*problems, *error.problems])) from None
        self._build_cases()
        problems += [self._blamed(problem, cases) for problem, cases in self._found.items()]
        if not problems:
            problems += [*self._naming_problems(), *self._goal_problems(), *self._keep_problems()]
        if problems:
            located = study.origin.locate(problems)
            more = [f"There are {len(located) - _MOST_PROBLEMS} more problems."] * (
                len(located) > _MOST_PROBLEMS
            )
            raise InputError(*located[:_MOST_PROBLEMS], *more)

    @property
    def seed(self) -> int:
        """The seed of the sampled values."""
        return self.scenarios[0].seed

    @cached_property
    def fingerprint(self) -> Fingerprint:
        """What must be the same for two sets of runs to belong together."""
        fingerprint = Fingerprint(self.files)
        fingerprint.add("the cases", [[case.name for case in self.cases], self.columns])
        fingerprint.add("`sample`", {path: each.document() for path, each in self.study.sample.items()})
        fingerprint.add("`keep`", sorted(self.study.keep))
        for scenario in self.scenarios:
            fingerprint.add("the seed", scenario.seed)
            ignored = ("format", "description", "seed", "replicate")
            fingerprint.add(
                "the scenario", {k: v for k, v in scenario.document().items() if k not in ignored}
            )
        if any(map(self.variants.is_argument, self.study.sample)):
            fingerprint.add("the scenario", self.study.scenario)
        return fingerprint

    def scenario(self, case: int, sampled: Mapping[str, float]) -> Scenario:
        """A case's scenario, with these values for those that are sampled."""
        return self._make(self.cases[case], sampled) if sampled else self.scenarios[case]

    def _make(self, case: Case, sampled: Mapping[str, float]) -> Scenario:
        sample = self.study.sample
        drawn = [
            Change(path, as_given(sample[path], value), ("sample", path)) for path, value in sampled.items()
        ]
        return self.variants.make([*common_changes(self.study), *case.changes, *drawn])

    def _build_cases(self) -> None:
        medians = {path: float(each.quantile(np.array([0.5]))[0]) for path, each in self.study.sample.items()}
        for case in self.cases:
            if scenario := self._checked(case, medians):
                self.scenarios.append(scenario)
        if self._found:
            return
        # A draw that a scenario refuses is all but surely the least or the greatest.
        for path, values in draws(self.study.sample, self.seed, [self.study.replicates]).items():
            for case in self.cases:
                for extreme in (values.min(), values.max()):
                    self._checked(case, medians | {path: extreme}, " Narrow what `sample` can draw.")

    def _checked(self, case: Case, sampled: Mapping[str, float], advice: str = "") -> Scenario | None:
        try:
            scenario = self._make(case, sampled)
            self._note(scenario, scenario.assemble())
        except InputError as error:
            for problem in error.problems:
                problem = replace(problem, message=problem.message + advice)
                self._found.setdefault(self._first_like(problem, case), []).append(case)
            return None
        return scenario

    def _first_like(self, problem: Problem, case: Case) -> Problem:
        """The same problem at an earlier line of the same list under `vary`, or else this one."""
        for change in case.changes:
            if change.key[0] == "vary" and self.variants.place(change) == (problem.file, problem.line):
                return self._firsts.setdefault((change.path, problem.key, problem.message), problem)
        return problem

    def _note(self, scenario: Scenario, system: System) -> None:
        self.files |= {*system.files, *paths_in(scenario.document())}
        for name, rows in system.tables.items():
            self._tables.setdefault(name, set()).update(column.name for column in rows.columns)
        for name, kpi in scenario.kpis.items():
            if name not in self.units:
                self.units[name] = kpi.unit or ""
                # A KPI that cannot be read before its run has begun is only left without a unit.
                with suppress(Exception):
                    self.units[name] = system.kpis[name]()[1] if kpi.unit is None else kpi.unit

    def _blamed(self, problem: Problem, cases: Sequence[Case]) -> Problem:
        """A problem that only some cases have, moved to the value of the study that they all share."""
        names = {case.name for case in cases}
        places = {self.variants.place(change) for change in cases[0].changes}
        if len(names) == len(self.cases) or (problem.line and (problem.file, problem.line) in places):
            return problem
        shared = (c.key for c in cases[0].changes if all(c.key in (d.key for d in o.changes) for o in cases))
        key: Key = next(shared, ("cases",) if self.study.cases else ("vary",))
        others = f" and {len(names) - 1} more" if len(names) > 1 else ""
        (at,) = self.study.origin.locate([Problem("", key[:2] if key[0] == "cases" else key)])
        told = problem if problem.line else Problem(problem.message, problem.key)
        return Problem(f"in the case '{cases[0].name}'{others}: {told}", (), at.file, at.line)

    def _naming_problems(self) -> Iterator[Problem]:
        names = [case.name for case in self.cases]
        if len(set(names)) < len(names):
            yield Problem("two cases come to have the same name. Rename one.", ("cases",))
        if self.study.baseline not in (None, *names):
            yield Problem(f"there is no such case.{suggest(str(self.study.baseline), names)}", ("baseline",))
        if not self.units and not self.study.keep:
            yield Problem(
                "the scenario has no `kpis`, so its runs would give nothing. Add one.", ("scenario",)
            )
        taken = set(OWN_COLUMNS)
        for name in [*self.columns, *self.study.sample, *self.units]:
            if name in taken and (name in self.units or name in OWN_COLUMNS):
                message = f"the results would have two columns named '{name}'. Rename the KPI or argument."
                yield Problem(message, ("scenario",))
            taken.add(name)

    def _goal_problems(self) -> Iterator[Problem]:
        study = self.study
        named: dict[Key, str] = {("constraints", name): name for name in study.constraints}
        named |= {("objective",): study.objective.kpi} if study.objective else {}
        named |= {("until", "kpi"): study.until.kpi} if study.until else {}
        for key, name in named.items():
            lacking = (c.name for c, s in zip(self.cases, self.scenarios, strict=True) if name not in s.kpis)
            if name not in self.units:
                yield Problem(f"the scenario has no KPI '{name}'.{suggest(name, self.units)}", key)
            elif case := next(lacking, None):
                yield Problem(f"the case '{case}' has no KPI '{name}'. Give it one.", key)
        if study.until and study.until.difference and len(self.cases) == 1:
            yield Problem("a single case has no differences. Remove this.", ("until", "difference"))

    def _keep_problems(self) -> Iterator[Problem]:
        for name in self.study.keep:
            if name not in self._tables:
                yield Problem(f"the runs have no table '{name}'.{suggest(name, self._tables)}", ("keep",))
            elif clash := sorted(self._tables[name].intersection(PARTITION_COLUMNS)):
                yield Problem(f"the study adds the column '{clash[0]}' to {name}. Rename yours.", ("keep",))
