"""The FMU as other tools see it."""

import math
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import fmpy
import pytest
from fmpy.validation import validate_fmu
from pytest import approx

from cosim.modelica import build
from cosim.modelica.compiler import compile_library, fmi_headers
from cosim.modelica.export.units import parse_unit
from cosim.scenario.bundled import model_of, plants
from tests.modelica.support import Failure, Run, built, variables, write
from tests.modelica.test_events import HYBRID
from tests.modelica.test_idioms import POOR_STARTS
from tests.modelica.test_integrators import RING
from tests.modelica.test_language import CIRCUIT, FUNCTIONS
from tests.support import absent

TYPES = """
    type Mode = enumeration(off, on);
    parameter Real gain(unit = "1/s") = 2 "How fast"; parameter Mode mode = Mode.on;
    input Real u(start = 1); input Integer n(start = 2, min = 0); input Boolean b(start = true);
    output Modelica.Units.SI.Temperature x(start = 1, displayUnit = "degC", fixed = true);
    output Real direct = 2*u, late = x + 1, switched = if u > 0 then 1 else 0;
    output Integer m = n + 1; output Boolean c = not b; output Mode same = mode;
    equation der(x) = -gain*x + (if b then u else 0);
"""


@pytest.mark.parametrize("fmi", [2, 3])
@pytest.mark.parametrize("interface", ["CoSimulation", "ModelExchange"])
def test_every_type_passes_through(fmi, interface):
    values = {"gain": 1, "mode": 1, "n": 4, "b": False, "x": 3}
    last = fmpy.simulate_fmu(
        str(built(TYPES, fmi=fmi)),
        fmi_type=interface,
        stop_time=1,
        start_values=values,
        relative_tolerance=1e-8,
    )[-1]
    assert [last[name] for name in ("x", "m", "c", "same")] == approx([3 / math.e, 5, True, 1], rel=1e-4)


@pytest.mark.parametrize("fmi", [2, 3])
def test_the_description_has_dependencies_and_units(fmi):
    description = fmpy.read_model_description(str(built(TYPES, fmi=fmi)))

    def reads(unknowns):
        return {unknown.variable.name: {known.name for known in unknown.dependencies} for unknown in unknowns}

    expected = {
        "x": {"x"},
        "direct": {"u"},
        "late": {"x"},
        "switched": {"u"},
        "m": {"n"},
        "c": {"b"},
        "same": {"mode"},
    }
    assert reads(description.outputs) == expected
    assert reads(description.derivatives) == {"der(x)": {"x", "u", "b", "gain"}}
    assert reads(description.initialUnknowns)["late"] == {"x"}
    kelvin = next(unit for unit in description.unitDefinitions if unit.name == "K")
    assert (kelvin.baseUnit.K, kelvin.displayUnits[0].name, kelvin.displayUnits[0].offset) == (
        1,
        "degC",
        -273.15,
    )


@pytest.mark.parametrize(
    ("text", "exponents", "factor"),
    [
        ("cm3/(V.s)", {"m": 1, "kg": -1, "s": 2, "A": 1}, 1e-6),
        ("mg/l", {"kg": 1, "m": -3}, 1e-3),
        ("m3/d", {"m": 3, "s": -1}, 1 / 86400),
        ("kg.m-2", {"kg": 1, "m": -2}, 1),
        ("mbar", {"kg": 1, "m": -1, "s": -2}, 100),
        ("kW.h", {"kg": 1, "m": 2, "s": -2}, 3.6e6),
        ("1/min", {"s": -1}, 1 / 60),
        ("rpm", {"rad": 1, "s": -1}, math.pi / 30),
        ("1", {}, 1),
    ],
)
def test_units(text, exponents, factor):
    unit = parse_unit(text)
    assert ({base: power for base, power in unit.exponents.items() if power}, unit.factor) == (
        exponents,
        approx(factor),
    )


@pytest.mark.parametrize("text", ["", "g COD/m3", "m/s/s", "J/kg.K", "ft", "m/"])
def test_units_that_are_not_understood_are_not_guessed(text):
    assert parse_unit(text) is None


@pytest.mark.parametrize("fmi", [2, 3])
def test_text_stays_text(fmi):
    text = r"""*/ \"); abort(); %s%n ??/ <a b='&'>]]> \\ é""" + "\x01"
    plain = text.replace('\\"', '"').replace("\\\\", "\\")
    fmu = built(
        f"""model M "{text}" output Real 'a */ <b> %n'(unit = "{text}") = time "{text}";
        Real int = 1, v = 2, m = 3; equation assert(time < 1, "{text}"); end M;""",
        fmi=fmi,
    )
    variable = variables(fmu)["'a */ <b> %n'"]
    assert variable.description == variable.unit == plain.replace("\x01", " ")
    if fmi == 2:
        with pytest.raises(Failure) as caught:
            Run(fmu).to(2)
        assert caught.value.args[1] == "M.mo:2: " + plain.replace("%", "%%")


def test_a_saved_state_and_a_reset_repeat_a_run_exactly():
    run = Run(built(RING, solver="stiff"), u=5).to(0.5)
    saved = run.fmu.getFMUstate()
    data = run.fmu.serializeFMUstate(saved)
    expected = run.to(1)["T"]
    run["u"] = 9
    run.to(2).fmu.setFMUstate(saved)
    run.time = 0.5
    assert run.to(1)["T"] == expected
    other = Run(built(RING, solver="stiff"), start=0.5)
    other.fmu.setFMUstate(other.fmu.deSerializeFMUstate(data))
    assert other.to(1)["T"] == expected
    with pytest.raises(fmpy.fmi1.FMICallException):
        Run(TYPES).fmu.deSerializeFMUstate(data)
    run.fmu.reset()
    run["u"], run.time = 5, 0
    run.fmu.enterInitializationMode()
    run.fmu.exitInitializationMode()
    assert run.to(1, steps=2)["T"] == expected


def test_bad_calls_are_refused_and_leave_the_run_whole():
    run = Run(TYPES)
    calls = {
        "no variable": lambda: run.fmu.getReal([10**9]),
        "of this type": lambda: run.fmu.getInteger([run.variables["x"].valueReference]),
        "not finite": lambda: run.fmu.setReal([run.variables["u"].valueReference], [math.nan]),
        "the model is at t = 0": lambda: run.fmu.doStep(5, 1),
        "the length -1": lambda: run.fmu.doStep(0, -1),
        "in this mode": run.fmu.exitInitializationMode,
    }
    for message, call in calls.items():
        with pytest.raises(fmpy.fmi1.FMICallException):
            call()
        assert message in run.log[-1]
    assert run.to(1)["x"] == approx(0.5 + 0.5 * math.exp(-2), rel=1e-5)


LIBCOSIM = """
import sys
from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimObserver import CosimObserver
from libcosimpy.CosimSlave import CosimLocalSlave

for path, reference in zip(sys.argv[1::2], sys.argv[2::2]):
    execution = CosimExecution.from_step_size(step_size=0.25e9)
    slaves = [CosimLocalSlave(fmu_path=path, instance_name=name) for name in "ab"]
    indices = [execution.add_local_slave(local_slave=slave) for slave in slaves]
    observer = CosimObserver.create_last_value()
    execution.add_observer(observer=observer)
    assert execution.step(step_count=9)
    print('value', *{observer.last_real_values(index, [int(reference)])[0] for index in indices})
"""


def assert_libcosim_agrees(watched):
    """`watched` has a variable's name for each FMU."""
    pytest.importorskip("libcosimpy")
    arguments = [
        str(item) for fmu, name in watched.items() for item in (fmu, variables(fmu)[name].valueReference)
    ]
    done = subprocess.run(
        [sys.executable, "-c", LIBCOSIM, *arguments], capture_output=True, text=True, check=True
    )
    expected = [Run(fmu).to(2.25, steps=9)[name] for fmu, name in watched.items()]
    assert [float(text) for text in re.findall("^value (.*)", done.stdout, re.MULTILINE)] == approx(
        expected, rel=1e-12
    )


def test_libcosim_gives_what_fmpy_gives():
    assert_libcosim_agrees({built(HYBRID): "h", built(TYPES): "x", built(FUNCTIONS): "root"})


@pytest.mark.parametrize("plant", [plant for plant in plants() if model_of(plant)])
def test_each_bundled_plant_is_valid_and_runs_in_other_tools(plant):
    old, new = (build(model_of(plant), fmi=fmi) for fmi in (2, 3))
    assert validate_fmu(str(old)) == validate_fmu(str(new)) == []
    run = Run(old).to(2.25, steps=9)
    outputs = (v.name for v in run.variables.values() if (v.causality, v.type) == ("output", "Real"))
    name = max(outputs, key=lambda name: abs(run[name]))
    assert run.log == []
    last = fmpy.simulate_fmu(str(new), stop_time=2.25, output_interval=0.25, output=[name])[-1]
    assert last[name] == approx(run[name], rel=1e-12)
    assert_libcosim_agrees({old: name})


RUMOCA = """
import sys, rumoca

model = rumoca.Session().load(sys.argv[1], model="M")
result = model.simulate(2.0, dt=0.5, config=rumoca.SimConfig(rtol=1e-9, atol=1e-9))
print(*(float(result[name][-1]) for name in sys.argv[2:]))
"""


def test_rumoca_agrees(tmp_path):
    text = (
        CIRCUIT
        + """
        model Coil extends Two; Real i(start = 0, fixed = true); equation i = p.i; 0.2*der(i) = v; end Coil;
        model M Source s; Resistor r(R = 0.3); Coil l; Capacitor c; Ground g;
        equation connect(s.p, r.p); connect(r.n, l.p); connect(l.n, c.p); connect(c.n, s.n);
        connect(g.p, s.n);
        end M;"""
    )
    command = [sys.executable, "-c", RUMOCA, write(tmp_path, text), "c.v", "l.i"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    run = Run(text).to(2)
    assert [run["c.v"], run["l.i"]] == approx([float(word) for word in printed.split()], rel=1e-4)


def sources(fmu, folder):
    with zipfile.ZipFile(fmu) as archive:
        archive.extractall(folder)
    return sorted((folder / "sources").glob("*.c"))


def test_the_sources_give_the_same_fmu_and_no_warning(tmp_path):
    strict = ["-std=c99", "-Wall", "-Wextra", "-Wpedantic", "-Werror", "-O1"]
    found = sources(built(HYBRID, fmi=3, solver="stiff"), tmp_path)
    (binary,) = tmp_path.glob("binaries/*/*")
    compile_library(found, binary, flags=strict)
    assert fmpy.simulate_fmu(str(tmp_path), stop_time=2.25)[-1]["h"] == approx(0.0625)


@pytest.mark.parametrize("fmi", [2, 3])
def test_the_runtime_is_clean_under_the_sanitizers(fmi, tmp_path):
    if not shutil.which("cc") or sys.platform == "win32":
        absent("the sanitizers need the system's C compiler")
    flags = [
        "-std=c99",
        "-Wall",
        "-Wextra",
        "-Werror",
        "-fsanitize=address,undefined",
        "-fno-sanitize-recover=all",
    ]
    flags += [f"-I{fmi_headers()}", f"-I{tmp_path / '0' / 'sources'}"]
    models = [
        HYBRID,
        RING,
        FUNCTIONS,
        POOR_STARTS,
        "Real x(start = 1), y; equation y + exp(y) = x; der(x) = x^2;",
    ]
    found = [sources(built(text, fmi=fmi), tmp_path / str(i)) for i, text in enumerate(models)]
    shared = [
        Path(__file__).with_name(f"driver{fmi}.c"),
        *(path for path in found[0] if path.name != "model.c"),
    ]
    subprocess.run(["cc", *flags, "-c", *shared], cwd=tmp_path, check=True)
    for i, expected in enumerate(["ok", "ok", "ok", "ok", "failed"]):
        inputs = [tmp_path / str(i) / "sources" / "model.c", *tmp_path.glob("*.o")]
        subprocess.run(["cc", *flags, *inputs, "-lm", "-o", tmp_path / "driver"], check=True)
        done = subprocess.run([tmp_path / "driver"], capture_output=True, text=True, check=False)
        assert (done.returncode, done.stderr, done.stdout.strip()) == (0, "", expected)
