import numpy as np
import pandas as pd
from scipy.signal import lfilter
from typer.testing import CliRunner

import cosim
from cosim.cli import application
from cosim.scenario.yamlfile import parse_yaml


def invoke(*arguments):
    """Run a command in this process. Bad input raises."""
    result = CliRunner().invoke(application(), list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.stderr
    return result


def timed(columns, step=60):
    frame = pd.DataFrame(columns)
    return frame.set_axis(pd.Index(np.arange(len(frame)) * float(step), name="time"))


def wander(rng, rows, memory=0.8):
    """A first-order autoregressive series with a variance of 1."""
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.standard_normal(rows))


def planted(rows=1500, seed=0):
    """y follows a by 7 rows and b by 3; c, d and e have nothing to do with it."""
    rng = np.random.default_rng(seed)
    frame = timed({name: wander(rng, rows) for name in "abcde"})
    return frame.assign(y=5 + 2 * frame["a"].shift(7) - 1.5 * frame["b"].shift(3) + rng.normal(0, 0.1, rows))


def sensor_with(faults, duration="1 d", every="1 h", seed=0, **options):
    components = {
        "level": {"type": "expression", "formula": "10 + 3 * sin(time / 20000)"},
        "lt": {"type": "sensor", "input": "level", "every": every, "faults": faults, **options},
    }
    record = {"every": every, "signals": ["level", "lt", "lt.state"]}
    return cosim.Scenario(duration=duration, seed=seed, components=components, record=record)


def from_yaml(text):
    data, _, problems = parse_yaml(text, "pasted", None)
    assert not problems
    return data
