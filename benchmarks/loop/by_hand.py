"""The script that a careful engineer would write: one loop, batched FMPy calls, and no other functions."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.loop.fmpy_plant import plant
from benchmarks.loop.task import BIAS, COLUMNS, HIGH, KP, LOW, NOISE, SETPOINTS, TI


def run(fmu: Path, steps: int, out: Path) -> None:
    rng = np.random.default_rng(1)
    setpoint1, setpoint2 = SETPOINTS
    integral1 = integral2 = 0.0
    rows = []
    with plant(fmu) as (slave, inputs, outputs):
        for step in range(steps + 1):
            time = float(step)
            h1, h2, h3, h4 = slave.getReal(outputs)
            lt1, lt2 = h1 + rng.normal(0, NOISE), h2 + rng.normal(0, NOISE)
            error1, error2 = setpoint1 - lt1, setpoint2 - lt2
            v1 = BIAS + KP * error1 + integral1 + KP * error1 / TI
            if LOW < v1 < HIGH:
                integral1 += KP * error1 / TI
            else:
                v1 = min(max(v1, LOW), HIGH)
            v2 = BIAS + KP * error2 + integral2 + KP * error2 / TI
            if LOW < v2 < HIGH:
                integral2 += KP * error2 / TI
            else:
                v2 = min(max(v2, LOW), HIGH)
            rows.append((time, h1, h2, h3, h4, lt1, lt2, v1, v2))
            slave.setReal(inputs, [v1, v2])
            slave.doStep(time, 1.0)
    pd.DataFrame(rows, columns=COLUMNS).to_parquet(out / "signals.parquet")
