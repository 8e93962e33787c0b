"""Building small models and running them through FMPy alone."""

import shutil
import tempfile
from pathlib import Path

import fmpy
import numpy as np
from fmpy import fmi2
from fmpy.validation import validate_fmu

from cosim.modelica import build
from cosim.modelica.analyse.program import Program
from cosim.modelica.flatten.model import flatten


def write(folder, text):
    """A file with the model M. Text that does not define M is its body, and begins on line 1 too."""
    path = Path(folder) / "M.mo"
    path.write_text(text if "model M" in text else f"model M {text}\nend M;", encoding="utf-8")
    return path


def built(text, **options):
    """Every FMU that the tests build goes through FMPy's validation."""
    with tempfile.TemporaryDirectory() as folder:
        fmu = build(write(folder, text), **options)
    assert validate_fmu(str(fmu)) == []
    return fmu


def translated(text):
    """A model, as far as it goes without the C compiler."""
    with tempfile.TemporaryDirectory() as folder:
        return Program(flatten(write(folder, text), None, ()))


def variables(fmu):
    return {variable.name: variable for variable in fmpy.read_model_description(str(fmu)).modelVariables}


class Run:
    """An initialised FMI 2 co-simulation. `run["x"]` reads or writes a variable; `log` has its messages."""

    def __init__(self, fmu, start=0.0, tolerance=None, **values):
        fmu = built(fmu) if isinstance(fmu, str) else fmu
        description = fmpy.read_model_description(str(fmu), validate=False)
        self.variables = {variable.name: variable for variable in description.modelVariables}
        self.time, self.log = start, []
        log, folder = self.log, fmpy.extract(str(fmu))
        self.callbacks = fmi2.fmi2CallbackFunctions()
        self.callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(lambda *call: log.append(call[4].decode()))
        self.fmu = fmi2.FMU2Slave(
            guid=description.guid,
            unzipDirectory=folder,
            modelIdentifier=description.coSimulation.modelIdentifier,
        )
        shutil.rmtree(folder, ignore_errors=True)
        self.fmu.instantiate(callbacks=self.callbacks)
        self.fmu.setupExperiment(tolerance=tolerance, startTime=start)
        for name, value in values.items():
            self[name] = value
        self._checked(self.fmu.enterInitializationMode)
        self._checked(self.fmu.exitInitializationMode)

    def _checked(self, function, *arguments):
        try:
            return function(*arguments)
        except fmpy.fmi1.FMICallException as error:
            raise Failure(error.status, *self.log[-1:]) from None

    def _accessor(self, verb, variable):
        return getattr(self.fmu, verb + variable.type.replace("Enumeration", "Integer"))

    def __getitem__(self, name):
        if name not in self.variables:
            elements = [found for found in self.variables if found.startswith(f"{name}[")]
            assert elements, name
            return [self[element] for element in elements]
        variable = self.variables[name]
        return self._checked(self._accessor("get", variable), [variable.valueReference])[0]

    def __setitem__(self, name, value):
        variable = self.variables[name]
        self._checked(self._accessor("set", variable), [variable.valueReference], [value])

    def to(self, end, steps=1):
        for time in np.linspace(self.time, end, steps + 1)[1:]:
            self._checked(self.fmu.doStep, self.time, time - self.time)
            self.time = time
        return self


class Failure(Exception):
    """A call's status, and the FMU's last message."""
