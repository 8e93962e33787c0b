"""The scenario: an immutable description of one run."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, Field, PlainValidator, PrivateAttr

from cosim.base.durations import Period
from cosim.base.errors import InputError, Problem
from cosim.base.fields import paths_relative_to
from cosim.base.settings import Settings
from cosim.kernel.component import Component, Kpi
from cosim.results.record import Record
from cosim.scenario.assembly import assemble, wiring_problems
from cosim.scenario.catalogue import as_data, parse_component, parse_kpi
from cosim.scenario.document import Document, Origin

if TYPE_CHECKING:
    from cosim.kernel.system import System
    from cosim.results.result import Result
    from cosim.scenario.simulation import Simulation

FORMAT = 1


def _known_format(number: int) -> int:
    if number != FORMAT:
        raise ValueError(f"this version of cosim reads format {FORMAT}. Write that, or upgrade cosim.")
    return number


Format = Annotated[int, Field(strict=True), AfterValidator(_known_format)]
_Whole = Annotated[int, Field(ge=0)]


class Scenario(Settings):
    """What to simulate. It is immutable and picklable, and each run builds fresh state from it."""

    format: Format = FORMAT
    """The version of the file format."""
    description: str = ""
    """What the scenario shows, in a line."""
    duration: Period
    """How long to simulate."""
    seed: _Whole = 0
    """Every random stream derives from this, the replicate, and the component's name."""
    replicate: _Whole = 0
    """Which repetition of a study this is."""
    components: dict[str, Annotated[Component, PlainValidator(parse_component)]]
    """The components, by name. Their order changes nothing."""
    record: Record = Field(default_factory=Record)
    """Which signals to store, and how often."""
    kpis: dict[str, Annotated[Kpi, PlainValidator(parse_kpi)]] = Field(default_factory=dict)
    """The KPIs, by name."""

    _origin: Origin = PrivateAttr(Origin())

    @classmethod
    def load(cls, source: "str | PathLike[str]") -> "Scenario":
        """The scenario in a `.yaml` file, in a `.py` file that defines `scenario`, or of a bundled name."""
        from cosim.scenario.loading import load_scenario

        return load_scenario(source)

    @classmethod
    def from_document(cls, document: Document) -> Self:
        """Validate a document. If that fails, its sound parts are wired too, to report every problem."""
        path, problems = document.origin.path, list(document.problems)
        with paths_relative_to(path.parent if path else Path.cwd()):
            try:
                scenario = cls.parse(document.data)
            except InputError as error:
                problems += error.problems
            if problems:
                raise InputError(*document.origin.locate([*problems, *wiring_problems(document.data)]))
        scenario._origin = document.origin
        return scenario

    @property
    def origin(self) -> Origin:
        return self._origin

    @property
    def name(self) -> str:
        """The name of its file, without the suffix."""
        return self._origin.path.stem if self._origin.path else "scenario"

    def problems(self) -> Iterable[Problem]:
        if not self.components:
            yield Problem("the scenario has no components. Add one.", ("components",))
        for name in self.components:
            if name == "time":
                yield Problem("'time' is the name of the time column. Choose another.", ("components", name))
            elif not name or "." in name or name != name.strip() or not name.isprintable():
                message = "a name cannot be empty, hold a dot, or begin or end with a space. Rename it."
                yield Problem(message, ("components", name))

    def document(self) -> dict[str, Any]:
        """The scenario as plain data, with the keys of a file."""
        return super().document() | {"components": as_data(self.components), "kpis": as_data(self.kpis)}

    def override(self, overrides: Mapping[str, Any]) -> Self:
        """A copy with changes, as by `--set`: `{"components.uplink.loss": 0.2}`. None removes a key."""
        return self.from_document(Document(self.document(), self._origin).override(overrides))

    def check(self) -> None:
        """Raise an `InputError` with every problem that would stop a run from starting."""
        self.assemble()

    def assemble(self) -> "System":
        """Fresh state for one run, built and wired."""
        system = assemble(self.duration, self.seed, self.replicate, self.components, self.kpis, self.record)
        if system.problems:
            raise InputError(*self._origin.locate(system.problems))
        return system

    def start(self, *, out: "str | PathLike[str] | None" = None, force: bool = False) -> "Simulation":
        """Begin a run that goes step by step. With `out`, it is stored in that folder as it goes."""
        from cosim.scenario.simulation import Simulation

        return Simulation(self, None if out is None else lambda: Path(out), force)

    def run(self, *, out: "str | PathLike[str] | None" = None, force: bool = False) -> "Result":
        """Run to the end."""
        return self.start(out=out, force=force).finish()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and vars(self) == vars(other)

    __hash__ = None  # type: ignore[assignment]
