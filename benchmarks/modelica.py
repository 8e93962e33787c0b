"""The integrators of a built FMU, on a gentle plant and a large stiff one, under a moving input."""

import math
import tempfile
from functools import partial
from pathlib import Path

import fmpy
from fmpy.fmi2 import fmi2Real, fmi2ValueReference

from benchmarks.measure import cpu_seconds, show
from cosim.modelica import build

QUADTANK = Path(__file__).parents[1] / "plants" / "quadtank" / "QuadTank.mo"
ROD = """
model Rod "Heat conduction, with radiation from the surface"
  constant Integer n = 200;
  input Real v1;
  Real T[n];
equation
  der(T) = 1e3*(cat(1, {v1}, T[1:n - 1]) - 2*T + cat(1, T[2:n], T[n:n])) - 0.01*T.^4;
end Rod;
"""


def run(fmu, reference, steps: int, length: float) -> None:
    fmu.reset()
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    references, values = (fmi2ValueReference * 1)(reference), (fmi2Real * 1)()
    # The library's own functions, without FMPy's wrappers.
    set_real, do_step, instance = fmu.dll["fmi2SetReal"], fmu.dll["fmi2DoStep"], fmu.component
    set_real.argtypes, do_step.argtypes = fmu.dll.fmi2SetReal.argtypes, fmu.dll.fmi2DoStep.argtypes
    for k in range(steps):
        values[0] = 3 + math.sin(k / 10)
        if set_real(instance, references, 1, values) or do_step(instance, k * length, length, 1):
            raise RuntimeError("the step failed")


def compare(title: str, source: Path, steps: int) -> None:
    contenders = {}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        for solver in ("auto", "explicit", "stiff"):
            folder = fmpy.extract(str(build(source, solver=solver)), Path(scratch, solver))
            description = fmpy.read_model_description(folder)
            reference = next(v.valueReference for v in description.modelVariables if v.name == "v1")
            fmu = fmpy.instantiate_fmu(folder, description, "CoSimulation")
            contenders[solver] = partial(run, fmu, reference, steps, 1.0)
        contenders["the calls alone"] = partial(run, fmu, reference, steps, 0.0)
        seconds = cpu_seconds(contenders, rounds=3)
    show(title, {name: 1e6 * time / steps for name, time in seconds.items()}, "µs", "auto")


if __name__ == "__main__":
    compare("Quadruple tank, per step of 1 s", QUADTANK, 20_000)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Rod.mo").write_text(ROD)
        compare("Stiff rod of 200 states, per step of 1 s", Path(folder, "Rod.mo"), 10)
