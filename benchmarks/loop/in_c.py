"""The floor: the same loop in C, on the same FMU. Python only loads the two."""

import ctypes
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np

from benchmarks.loop.fmpy_plant import plant
from benchmarks.loop.task import BIAS, COLUMNS, HIGH, KP, LOW, SETPOINTS, TI
from cosim.base.cache import cached
from cosim.modelica.compiler import compile_library, host_platform

SOURCE = Path(__file__).with_name("loop.c")


@cache
def compiled() -> Callable[..., int]:
    constants = {"KP": KP, "TI": TI, "BIAS": BIAS, "LOW": LOW, "HIGH": HIGH}
    constants |= {f"SETPOINT{n}": setpoint for n, setpoint in enumerate(SETPOINTS, start=1)}
    flags = [f"-D{name}={value}" for name, value in constants.items()]
    platform = host_platform()
    library, key = f"loop{platform.suffix}", repr((SOURCE.read_text(), flags, platform.name))
    folder = cached("benchmarks", key, lambda into: compile_library([SOURCE], into / library, flags=flags))
    return ctypes.CDLL(str(folder / library)).loop


def run(fmu: Path, steps: int, noise: float, out: Path) -> np.ndarray:
    rows = np.empty((steps + 1, len(COLUMNS)))
    with plant(fmu) as (slave, *variables):
        instance = ctypes.c_void_p(slave.component)
        functions = slave.dll.fmi2GetReal, slave.dll.fmi2SetReal, slave.dll.fmi2DoStep
        references = [(ctypes.c_uint * len(group))(*group) for group in variables]
        if compiled()(instance, *functions, *references, steps, ctypes.c_double(noise), rows.ctypes):
            raise RuntimeError("the FMU failed")
    return rows
