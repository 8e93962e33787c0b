"""A path to an FMU's resources without spaces or accents, which some FMUs fail to decode.

It is another name for the same folder, so that nothing is left behind however the process ends.
"""

import ctypes
import os
import re
import sys
from functools import cache
from pathlib import Path

_LONGEST = 32_768


def plain_path(resources: Path) -> Path:
    """The plainest name that this system has for the folder."""
    if re.fullmatch(r"[A-Za-z0-9_./\\:~-]+", str(resources)) or not resources.is_dir():
        return resources
    if sys.platform == "win32":
        short = ctypes.create_unicode_buffer(_LONGEST)
        found = ctypes.windll.kernel32.GetShortPathNameW(str(resources.parent), short, _LONGEST)
        folder = Path(short.value) if found else resources.parent
    else:  # with the process's number rather than `self`, so that it holds in programs that the FMU starts
        folder = Path(f"/proc/{os.getpid()}/fd/{_opened(resources.parent, resources.parent.stat().st_ino)}")
    return folder / resources.name if (folder / resources.name).is_dir() else resources


@cache
def _opened(folder: Path, _inode: int) -> int:
    """A descriptor that stays open, as the FMU's library stays loaded."""
    return os.open(folder, os.O_RDONLY)
