"""What tests of every layer share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PLANTS = ROOT / "plants"
CACHE = ROOT / ".cache"
DATA = Path(os.environ.get("COSIM_TEST_DATA", ROOT.parent / "shared" / "data"))
COMMAND = [sys.executable, "-m", "cosim"]


def absent(reason):
    """Skip for want of something from outside the project, or fail where CI is set."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)


def outside_data(name):
    path = DATA / name
    if not path.exists():
        absent(f"{name} is not in {DATA}; set COSIM_TEST_DATA to the folder that holds it")
    return path


def environment():
    """The environment in which a child process imports this checkout."""
    return {**os.environ, "PYTHONPATH": str(ROOT), "COLUMNS": "200"}


def cli(*arguments, cwd=None, timeout=600):
    """Run the command line in a process of its own."""
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=cwd,
        env=environment(),
        capture_output=True,
        text=True,
        timeout=timeout,
        check=False,
    )
