"""The user's cache of things that are slow to make, keyed by content and safe between processes."""

import hashlib
import os
import shutil
from collections.abc import Callable
from pathlib import Path

from cosim.base.errors import InputError


def cache_folder() -> Path:
    """`COSIM_CACHE` if it is set, or else the platform's cache folder for this user."""
    import platformdirs

    return Path(os.environ.get("COSIM_CACHE") or platformdirs.user_cache_dir("plant-cosim")).absolute()


def digest(path: Path) -> str:
    """The SHA-256 of a file, or of the names and contents of all the files in a folder."""
    if not path.is_dir():
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    files = sorted(item for item in path.rglob("*") if item.is_file() and "__pycache__" not in item.parts)
    listing = "".join(f"{item.relative_to(path).as_posix()}\0{digest(item)}\0" for item in files)
    return hashlib.sha256(listing.encode(errors="surrogateescape")).hexdigest()


def cached(kind: str, key: str, make: Callable[[Path], object]) -> Path:
    """The folder that holds the `kind` of thing named by `key`; `make` fills an empty one the first time.

    A folder appears whole or not at all, and of several processes that want it, one makes it.
    """
    folder = cache_folder() / kind / hashlib.sha256(key.encode(errors="surrogateescape")).hexdigest()[:32]
    if folder.is_dir():
        return folder
    import filelock

    draft = folder.with_suffix(".draft")
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(folder.with_suffix(".lock")):
            if not folder.is_dir():
                shutil.rmtree(draft, ignore_errors=True)  # left by a process that was killed
                draft.mkdir()
                try:
                    make(draft)
                    draft.rename(folder)
                finally:
                    shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        raise InputError(
            f"cannot fill the cache in {cache_folder()}: {error}. Set COSIM_CACHE to a folder with room."
        ) from error
    return folder
