"""The types of options that many settings share."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import product
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, StringConstraints, WithJsonSchema

from cosim.base.durations import Duration
from cosim.base.errors import suggest
from cosim.base.text import shown

_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


class SourceText(str):
    """Text that remembers the folder of the file it stood in, in case it is a relative path."""

    folder: Path | None = None


@contextmanager
def paths_relative_to(folder: Path) -> Iterator[None]:
    """Within this block, settings made in Python take relative paths from `folder`."""
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def existing_path(value: object, folder: Path | None = None) -> Path:
    """The absolute path of a file or folder, relative to the file that names it."""
    if not isinstance(value, str | Path) or not str(value).strip() or "\0" in str(value):
        raise ValueError("expected the path of a file.")
    folders: list[Path] = [folder or getattr(value, "folder", None) or _folder.get() or Path.cwd()]
    if isinstance(value, SourceText) and not value.folder:
        folders.append(Path.cwd())  # it was typed on the command line
    try:
        for parent, spelling in product(folders, (str(value), str(value).replace("\\", "/"))):
            path = (parent / Path(spelling).expanduser()).resolve()
            if path.exists():
                return path
        beside = [item.name for item in path.parent.glob("*") if item.suffix.lower() == path.suffix.lower()]
    except (OSError, RuntimeError) as error:
        raise ValueError(f"cannot use the path '{value}': {error}.") from None
    hint = suggest(path.name, beside) or " A relative path counts from the file that names it."
    raise ValueError(f"no file '{shown(path)}'.{hint}")


def one_or_more(item: Any, or_none: bool = False) -> BeforeValidator:
    """Lets a single word or number stand for a list of `item`s, which may be empty only with `or_none`."""

    def listed(given: object) -> object:
        if isinstance(given, list | tuple) and not given and not or_none:
            raise ValueError("the list is empty. Name at least one.")
        return [given] if isinstance(given, str | int | float) else given

    return BeforeValidator(listed, json_schema_input_type=item | list[item])


def _not_nan(value: float) -> float:
    if math.isnan(value):
        raise ValueError("a limit must be a number. Write .inf or -.inf for none.")
    return value


def _ordered(limits: tuple[float, float]) -> tuple[float, float]:
    if limits[0] >= limits[1]:
        raise ValueError(f"expected [low, high] with low below high, not [{limits[0]:g}, {limits[1]:g}].")
    return limits


def _probability(value: float) -> float:
    if not 0 <= value <= 1:
        hint = f" For {value:g} %, write {value / 100:g}." if 1 < value <= 100 else ""
        raise ValueError(f"a probability lies between 0 and 1, and this is {value:g}.{hint}")
    return value


Number = Annotated[float, Field(strict=True)]
"""A finite number."""
AnyNumber = Annotated[float, Field(strict=True, allow_inf_nan=True)]
"""A number that may be infinite or NaN."""
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Probability = Annotated[
    Number,
    AfterValidator(_probability),
    WithJsonSchema({"title": "probability", "type": "number", "minimum": 0, "maximum": 1}),
]
Count = Annotated[int, Field(ge=1)]
"""A whole number from 1."""
_Limit = Annotated[AnyNumber, AfterValidator(_not_nan)]
Limits = Annotated[tuple[_Limit, _Limit], AfterValidator(_ordered)]
"""`[low, high]`; either may be infinite."""
SignalName = Annotated[
    str, StringConstraints(strip_whitespace=True), WithJsonSchema({"title": "signal", "type": "string"})
]
"""`component` or `component.port`."""
Input = SignalName | Number
"""A signal or a constant."""
ComponentName = Annotated[
    str, StringConstraints(strip_whitespace=True), WithJsonSchema({"title": "component", "type": "string"})
]
ComponentNames = Annotated[tuple[ComponentName, ...], one_or_more(ComponentName)]
"""A component, or a list of them."""
_State = Annotated[str, StringConstraints(strip_whitespace=True)]
States = Annotated[tuple[_State, ...], one_or_more(_State)]
"""A state, or a list of them."""
Times = Annotated[tuple[Duration, ...], one_or_more(Duration, or_none=True)]
"""A time, or a list of them."""

FilePath = Annotated[
    Path,
    PlainValidator(lambda value: existing_path(value)),
    WithJsonSchema({"title": "path", "type": "string"}),
]
"""An existing file or folder. Runs record its hash, and studies send it to their workers."""
