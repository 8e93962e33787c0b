"""cosimtlk, with its FMU entity and a process for each other thing.

Its FMU entity takes its inputs as soon as it has published its outputs, so the pumps act one step late.
The rows go into a list, which favours it: its own StateObserver enlarges a pandas Series for every value.
"""

import random
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from types import SimpleNamespace

from cosimtlk import FMU
from cosimtlk.simulation import Simulator
from cosimtlk.simulation.entities import FMUEntity, GenericProcess
from cosimtlk.simulation.state import SimulationState
from cosimtlk.simulation.utils import every

from benchmarks.loop.task import BIAS, SETPOINTS, Pi, Row


@dataclass
class Voltages:
    v1: float = BIAS
    v2: float = BIAS


def run(fmu: Path, steps: int, noise: float, out: Path) -> list[Row]:
    state, levels, voltages = SimulationState(), SimpleNamespace(), Voltages()
    state.plant = SimpleNamespace(inputs=voltages, outputs=levels)
    gauss, each_second, rows = random.Random(1).gauss, every(seconds=1), []

    def sense(sensor):
        state[sensor.name] = getattr(levels, sensor.level) + gauss(0, noise)

    def control(controller):
        setattr(voltages, controller.pump, controller.pi.sample(state[controller.sensor]))

    def record(recorder):
        time, h, v = recorder.ctx.current_timestamp, levels, voltages
        rows.append((time, h.h1, h.h2, h.h3, h.h4, state.lt1, state.lt2, v.v1, v.v2))

    plant = FMUEntity("plant", 0, fmu=FMU(fmu), start_values={}, fmu_step_size=1, simulation_step_size=1)
    entities = [plant, GenericProcess("record", 3, record, scheduler=each_second)]
    for n, setpoint in enumerate(SETPOINTS, start=1):
        wiring = {"sensor": f"lt{n}", "pump": f"v{n}", "pi": Pi(setpoint)}
        entities.append(GenericProcess(f"lt{n}", 1, sense, scheduler=each_second, level=f"h{n}"))
        entities.append(GenericProcess(f"lic{n}", 2, control, scheduler=each_second, **wiring))
    simulator = Simulator(initial_time=datetime.fromtimestamp(0, UTC), state=state, entities=entities)
    simulator.run(until=steps + 1, show_progress_bar=False)
    plant.fmu_instance.close()
    return rows
