"""Result folders: one writer at a time, and nothing replaced but what cosim wrote."""

import json
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import Any

from cosim.base.errors import InputError, Problem
from cosim.base.text import shown

MANIFEST = "run.json"
STUDY_MANIFEST = "study.json"
FORMAT = 1
"""The version of a stored run."""
LOCK = ".cosim.lock"
REPORT = "report.html"
REPORT_MARK = '<meta name="generator" content="cosim">'
"""Near the top of each report, which tells it from a user's file of the same name."""


def new_folder(name: str, parent: Path = Path("runs")) -> Path:
    """Make `parent/name-N`, with a number above all that are there."""
    try:
        parent.mkdir(parents=True, exist_ok=True)
        taken = (re.fullmatch(rf"{re.escape(name)}-([0-9]+)", item.name) for item in parent.iterdir())
        for number in count(1 + max((int(match[1]) for match in taken if match), default=0)):
            with suppress(FileExistsError):
                (folder := parent / f"{name}-{number}").mkdir()
                break
    except OSError as error:
        raise unusable(parent, error) from None
    return folder


def unusable(folder: Path, error: OSError) -> InputError:
    message = f"cannot write results here: {error.strerror}. Choose another folder with --out."
    return InputError(Problem(message, file=shown(folder)))


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder if need be, and keep other writers out of it. A killed process holds no lock."""
    import filelock

    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(filelock.FileLock(folder / LOCK, blocking=False))
        except filelock.Timeout:
            message = "another run is writing to this folder. Wait for it, or choose another with --out."
            raise InputError(Problem(message, file=shown(folder))) from None
        except OSError as error:
            raise unusable(folder, error) from None
        try:
            yield
        finally:
            with suppress(OSError):
                (folder / LOCK).unlink()


def contents(folder: Path) -> set[str]:
    """The names in a locked folder."""
    return {item.name for item in folder.iterdir()} - {LOCK}


def is_our_report(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return REPORT_MARK.encode() in file.read(4096)
    except OSError:
        return False


def read_manifest(path: Path, newest_format: int) -> dict[str, Any]:
    """The JSON file that describes a result folder."""
    try:
        data = json.loads(path.read_text("utf-8"))
    except FileNotFoundError:
        message = f"there is no {path.name} here. Name a folder that cosim wrote."
        raise InputError(Problem(message, file=shown(path.parent))) from None
    except (OSError, ValueError) as error:
        raise InputError(Problem(f"cannot read the file: {error}.", file=shown(path))) from None
    if not isinstance(data, dict) or not isinstance(data.get("format"), int) or "status" not in data:
        raise InputError(Problem("cosim did not write this file.", file=shown(path)))
    if data["format"] > newest_format:
        raise InputError(
            Problem(f"format {data['format']} needs a newer cosim. Upgrade it.", file=shown(path))
        )
    return data
