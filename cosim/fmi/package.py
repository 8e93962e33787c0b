"""An FMU, unpacked into the cache under a plain name, with its description."""

import pickle
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

from cosim.base.cache import cache_folder, cached, digest
from cosim.base.errors import InputError
from cosim.base.text import shown
from cosim.fmi.archive import unpack
from cosim.fmi.description import Description, read_description
from cosim.modelica import build

DESCRIPTION = "modelDescription.xml"


@dataclass(frozen=True, eq=False)
class Package:
    """An FMU that is ready to be loaded."""

    label: str
    """What messages call it."""
    folder: Path
    description: Description


def is_modelica(path: Path) -> bool:
    """Whether a model is Modelica source: a file, or a package's folder."""
    if path.is_dir():
        return (path / "package.mo").is_file() and not (path / DESCRIPTION).is_file()
    return path.suffix.lower() == ".mo"


def open_model(
    path: Path, name: str | None = None, libraries: Sequence[Path] = (), solver: str = "auto"
) -> Package:
    """An FMU, or the one that is built from Modelica source."""
    if is_modelica(path):
        return open_package(build(path, name=name, libraries=libraries, solver=solver), label=shown(path))
    return open_package(path)


def open_package(path: Path, sizes: Mapping[str, int] | None = None, label: str | None = None) -> Package:
    """The FMU in an archive or a folder. `sizes` are the values of its structural parameters."""
    label = label or shown(path)
    with about(label):
        if path.is_dir() and not (path / DESCRIPTION).is_file():
            raise InputError(
                f"the folder holds no {DESCRIPTION} and no package.mo. Name an .fmu or .mo file."
            )
        files = sorted(path.rglob("*")) if path.is_dir() else [path]
        stamp = tuple((status.st_ctime_ns, status.st_size) for status in map(Path.lstat, files))
        key = (path, label, tuple((sizes or {}).items()), (stamp, cache_folder()))
        if not _open(*key).folder.is_dir():  # the cache was emptied under this process
            _open.cache_clear()
        return _open(*key)


@contextmanager
def about(label: str) -> Iterator[None]:
    """Name the file in each `InputError` from this block, whose messages call it 'it'."""
    try:
        yield
    except InputError as error:
        raise InputError(*(f"cannot use '{label}': {problem}" for problem in error.problems)) from None
    except OSError as error:
        raise InputError(f"cannot use '{label}': {error.strerror or error}.") from None


@lru_cache(maxsize=64)
def _open(path: Path, label: str, sizes: tuple[tuple[str, int], ...], _stamp: object) -> Package:
    def fill(folder: Path) -> None:
        if path.is_dir():
            shutil.copytree(path, folder, dirs_exist_ok=True, ignore_dangling_symlinks=True)
        else:
            unpack(path, folder)
        if not (folder / DESCRIPTION).is_file():
            nested = any(folder.glob(f"*/{DESCRIPTION}"))
            fix = "Zip what is in its folder, not the folder." if nested else "Is it an FMU? Export it again."
            raise InputError(f"it has no {DESCRIPTION} at its top. {fix}")

    def describe(store: Path) -> None:
        description = read_description(folder / DESCRIPTION, dict(sizes))
        (store / "description.pickle").write_bytes(pickle.dumps(description))

    folder = cached("unpacked", digest(path), fill)
    store = cached("descriptions", f"{folder.name} {sizes} {_reader_version()}", describe)
    return Package(label, folder, pickle.loads((store / "description.pickle").read_bytes()))


@cache
def _reader_version() -> str:
    """Stored descriptions are good for as long as the code that made them stays the same."""
    return " ".join(
        digest(Path(__file__).with_name(f"{name}.py"))
        for name in ("description", "variables", "units", "xmlfile")
    )
