"""What `run.json` says of a run, so that it can be understood and repeated."""

import math
from collections.abc import Iterator
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cosim.base.cache import digest
from cosim.base.usercode import name_of
from cosim.base.versions import versions
from cosim.kernel.system import System
from cosim.results.folder import FORMAT

if TYPE_CHECKING:
    from cosim.scenario.scenario import Scenario


def describe(scenario: "Scenario", system: System) -> dict[str, Any]:
    """The manifest of a run that is about to begin."""
    document = {"format": scenario.format, **scenario.document(), "seed": scenario.seed}
    return {
        "format": FORMAT,
        "status": "running",
        "name": scenario.name,
        "started": datetime.now(UTC).isoformat(),
        "seed": scenario.seed,
        "replicate": scenario.replicate,
        "duration": scenario.duration.seconds,
        "scenario": as_json(document),
        "versions": dict(versions()),
        "hashes": {str(path): _digest(path) for path in sorted({*paths_in(document), *system.files})},
        "tables": sorted({*system.tables, "kpis"}),
        "wiring": _wiring(system),
    }


def paths_in(data: object) -> Iterator[Path]:
    """The files that plain data names."""
    if isinstance(data, Path):
        yield data
    elif isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from paths_in(item)


def as_json(data: Any) -> Any:
    """Plain data as strict JSON, in which infinities and NaN are spelled as YAML spells them."""
    if isinstance(data, dict):
        return {str(key): as_json(item) for key, item in data.items()}
    if isinstance(data, list | tuple):
        return [as_json(item) for item in data]
    if isinstance(data, float) and not math.isfinite(data):
        return str(data).replace("inf", ".inf").replace("nan", ".nan")
    if data is None or isinstance(data, str | int | float):
        return data
    if hasattr(data, "tolist"):
        return as_json(data.tolist())
    return name_of(data) if hasattr(data, "__qualname__") else str(data)


def from_json(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: from_json(item) for key, item in data.items()}
    if isinstance(data, list):
        return [from_json(item) for item in data]
    return float(data.replace(".", "")) if data in (".inf", "-.inf", ".nan") else data


def _digest(path: Path) -> str:
    status = path.stat()
    return digest(path) if path.is_dir() else _file_digest(path, status.st_ctime_ns, status.st_size)


@cache
def _file_digest(path: Path, *_version: int) -> str:
    return digest(path)


def _wiring(system: System) -> dict[str, list[list[str]]]:
    """`signals`: each signal with a component that reads it. `services`: each component with one it names."""
    reads = {(reading.signal.name, reading.reader) for reading in system.readings if reading.reader}
    return {
        "signals": [list(pair) for pair in sorted(reads)],
        "services": [list(pair) for pair in sorted(system.connections) if pair[0]],
    }
