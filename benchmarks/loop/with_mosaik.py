"""mosaik as its tutorial teaches it: a simulator for each kind of thing, all in this process."""

import random
from pathlib import Path

import mosaik
import mosaik_api_v3

from benchmarks.loop.fmpy_plant import plant
from benchmarks.loop.task import BIAS, COLUMNS, LEVELS, SETPOINTS, VOLTAGES, Pi, Row

ATTRIBUTES = ["input", "output", *VOLTAGES, *COLUMNS, *LEVELS]


class Things(mosaik_api_v3.Simulator):
    """Entities that each turn their inputs into their outputs, once a second."""

    def __init__(self):
        model = {"public": True, "params": ["behave"], "attrs": ATTRIBUTES}
        super().__init__({"type": "time-based", "models": {"Thing": model}})
        self.behaviours, self.outputs = {}, {}

    def create(self, num, model, behave):
        names = [f"thing{len(self.behaviours) + n}" for n in range(num)]
        self.behaviours |= dict.fromkeys(names, behave)
        return [{"eid": name, "type": model} for name in names]

    def step(self, time, inputs, max_advance):
        for name, behave in self.behaviours.items():
            given = {key: value for key, sources in inputs[name].items() for value in sources.values()}
            self.outputs[name] = behave(time, given)
        return time + 1

    def get_data(self, outputs):
        return {name: {key: self.outputs[name][key] for key in keys} for name, keys in outputs.items()}


def run(fmu: Path, steps: int, noise: float, out: Path) -> list[Row]:
    gauss, rows = random.Random(1).gauss, []

    def advance(time, given):
        if time:
            slave.setReal(inputs, [given["v1"], given["v2"]])
            slave.doStep(time - 1, 1.0)
        return dict(zip(LEVELS, slave.getReal(outputs), strict=True))

    def sense(time, given):
        return {"output": given["input"] + gauss(0, noise)}

    def controlling(pi):
        return lambda time, given: {"output": pi.sample(given["input"])}

    def record(time, given):
        rows.append((time, *[given[column] for column in COLUMNS[1:]]))

    config = {"Things": {"python": f"{__name__}:Things"}}
    with (
        plant(fmu) as (slave, inputs, outputs),
        mosaik.World(config, skip_greetings=True, configure_logging=False, cache=False) as world,
    ):
        plants, sensors, controllers, recorders = (world.start("Things") for _ in range(4))
        tanks, recorder = plants.Thing(behave=advance), recorders.Thing(behave=record)
        world.connect(tanks, recorder, *((level, f"plant.{level}") for level in LEVELS))
        for n, setpoint in enumerate(SETPOINTS, start=1):
            sensor = sensors.Thing(behave=sense)
            controller = controllers.Thing(behave=controlling(Pi(setpoint)))
            world.connect(tanks, sensor, (f"h{n}", "input"))
            world.connect(sensor, controller, ("output", "input"))
            world.connect(
                controller, tanks, ("output", f"v{n}"), time_shifted=True, initial_data={"output": BIAS}
            )
            world.connect(sensor, recorder, ("output", f"lt{n}"))
            world.connect(controller, recorder, ("output", f"lic{n}"))
        world.run(until=steps + 1, print_progress=False)
    return rows
