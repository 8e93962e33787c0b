"""The plant, for the contenders that load it with FMPy."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import fmpy
from fmpy.fmi2 import FMU2Slave

from benchmarks.loop.task import LEVELS, VOLTAGES


@contextmanager
def plant(fmu: Path) -> Iterator[tuple[FMU2Slave, list[int], list[int]]]:
    """The initialised quadruple tank, with the value references of its voltages and its levels."""
    description = fmpy.read_model_description(fmu)
    references = {variable.name: variable.valueReference for variable in description.modelVariables}
    with tempfile.TemporaryDirectory() as folder:
        slave = FMU2Slave(
            guid=description.guid,
            unzipDirectory=fmpy.extract(fmu, folder),
            modelIdentifier=description.coSimulation.modelIdentifier,
        )
        slave.instantiate()
        slave.setupExperiment(startTime=0.0)
        slave.enterInitializationMode()
        slave.exitInitializationMode()
        yield slave, [references[name] for name in VOLTAGES], [references[name] for name in LEVELS]
        slave.terminate()
        slave.freeInstance()
