"""The commands as a user meets them."""

import inspect
import json
import subprocess
import sys

import pytest

from cosim.cli import catalogue
from tests.support import cli, environment

SMALL = """\
duration: 10 s
components:
  flow: {type: source, value: 1}
  fühler: {type: sensor, input: flow, every: 1 s, faults: {script: [{at: 2 s, state: stuck, until: 4 s}]}}
record: {signals: [fühler.state]}
kpis:
  stuck: {type: time_in, signal: fühler.state, state: stuck}
"""
REPORT_MODULES = """\
import atexit, json, sys
atexit.register(lambda: print(json.dumps(list(sys.modules))))
from cosim.cli import main
main()
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "s.yaml").write_text(SMALL, "utf-8")
    return tmp_path


def test_a_run_ends_with_its_kpis_its_events_and_its_folder(folder):
    lines = [" ".join(line.split()) for line in cli("run", "s.yaml", cwd=folder).stdout.splitlines()]
    assert {"stuck 2 s", "fühler state ok 1", "fühler state stuck 1"} <= set(lines)
    assert lines[-1].replace("\\", "/") == "Simulated 10 s. Results are in runs/s-1"


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [
        ("--help", {"pydantic", "numpy", "rich"}),
        ("check s.yaml", {"pyarrow", "pandas", "scipy", "fmpy"}),
        ("run s.yaml", {"pandas", "scipy", "fmpy"}),
    ],
)
def test_a_command_imports_no_slow_library_that_it_does_not_need(folder, arguments, unwanted):
    command = [sys.executable, "-c", REPORT_MODULES, *arguments.split()]
    done = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, check=True)
    assert not unwanted.intersection(json.loads(done.stdout.splitlines()[-1]))


def test_the_help_describes_each_command_without_importing_it():
    for name in catalogue.names():
        assert catalogue.outline(name).__doc__ == inspect.getdoc(catalogue.load(name))
