"""The plants that ship with cosim. In `plants/NAME/`, scenarios lie at the top and studies in `studies/`."""

import re
from pathlib import Path
from typing import Literal

from cosim.base.errors import InputError, Problem, suggest
from cosim.base.text import read_text

Kind = Literal["scenario", "study"]

_MODELS = (".fmu", ".mo", ".ssp")
_PACKAGE = Path(__file__).resolve().parents[1]
PLANTS = _PACKAGE / "plants" if (_PACKAGE / "plants").is_dir() else _PACKAGE.parent / "plants"


def plants() -> dict[str, Path]:
    """Each plant's folder."""
    return {folder.name: folder for folder in sorted(PLANTS.glob("[a-z]*")) if folder.is_dir()}


def bundled(kind: Kind) -> dict[str, Path]:
    """The files of that kind, by names such as `plant/demo`. One named `_like-this.yaml` is only a part."""
    found = {}
    for plant, folder in plants().items():
        for path in sorted((folder / "studies" if kind == "study" else folder).glob("[a-z]*.*")):
            if path.suffix == ".yaml" or (path.suffix == ".py" and defines(path, kind)):
                found[f"{plant}/{path.stem}"] = path
    return found


def defines(path: Path, kind: Kind) -> bool:
    """Whether a Python file assigns `scenario` or `study`, without running it."""
    return bool(re.search(rf"(?m)^{kind} *[:=]", read_text(path)))


def bundled_path(name: str, kind: Kind) -> Path | None:
    return bundled(kind).get(name.replace("\\", "/"))


def model_of(plant: str) -> Path | None:
    """A plant's main Modelica file: the one named like its folder."""
    files = plants()[plant].glob("*.mo") if plant in plants() else ()
    return next((path for path in files if path.stem.lower() == plant.replace("-", "")), None)


def summary(path: Path) -> str:
    """One line about a bundled file: its `description`, or its first line of prose."""
    text = read_text(path)
    pattern = {".yaml": r"^description: *(.+)", ".py": r'^"""(.+?)(?:""")?$'}.get(path.suffix, r"^(\w.*)")
    match = re.search(pattern, text, re.MULTILINE)
    return match[1].strip("\"'") if match else ""


def locate(name: str | Path, kind: Kind) -> Path:
    """The file that a user means by a path or a bundled name."""
    if Path(name).suffix.lower() in _MODELS:
        message = f"this is a model, not a {kind}. `cosim new {name} DIR` writes a scenario around it."
        raise InputError(Problem(message, file=str(name)))
    try:
        if Path(name).is_file():
            return Path(name).resolve()
        beside = [
            str(path) for path in Path(name).parent.glob("*") if path.suffix in (".yaml", ".yml", ".py")
        ]
    except (OSError, ValueError):
        beside = []
    if path := bundled_path(str(name), kind):
        return path
    other, command = ("study", "study") if kind == "scenario" else ("scenario", "run")
    if bundled_path(str(name), "study" if kind == "scenario" else "scenario"):
        raise InputError(Problem(f"this is a {other}. Use `cosim {command} {name}`.", file=str(name)))
    if own := [other for other in bundled(kind) if other.startswith(f"{name}/")]:
        raise InputError(Problem(f"this is a plant. Choose from: {', '.join(own)}.", file=str(name)))
    hint = suggest(str(name), [*beside, *bundled(kind)])
    hint = hint if hint.endswith("?") else " `cosim list` shows the bundled ones."
    raise InputError(Problem(f"no such {kind} file or bundled {kind}.{hint}", file=str(name)))
