"""The script that a careful engineer would write.

It is one loop, with three batched FMPy calls a step and no other functions. Its noise is drawn beforehand.
It holds the whole run in memory, and stores nothing until the end.
"""

from pathlib import Path

import numpy as np

from benchmarks.loop import parquet
from benchmarks.loop.fmpy_plant import plant
from benchmarks.loop.task import BIAS, HIGH, KP, LOW, SETPOINTS, TI


def run(fmu: Path, steps: int, noise: float, out: Path) -> None:
    noises = np.random.default_rng(1).normal(0, noise, (2, steps + 1)).tolist()
    setpoint1, setpoint2 = SETPOINTS
    ki = KP / TI
    time = integral1 = integral2 = 0.0
    values = []
    with plant(fmu) as (slave, inputs, outputs):
        for noise1, noise2 in zip(*noises, strict=True):
            h1, h2, h3, h4 = slave.getReal(outputs)
            lt1, lt2 = h1 + noise1, h2 + noise2
            error1, error2 = setpoint1 - lt1, setpoint2 - lt2
            grown1, grown2 = integral1 + ki * error1, integral2 + ki * error2
            v1, v2 = BIAS + KP * error1 + grown1, BIAS + KP * error2 + grown2
            if LOW < v1 < HIGH:
                integral1 = grown1
            else:
                v1 = min(max(v1, LOW), HIGH)
            if LOW < v2 < HIGH:
                integral2 = grown2
            else:
                v2 = min(max(v2, LOW), HIGH)
            values += time, h1, h2, h3, h4, lt1, lt2, v1, v2
            slave.setReal(inputs, [v1, v2])
            slave.doStep(time, 1.0)
            time += 1.0
    parquet.write(values, out)
