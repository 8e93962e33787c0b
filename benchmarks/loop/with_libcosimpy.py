"""libcosimpy as its README shows it: step, read through an observer, and write through a manipulator.

libcosim's only components are FMUs. With the sensors and controllers compiled into FMUs too, its loop would
stay in C++; here they are Python, as for the other peers.
"""

import random
from pathlib import Path

from libcosimpy.CosimExecution import CosimExecution
from libcosimpy.CosimLogging import CosimLogLevel, log_output_level
from libcosimpy.CosimManipulator import CosimManipulator
from libcosimpy.CosimObserver import CosimObserver
from libcosimpy.CosimSlave import CosimLocalSlave

from benchmarks.loop.task import LEVELS, SETPOINTS, VOLTAGES, Pi, Row

START = (12.4, 12.7, 1.8, 1.4)
"""The levels at time 0, as an observer shows nothing before the first step."""


def run(fmu: Path, steps: int, noise: float, out: Path) -> list[Row]:
    log_output_level(CosimLogLevel.ERROR)
    execution = CosimExecution.from_step_size(step_size=1e9)
    slave = CosimLocalSlave(fmu_path=str(fmu), instance_name="plant")
    plant = execution.add_local_slave(slave)
    references = {each.name.decode(): each.reference for each in execution.slave_variables(plant)}
    inputs, outputs = [references[name] for name in VOLTAGES], [references[name] for name in LEVELS]
    observer, manipulator = CosimObserver.create_last_value(), CosimManipulator.create_override()
    execution.add_observer(observer)
    execution.add_manipulator(manipulator)
    gauss, (pi1, pi2), rows = random.Random(1).gauss, map(Pi, SETPOINTS), []
    for time in range(steps + 1):
        h1, h2, h3, h4 = observer.last_real_values(plant, outputs) if time else START
        lt1, lt2 = h1 + gauss(0, noise), h2 + gauss(0, noise)
        v1, v2 = pi1.sample(lt1), pi2.sample(lt2)
        rows.append((time, h1, h2, h3, h4, lt1, lt2, v1, v2))
        manipulator.slave_real_values(plant, inputs, [v1, v2])
        execution.step()
    return rows
