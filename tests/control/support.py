"""Small scenarios around one controller, sampled every second."""

import numpy as np
import pytest

import cosim


def series(values):
    """A source that takes these values at 0 s, 1 s, and so on."""
    return {"type": "source", "points": [[time, float(value)] for time, value in enumerate(values)]}


def run(seconds, *ports, every=1, **components):
    record = {"every": every, "signals": [*components, *ports]}
    return cosim.Scenario(duration=seconds, components=components, record=record).run()


def column(result, name):
    return result.signals[name].to_numpy()


def events(result, component):
    rows = result.events[result.events.component == component]
    return list(zip(rows.time, rows.event, rows.detail, strict=True))


def refusal(**components):
    with pytest.raises(cosim.InputError) as caught:
        cosim.Scenario(duration=1, components=components).check()
    return str(caught.value)


def same(actual, expected, tolerance=1e-10):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance)


class Flagged(cosim.Component):
    """Passes `input` on, and marks it stale while `flag` is true, as a link does."""

    input: str
    flag: str

    def build(self, ctx):
        source, output = ctx.input(self.input), ctx.output()
        output.stale = ctx.input(self.flag)
        ctx.follow([source], lambda: output.set(source.value))
