"""What goes to a worker and what comes back."""

import io
import pickle
import sys
from dataclasses import dataclass, field
from pathlib import Path, PurePath
from typing import Any, Protocol

from cosim.base.errors import InputError, Problem
from cosim.base.usercode import MODULE_PREFIX
from cosim.scenario.scenario import Scenario

STARTED = "started"


@dataclass(frozen=True)
class Job:
    """One run to make. `name` is its case's, `scenario` is packed, and `timeout` is in seconds."""

    case: int
    replicate: int
    name: str
    scenario: bytes
    keep: tuple[str, ...]
    timeout: float | None


@dataclass(frozen=True)
class Outcome:
    """A finished run: its KPIs and its kept tables as Parquet, or the `reason` that it failed."""

    case: int
    replicate: int
    reason: str | None = None
    kpis: dict[str, float] = field(default_factory=dict)
    tables: dict[str, bytes] = field(default_factory=dict)


class Pool(Protocol):
    """Somewhere to make runs."""

    @property
    def room(self) -> int:
        """How many jobs to have under way."""

    @property
    def progress(self) -> float:
        """The sum of the shares that are done of the runs under way, as far as that is known."""

    def submit(self, job: Job) -> None: ...

    def next_outcome(self, seconds: float) -> Outcome | None:
        """Any finished job's, or None if there is none within this time."""

    def close(self) -> None:
        """Abandon what is under way, and leave nothing behind."""


def pack(scenario: Scenario) -> bytes:
    """A scenario for another process, with the code of classes that it could not import."""
    import cloudpickle

    class Packer(cloudpickle.Pickler):  # type: ignore[misc]
        def persistent_id(self, value: object) -> tuple[str, ...] | None:
            return value.parts if isinstance(value, Path) else None

    for name in [name for name in sys.modules if name.startswith(MODULE_PREFIX)]:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        Packer(file := io.BytesIO()).dump(scenario)
    except Exception as error:
        message = (
            f"the scenario cannot be sent to a worker: {error}. Let a component open its files and "
            "connections in `build`, not before."
        )
        raise InputError(Problem(message, ("scenario",))) from error
    return file.getvalue()


def unpack(data: bytes, mirror: Path | None) -> Scenario:
    """A packed scenario. A file that was copied into `mirror` is taken from there."""

    class Unpacker(pickle.Unpickler):
        def persistent_load(self, parts: Any) -> Path:
            copy = mirror and mirror / mirrored(parts)
            return copy if copy and copy.exists() else Path(*parts)

    scenario: Scenario = Unpacker(io.BytesIO(data)).load()
    return scenario


def mirrored(parts: tuple[str, ...]) -> PurePath:
    """Where a path's copy lies within a mirror, on any operating system."""
    return PurePath(*(part.strip("\\/:").replace("\\", "_") for part in parts))
