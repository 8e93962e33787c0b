from pathlib import Path

import cosim
from benchmarks.loop.task import BIAS, COLUMNS, HIGH, KP, LOW, NOISE, SETPOINTS, TI


def run(fmu: Path, steps: int, out: Path) -> None:
    components = {"plant": cosim.Fmu(model=fmu, step=1, inputs={"v1": "lic1", "v2": "lic2"})}
    for n, setpoint in enumerate(SETPOINTS, start=1):
        components[f"lt{n}"] = cosim.Sensor(input=f"plant.h{n}", every=1, noise=NOISE)
        components[f"lic{n}"] = cosim.Pid(
            input=f"lt{n}", every=1, setpoint=setpoint, kp=KP, ti=TI, bias=BIAS, limits=(LOW, HIGH)
        )
    record = {"every": 1, "signals": COLUMNS[1:]}
    cosim.Scenario(duration=steps, components=components, record=record).run(out=out)
