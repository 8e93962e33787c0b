"""FMUs that other tools made, against FMPy and against each other."""

import subprocess
import sys
from pathlib import Path

import fmpy
import numpy as np
import pytest
from fmpy.fmi2 import FMU2Slave
from scipy.linalg import expm

from cosim import Pid
from cosim.fmi.fmu import Fmu
from tests.fmi.support import events, interfaces, run, third_party, write_zip
from tests.support import PLANTS, environment

OPENMODELICA = [
    "MassSpringSystem",
    "MassSpringSubSystem1",
    "MassSpringSubSystem2",
    "Mass_Damper",
    "add",
    "ramp",
    "ModSim.Examples.InputTest",
]
FMPY_NAMES = {"cs": "CoSimulation", "me": "ModelExchange"}


def assert_agrees_with_fmpy(model, interface):
    """Give every numeric input a value, and compare every output at every point."""
    variables = fmpy.read_model_description(model, validate=False).modelVariables
    inputs = {
        v.name: True if v.type == "Boolean" else 2
        for v in variables
        if v.causality == "input" and v.type != "String"
    }
    options = {"start_time": 0, "stop_time": 2, "output_interval": 0.0625, "relative_tolerance": 1e-10}
    expected = fmpy.simulate_fmu(
        model,
        validate=False,
        fmi_type=FMPY_NAMES[interface],
        start_values=inputs,
        record_events=False,
        **options,
    )
    signals = run(
        2, p=Fmu(model=model, step=0.0625, inputs=inputs, interface=interface, tolerance=1e-10)
    ).signals
    rows = np.searchsorted(expected["time"], signals.index.to_numpy() + 1e-12) - 1
    table = np.column_stack([expected[name][rows] for name in sorted(expected.dtype.names[1:])])
    assert table.any() and signals.to_numpy() == pytest.approx(
        table, abs=1e-12 if interface == "cs" else 1e-6
    )


@interfaces
@pytest.mark.parametrize("name", OPENMODELICA)
def test_openmodelicas_fmus_agree_with_fmpy(name, interface):
    assert_agrees_with_fmpy(third_party(name), interface)


def test_an_old_pythonfmu3_export_agrees_with_fmpy():
    assert_agrees_with_fmpy(third_party("FMU3Model"), "cs")


PYTHON_PLANT = """
from pythonfmu3 import Float64, Fmi3Causality, Fmi3Slave

class Bucket(Fmi3Slave):
    def __init__(self, **options):
        super().__init__(**options)
        self.time, self.inflow, self.level = 0.0, 0.0, 1.0
        self.register_variable(Float64("time", causality=Fmi3Causality.independent))
        self.register_variable(Float64("inflow", causality=Fmi3Causality.input))
        self.register_variable(Float64("level", causality=Fmi3Causality.output))

    def do_step(self, time, span):
        self.level += span * (self.inflow - self.level**0.5)
        return True
"""


def test_a_plant_written_with_pythonfmu3_agrees_with_fmpy(tmp_path):
    (tmp_path / "bucket.py").write_text(PYTHON_PLANT)
    subprocess.run([sys.executable, "-m", "pythonfmu3", "build", "-f", "bucket.py"], cwd=tmp_path, check=True)
    assert_agrees_with_fmpy(tmp_path / "Bucket.fmu", "cs")


def test_casadis_model_exchange_fmu_is_compiled_and_agrees_with_fmpy(tmp_path, monkeypatch):
    import casadi

    from cosim.fmi.binaries import locate_binary
    from cosim.fmi.package import open_package

    monkeypatch.chdir(tmp_path)
    model = casadi.DaeBuilder("oscillator")
    model.add("time", "independent")
    x, v = (
        model.add(name, "output", {"start": start, "initial": "exact"})
        for name, start in (("x", 1), ("v", 0))
    )
    force = model.add("force", "input")
    model.eq(model.der(x), v)
    model.eq(model.der(v), (1 - x * x) * v - x + force)
    files = {
        str(Path(inside)): (tmp_path / name).read_bytes()
        for name, inside in model.export_fmu({"no_warning": True}).items()
    }
    package = open_package(write_zip(tmp_path / "source.fmu", files))
    folder, library = locate_binary(package, package.description.interfaces["me"])
    assert_agrees_with_fmpy(
        write_zip(tmp_path / "built.fmu", {**files, str(library): (folder / library).read_bytes()}), "me"
    )


def test_a_closed_loop_matches_a_plain_fmpy_loop(tmp_path):
    model, h, count = third_party("MassSpringSubSystem1"), 0.01, 1000
    kp, ti, setpoint = 0.8, 2.0, 0.5
    description = fmpy.read_model_description(model)
    reference = {variable.name: [variable.valueReference] for variable in description.modelVariables}
    fmu = FMU2Slave(
        guid=description.guid,
        unzipDirectory=fmpy.extract(model, tmp_path),
        modelIdentifier=description.coSimulation.modelIdentifier,
    )
    fmu.instantiate()
    fmu.setupExperiment(startTime=0)
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    rows, integral = [], 0.0
    for step in range(count + 1):
        (x,) = fmu.getReal(reference["x1"])
        integral += kp * (setpoint - x) * h / ti
        rows.append([x, u := kp * (setpoint - x) + integral])
        fmu.setReal(reference["x2"], [u])
        fmu.doStep(step * h, h)
    fmu.terminate()
    fmu.freeInstance()

    signals = run(
        count * h,
        ["p.x1", "c"],
        p=Fmu(model=model, step=h, inputs={"x2": "c"}),
        s={"type": "sensor", "input": "p.x1", "every": h},
        c=Pid(input="s", every=h, setpoint=setpoint, kp=kp, ti=ti),
    ).signals
    assert np.abs(signals.to_numpy() - rows).max() < 1e-9


def halves(step, coupling="jacobi", **options):
    return run(
        4,
        a=Fmu(model=third_party("MassSpringSubSystem1"), step=step, inputs={"x2": "b.x2"}, **options),
        b=Fmu(
            model=third_party("MassSpringSubSystem2"),
            step=step,
            inputs={"x1": "a.x1"},
            coupling=coupling,
            **options,
        ),
        whole=Fmu(model=third_party("MassSpringSystem"), step=step, **options),
    ).signals


def test_the_coupled_halves_match_the_whole():
    signals = halves(0.01)
    assert np.abs(signals["a.x1"] - signals["whole.x1"]).max() < 1e-12
    assert np.abs(signals["b.x2"] - signals["whole.x2"]).max() < 1e-12


def test_the_coupling_error_is_of_first_order_in_the_step():
    def error(step, coupling="jacobi"):
        signals = halves(step, coupling, interface="me", tolerance=1e-8)
        return np.abs(signals["a.x1"] - signals["whole.x1"]).max()

    assert error(0.04) / error(0.02) == pytest.approx(2, rel=0.05)


def test_openmodelicas_euler_steps_get_a_warning_and_model_exchange_is_right():
    model = third_party("MassSpringSubSystem1")
    euler, cvode = (
        run(20, p=Fmu(model=model, step=1, interface=kind, tolerance=1e-9)) for kind in ("cs", "me")
    )
    exact = 0.5 + (expm(20 * np.array([[0, 1], [-2, 0]])) @ [-0.5, 1])[0]
    assert "interface: me" in events(euler, "warning")[0] and abs(euler.signals["p.x1"].iloc[-1]) > 1000
    assert cvode.events.empty and cvode.signals["p.x1"].iloc[-1] == pytest.approx(exact, abs=1e-6)


@interfaces
def test_1500_runs_in_one_process_neither_crash_nor_leak(interface):
    arguments = third_party("MassSpringSubSystem1"), interface, "500", "1000"
    command = [sys.executable, "-m", "tests.fmi.many_runs", *arguments]
    counted = environment() | {"PYTHONMALLOC": "malloc"}  # so that Python's own objects are in the count
    printed = subprocess.run(command, env=counted, capture_output=True, text=True, check=True).stdout
    memory, files, key, later_memory, later_files, later_key = map(int, printed.split())
    assert (later_files, later_key) == (files, key)
    assert (later_memory - memory) / 1000 < 2000  # bytes a run, less than an instance takes


def test_modelica_source_is_built_and_its_hash_is_stored():
    source = PLANTS / "quadtank" / "QuadTank.mo"
    result = run(10, p=Fmu(model=source, step=1, name="QuadTank", parameters={"h1_start": 5}))
    assert result.signals["p.h1"][0] == 5 and str(source) in result.info["hashes"]
