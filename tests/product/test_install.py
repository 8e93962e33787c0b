"""cosim as users get it: installed outside the checkout, and run in an empty folder."""

import os
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

from cosim.scenario.bundled import bundled
from tests.support import ROOT, absent

STARTS_ALL = """
import cosim
from cosim.scenario.bundled import bundled

assert "site-packages" in cosim.__file__, cosim.__file__
for name in bundled("scenario"):
    with cosim.Scenario.load(name).start() as simulation:
        simulation.advance("1 ms")
    print(name)
for name in bundled("study"):
    cosim.Study.load(name).check()
    print(name)
"""


def run(*command, cwd):
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=clean, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def installed(requirement, folder):
    """The scripts of a new environment with this cosim. It borrows the dependencies of the present one."""
    venv.create(folder / "env", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": str(folder / "env")})
    scripts = Path(paths["scripts"])
    pip = sys.executable, "-m", "pip", "--python", scripts / "python"
    run(*pip, "install", "--no-deps", requirement, cwd=folder)
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    (folder / "empty").mkdir()
    return scripts


def test_every_bundled_scenario_and_study_starts_from_a_wheel(tmp_path):
    run(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT, cwd=tmp_path)
    scripts = installed(next(tmp_path.glob("*.whl")), tmp_path)
    assert "Results are in" in run(scripts / "cosim", "run", "quadtank/demo", cwd=tmp_path / "empty")
    started = run(scripts / "python", "-c", STARTS_ALL, cwd=tmp_path / "empty")
    assert started.split() == [*bundled("scenario"), *bundled("study")]


def test_the_demo_runs_after_an_install_from_a_git_url(tmp_path):
    if not (ROOT / ".git").exists():
        absent("this is not a git checkout")
    scripts = installed(f"git+{ROOT.as_uri()}", tmp_path)
    run(scripts / "cosim", "run", "quadtank/demo", "--set", "duration=1 h", cwd=tmp_path / "empty")
    assert (tmp_path / "empty" / "runs" / "demo-1" / "signals.parquet").exists()
