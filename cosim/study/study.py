"""The study: an immutable description of many runs."""

from collections.abc import Callable, Iterable, Mapping
from math import prod
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainValidator, PrivateAttr, WithJsonSchema

from cosim.base.distributions import Distribution, RandomDuration, RandomNumber
from cosim.base.durations import Period
from cosim.base.errors import InputError, Problem
from cosim.base.fields import Count, existing_path, one_or_more
from cosim.base.settings import Settings
from cosim.base.wording import counted
from cosim.scenario.bundled import bundled_path
from cosim.scenario.document import Document, Origin
from cosim.scenario.scenario import FORMAT, Format, Scenario
from cosim.study.goals import Constraint, Objective, Until

if TYPE_CHECKING:
    from cosim.study.result import StudyResult

MAX_CASES = 10_000
MAX_RUNS = 2_000_000

Base = Path | Scenario | Callable[..., Scenario]


def _base(value: object) -> Base:
    if isinstance(value, Scenario) or callable(value):
        return value
    if not isinstance(value, str | PathLike):
        raise ValueError("expected a scenario's file, or a bundled name such as those of `cosim list`.")
    name = value if isinstance(value, str) else Path(value)
    return (None if Path(name).suffix else bundled_path(str(name), "scenario")) or existing_path(name)


def _listed(values: object) -> object:
    """Ranges and arrays as lists of Python's own numbers."""
    if isinstance(values, Mapping):
        raise ValueError(
            "expected a list of values. Join nested keys with dots, or put a distribution under `sample`."
        )
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise ValueError("expected a list of values, such as [0, 0.1]. A fixed one goes under `overrides`.")
    if isinstance(values, set | frozenset):
        raise ValueError("a set has no first value to be the baseline. Give a list.")
    if isinstance(values, range) and len(values) > MAX_CASES:
        raise ValueError(f"a study has at most {MAX_CASES:,} cases. Vary fewer values.")
    items = [item.tolist() if hasattr(item, "tolist") else item for item in values]
    if not items:
        raise ValueError("the list is empty. Give at least one value.")
    return items


def parse_uncertain(value: object) -> Distribution:
    """A distribution of numbers, or of durations if it is written with units."""
    if not isinstance(value, Distribution):
        if not isinstance(value, Mapping):
            raise ValueError("expected a distribution, such as {uniform: [0, 1]}. A list goes under `vary`.")
        given = [
            item for each in value.values() for item in (each if isinstance(each, list | tuple) else [each])
        ]
        value = (RandomDuration if any(isinstance(item, str) for item in given) else RandomNumber).parse(
            value
        )
    return value


class Study(Settings):
    """Variants of a scenario, each run many times. Replicate k of every case has the same random streams.

    The keys of `overrides`, `vary`, `cases` and `sample` are dotted paths into the scenario, as for `--set`.
    Where `scenario` is a function, they may also be its keyword arguments.
    """

    format: Format = FORMAT
    """The version of the file format."""
    description: str = ""
    """The question that the study answers, in a line."""
    scenario: Annotated[Base, PlainValidator(_base), WithJsonSchema({"title": "path", "type": "string"})]
    """A scenario's file or bundled name. In Python also a `Scenario`, or a function that returns one."""
    replicates: Count = 1
    """How often to run each case. With `until`, how often at least."""
    seed: Annotated[int, Field(ge=0)] | None = None
    """The seed, in place of the scenario's."""
    overrides: dict[str, Any] = Field(default_factory=dict)
    """Changes for every case."""
    vary: dict[str, Annotated[tuple[Any, ...], BeforeValidator(_listed)]] = Field(default_factory=dict)
    """Lists of values. Every combination is a case."""
    cases: dict[str, Annotated[dict[str, Any], BeforeValidator(lambda v: {} if v is None else v)]] = Field(
        default_factory=dict
    )
    """Named sets of changes, each crossed with `vary`."""
    sample: dict[
        str,
        Annotated[
            Distribution, PlainValidator(parse_uncertain), WithJsonSchema(RandomDuration.json_schema())
        ],
    ] = Field(default_factory=dict)
    """Uncertain values, drawn for each replicate from a Latin hypercube. All cases get the same draws."""
    baseline: str | None = None
    """The case that the others are compared with. By default the first."""
    objective: Objective | None = None
    """The KPI that decides which case is best."""
    constraints: dict[str, Constraint] = Field(default_factory=dict)
    """Limits on the means of KPIs, by the KPI's name."""
    until: Until | None = None
    """Add replicates until a KPI's interval is narrow enough."""
    timeout: Period | None = None
    """The wall time after which a run fails. By default, once its simulated time stands still for 10 min."""
    keep: Annotated[tuple[str, ...], one_or_more(str, or_none=True)] = ()
    """The tables to store of every run, such as `signals` and `events`."""

    _origin: Origin = PrivateAttr(Origin())
    _folder: Path = PrivateAttr(default_factory=lambda: existing_path("."))

    @classmethod
    def load(cls, source: "str | PathLike[str]") -> "Study":
        """The study in a `.yaml` file, in a `.py` file that defines `study`, or of a bundled name."""
        from cosim.study.loading import read_study

        return read_study(source)

    @classmethod
    def from_document(cls, document: Document, folder: Path) -> Self:
        """Validate a document. `folder` is where a scenario function's relative paths count from."""
        problems = list(document.problems)
        try:
            study = cls.parse(document.data)
        except InputError as error:
            problems += error.problems
        if problems:
            raise InputError(*document.origin.locate(problems))
        study._origin, study._folder = document.origin, folder
        return study

    @property
    def origin(self) -> Origin:
        return self._origin

    @property
    def folder(self) -> Path:
        return self._folder

    @property
    def name(self) -> str:
        """The name of its file, without the suffix."""
        return self._origin.path.stem if self._origin.path else "study"

    def problems(self) -> Iterable[Problem]:
        yield from self._size_problems()
        for name in self.cases:
            if not name.strip() or not name.isprintable():
                yield Problem("a case needs a name of printable characters. Rename it.", ("cases", name))
        if self.until and self.until.max_replicates < self.replicates:
            message = f"this is below the {self.replicates} replicates to start with. Raise it."
            yield Problem(message, ("until", "max_replicates"))

    def _size_problems(self) -> Iterable[Problem]:
        cases = max(len(self.cases), 1) * prod(map(len, self.vary.values()))
        replicates = max(self.replicates, self.until.max_replicates if self.until else 0)
        if cases > MAX_CASES:
            count = f"{cases:,}" if cases < 10**15 else "too many"
            message = f"this makes {count} cases, and the limit is {MAX_CASES:,}. Vary less, or use `sample`."
            yield Problem(message, ("vary" if self.vary else "cases",))
        elif cases * replicates > MAX_RUNS:
            runs = f"{counted(cases, 'case')} of {replicates:,} replicates"
            message = f"{runs} would pass the limit of {MAX_RUNS:,} runs."
            key = ("replicates",) if replicates == self.replicates else ("until", "max_replicates")
            yield Problem(f"{message} Ask for fewer.", key)

    def document(self) -> dict[str, Any]:
        """The options as they were given. A function's arguments can be anything, so none is made plain."""
        return {name: getattr(self, name) for name in self.keys_allowed() if name in self.model_fields_set}

    def check(self) -> None:
        """Raise an `InputError` with every problem of every case. Nothing is simulated."""
        from cosim.study.plan import Plan

        Plan(self)

    def run(
        self,
        *,
        out: "str | PathLike[str] | None" = None,
        replicates: int | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        force: bool = False,
        retry: bool = False,
    ) -> "StudyResult":
        """Make every run, on `workers` local processes (by default one per core) or on a Dask `scheduler`.

        With `out`, the runs are stored in that folder as they finish, and those already there are not
        repeated. `retry` repeats the ones that failed, and `force` starts afresh.
        """
        from cosim.study.loading import run_study

        return run_study(
            self,
            out=out,
            replicates=replicates,
            workers=workers,
            scheduler=scheduler,
            force=force,
            retry=retry,
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and vars(self) == vars(other)

    __hash__ = None  # type: ignore[assignment]
