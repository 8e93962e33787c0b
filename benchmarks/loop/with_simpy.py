"""SimPy as its tutorial teaches it: a process for each thing. They run in the order in which they started."""

import random
from pathlib import Path

import simpy

from benchmarks.loop import parquet
from benchmarks.loop.fmpy_plant import plant
from benchmarks.loop.task import SETPOINTS, Pi


def run(fmu: Path, steps: int, noise: float, out: Path) -> None:
    env, gauss = simpy.Environment(), random.Random(1).gauss
    levels, readings, voltages, values = [], [0.0, 0.0], [0.0, 0.0], []

    def tanks(slave, inputs, outputs):
        while True:
            levels[:] = slave.getReal(outputs)
            yield env.timeout(1)
            slave.setReal(inputs, voltages)
            slave.doStep(env.now - 1, 1.0)

    def sensor(n):
        while True:
            readings[n] = levels[n] + gauss(0, noise)
            yield env.timeout(1)

    def controller(n, pi):
        while True:
            voltages[n] = pi.sample(readings[n])
            yield env.timeout(1)

    def recorder():
        while True:
            values.extend((env.now, *levels, *readings, *voltages))
            yield env.timeout(1)

    with plant(fmu) as loaded:
        env.process(tanks(*loaded))
        for n, setpoint in enumerate(SETPOINTS):
            env.process(sensor(n))
            env.process(controller(n, Pi(setpoint)))
        env.process(recorder())
        env.run(until=steps + 1)
    parquet.write(values, out)
