"""What tests of every layer share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import cosim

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


def problems_in(action):
    """The lines of the `InputError` that `action` raises."""
    with pytest.raises(cosim.InputError) as caught:
        action()
    return [str(problem) for problem in caught.value.problems]


def simulate(components, duration=10, every=1, signals=None, **rest):
    """Run these components in memory."""
    record = {"every": every, "signals": signals}
    return cosim.Scenario(duration=duration, components=components, record=record, **rest).run()
