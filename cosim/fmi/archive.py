"""Unpacking zip archives safely: nothing lands outside the folder, and the size is bounded."""

import lzma
import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from cosim.base.errors import InputError

MAX_FILES = 100_000
MAX_BYTES = 4 * 2**30
MAX_RATIO = 200
"""How many times larger than the archive its content may be, once that exceeds `FREE_BYTES`."""
FREE_BYTES = 256 * 2**20
MAX_LINK_BYTES = 4096

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


def unpack(archive: Path, folder: Path) -> None:
    """Fill `folder` from the archive, or raise an `InputError` that says what is wrong with it."""
    try:
        file = archive.open("rb")
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}.") from None
    try:
        with file, zipfile.ZipFile(file) as source:
            entries = {_relative(entry.filename): entry for entry in source.infolist()}
            _check_size([_followed(source, entries, path) for path in entries], archive.stat().st_size)
            for path, entry in entries.items():
                if entry.filename.endswith(("/", "\\")):
                    (folder / path).mkdir(parents=True, exist_ok=True)
                else:
                    _extract(source, _followed(source, entries, path), folder / path)
    except InputError:
        raise
    except (*_DAMAGE, FileExistsError, NotADirectoryError, IsADirectoryError) as error:
        reason = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise InputError(f"it is damaged, or no zip archive ({reason}). Export or copy it again.") from None


def _relative(name: str) -> PurePosixPath:
    path = PurePosixPath(name.replace("\\", "/"))
    if path.is_absolute() or ".." in path.parts or any(part[1:2] == ":" for part in path.parts):
        raise InputError(f"its entry '{name}' points outside the archive. Ask its maker for a sound one.")
    return path


def _followed(
    source: zipfile.ZipFile, entries: dict[PurePosixPath, zipfile.ZipInfo], path: PurePosixPath
) -> zipfile.ZipInfo:
    """The entry to copy. A link to a file beside it, as libraries have, becomes a copy; no link is made."""
    entry = entries[path]
    for _ in range(8):
        if entry.external_attr >> 28 != 0o12 or entry.file_size > MAX_LINK_BYTES:
            break
        entry = entries.get(path.parent / source.read(entry).decode(errors="replace"), entry)
    return entry


def _check_size(entries: list[zipfile.ZipInfo], packed: int) -> None:
    # zipfile gives no more of an entry than its stated size, so the stated sizes bound what is written.
    size = sum(entry.file_size for entry in entries)
    if len(entries) > MAX_FILES:
        raise InputError(f"it holds more than {MAX_FILES:,} files. Export it with fewer.")
    if size > min(MAX_BYTES, max(FREE_BYTES, MAX_RATIO * packed)):
        raise InputError(
            f"it unpacks to {size // 2**20:,} MiB, and the limit is {MAX_BYTES // 2**30} GiB or {MAX_RATIO} "
            "times the archive's size. If you trust it, unpack it yourself and name the folder."
        )


def _extract(source: zipfile.ZipFile, entry: zipfile.ZipInfo, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with source.open(entry) as packed, target.open("wb") as file:
        shutil.copyfileobj(packed, file)
    if entry.external_attr >> 16 & 0o100:
        target.chmod(0o755)
