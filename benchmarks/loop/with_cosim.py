"""cosim, as a user would call it."""

from pathlib import Path

import cosim
from benchmarks.loop.task import BIAS, COLUMNS, HIGH, KP, LOW, SETPOINTS, TI


def scenario(fmu: Path, steps: int, noise: float, late: bool = False) -> cosim.Scenario:
    """With `late`, the pumps act one step after their controllers, as they must in some peers."""
    components, inputs = {}, {}
    for n, setpoint in enumerate(SETPOINTS, start=1):
        components[f"lt{n}"] = cosim.Sensor(input=f"plant.h{n}", every=1, noise=noise)
        components[f"lic{n}"] = cosim.Pid(
            input=f"lt{n}", every=1, setpoint=setpoint, kp=KP, ti=TI, bias=BIAS, limits=(LOW, HIGH)
        )
        if late:
            components[f"late{n}"] = cosim.Delay(input=f"lic{n}", by=1, initial=BIAS)
        inputs[f"v{n}"] = f"late{n}" if late else f"lic{n}"
    components["plant"] = cosim.Fmu(model=fmu, step=1, inputs=inputs)
    return cosim.Scenario(duration=steps, components=components, record={"every": 1, "signals": COLUMNS[1:]})


def run(fmu: Path, steps: int, noise: float, out: Path) -> None:
    scenario(fmu, steps, noise).run(out=out)
