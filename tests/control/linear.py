"""A linear plant to close loops around."""

import numpy as np

import cosim


class Linear(cosim.Component):
    """x = a x + b u at every second, with the ports x0, x1, and so on."""

    a: list
    b: list
    start: list
    inputs: list

    def build(self, ctx):
        inputs = [ctx.input(source) for source in self.inputs]
        ports = [ctx.output(f"x{i}", recorded=True) for i in range(len(self.a))]
        state = np.array(self.start, float)

        def publish():
            for port, value in zip(ports, state.tolist(), strict=True):
                port.set(value)

        def step():
            state[:] = self.a @ state + self.b @ np.array([signal.value for signal in inputs])

        ctx.every(1, publish, phase=cosim.Phase.PLANT)
        ctx.every(1, step, phase=cosim.Phase.INPUT)


def names(letter, count):
    return [f"{letter}{i}" for i in range(count)]


def plant(a, b, start, inputs=None):
    inputs = inputs or [f"c.{name}" for name in names("u", len(b[0]))]
    a, b, start = (np.asarray(part, float).tolist() for part in (a, b, start))
    return Linear(a=a, b=b, start=start, inputs=inputs)


def model(a, b, /, **options):
    states, inputs = names("x", len(a)), names("u", len(b[0]))
    return {"time": "discrete", "states": states, "inputs": inputs, "a": a, "b": b} | options


def run(seconds, *ports, **components):
    record = {"every": 1} | ({"signals": ports} if ports else {})
    return cosim.Scenario(duration=seconds, components=components, record=record).run()


def columns(result, prefix, count):
    return result.signals[names(prefix, count)].to_numpy()
