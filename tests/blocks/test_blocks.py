import math
import pickle

import numpy as np
import pytest

import cosim
from tests.support import problems_in, simulate

NAN = math.nan


def values(source, duration=6, **others):
    signals = simulate({"x": source, **others}, duration).signals
    return pytest.approx(signals["x"].tolist(), nan_ok=True)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"value": 3}, [3] * 7),
        ({"points": [[1, 3], [4, 6]]}, [NAN, 3, 3, 3, 6, 6, 6]),
        ({"points": [[1, 3], [4, 6]], "interpolate": "linear"}, [NAN, 3, 4, 5, 6, 6, 6]),
        ({"points": [[0, 0], [2, 2], [2, 8], [4, 6]], "interpolate": "linear"}, [0, 1, 8, 7, 6, 6, 6]),
        ({"points": [[0, 1], [2, NAN], [4, 6]], "interpolate": "linear"}, [1, 1, NAN, NAN, 6, 6, 6]),
        ({"points": [[0, 0], [2, 2]], "cycle": 3}, [0, 0, 2, 0, 0, 2, 0]),
        ({"points": [[0, 0], [2, 2]], "cycle": 4, "interpolate": "linear"}, [0, 1, 2, 1, 0, 1, 2]),
        ({"points": [[0, 0], [4, 4]], "cycle": 4, "interpolate": "linear"}, [0, 1, 2, 3, 0, 1, 2]),
    ],
)
def test_a_source_of_points(options, expected):
    assert values(cosim.Source(**options)) == expected


def test_a_source_from_a_file_counts_from_its_first_date_and_keeps_gaps(tmp_path):
    file = tmp_path / "flow data.csv"
    file.write_text(
        "stamp;Q;T\n2024-03-01 08:00:00;1,5;9\n2024-03-01 08:00:02;Bad;9\n2024-03-01 08:00:04;2,5;8\n"
    )
    result = simulate({"x": cosim.Source(file=file, column="q", columns={"temp": "T"})}, 5)
    assert result.signals["x"].tolist() == pytest.approx([1.5, 1.5, NAN, NAN, 2.5, 2.5], nan_ok=True)
    assert result.signals["x.temp"].tolist() == [9, 9, 9, 9, 8, 8]
    assert result.events["detail"].str.contains("Bad").any()
    assert list(result.info["hashes"]) == [str(file)]
    assert "It has: Q, T" in problems_in(lambda: values(cosim.Source(file=file)))[0]


def test_a_source_needs_exactly_one_origin_in_order():
    assert "exactly one" in problems_in(lambda: cosim.Source(value=1, points=[[0, 1]]))[0]
    assert "points.1: 1 s follows 2 s" in problems_in(lambda: cosim.Source(points=[[2, 1], [1, 1]]))[0]


def test_an_expression_of_continuous_signals_is_evaluated_when_it_is_read():
    ramp = cosim.Source(points=[[0, 0], [10, 20]], interpolate="linear")
    twice = cosim.Expression(formula="r + time", inputs={"r": "ramp"})
    assert values(cosim.Expression(formula="twice ^ 2"), 3, ramp=ramp, twice=twice) == [0, 9, 36, 81]
    assert values(cosim.Expression(formula="time", every=2), 3) == [0, 0, 2, 2]


@pytest.mark.parametrize(
    ("formula", "message"),
    [("lt.state + 1", "is text"), ("lt.state", "is text"), ("lt.state == 'drifts'", "Did you mean 'drift'")],
)
def test_an_expression_refuses_to_misuse_text(formula, message):
    sensor = {
        "type": "sensor",
        "input": "c",
        "every": 1,
        "faults": {"script": [{"at": 1, "state": "drift", "rate": 1, "per": 1}]},
    }
    found = problems_in(lambda: values(cosim.Expression(formula=formula), lt=sensor, c=cosim.Source(value=1)))
    assert message in found[0]


def test_a_delay_gives_the_value_from_before_this_instant_or_by_earlier():
    step = cosim.Source(points=[[0, 1], [2, 5]])
    assert values(cosim.Delay(input="step"), 4, step=step) == [0, 1, 1, 5, 5]
    assert values(cosim.Delay(input="step", by=2, initial=-1), 5, step=step) == [-1, -1, 1, 1, 5, 5]


@pytest.mark.parametrize("recorded_every", [1, 0.25])
def test_a_loop_through_a_delay_steps_once_per_sample_whatever_is_recorded(recorded_every):
    components = {
        "one": cosim.Expression(formula="1", every=1),
        "total": cosim.Expression(formula="one + before"),
        "before": cosim.Delay(input="total"),
    }
    total = simulate(components, 4, recorded_every).signals["total"]
    assert total.tolist() == (np.floor(total.index) + 1).tolist()


GAIN = """
import cosim
from factors import TWO

class Gain(cosim.Component):
    input: cosim.Input
    gain: float = TWO

    def build(self, ctx):
        source, output = ctx.input(self.input), ctx.output()
        ctx.follow([source], lambda: output.set(self.gain * source.value))
"""


@pytest.fixture
def gain(tmp_path):
    (tmp_path / "factors.py").write_text("TWO = 2")
    (tmp_path / "gain.py").write_text(GAIN)
    return f"{tmp_path / 'gain.py'}:Gain"


def test_a_users_component_runs_pickles_and_takes_overrides(gain):
    scenario = cosim.Scenario(duration=1, components={"x": cosim.Python(object=gain, input=4)})
    assert pickle.loads(pickle.dumps(scenario)).run().signals["x"].iloc[-1] == 8
    assert scenario.override({"components.x.gain": 3}).run().signals["x"].iloc[-1] == 12


def test_a_users_component_gets_the_same_errors_as_ours(gain, tmp_path):
    assert problems_in(lambda: cosim.Python(object=gain, input=4, gane=1)) == [
        "gane: unknown key. Did you mean 'gain'?"
    ]
    assert "Did you mean 'Gain'" in problems_in(lambda: cosim.Python(object=gain + "s"))[0]
    (tmp_path / "gain.py").write_text("import cosim\nundefined\n")
    assert "gain.py:2: NameError" in problems_in(lambda: cosim.Python(object=gain))[0]


def test_files_in_two_folders_each_get_their_own_neighbours(gain, tmp_path):
    (other := tmp_path / "other").mkdir()
    (other / "factors.py").write_text("TWO = 20")
    (other / "gain.py").write_text(GAIN)
    assert values(cosim.Python(object=gain, input=1), 1) == [2, 2]
    assert values(cosim.Python(object=f"{other / 'gain.py'}:Gain", input=1), 1) == [20, 20]


def test_a_dead_time_passes_a_ramp_exactly_however_seldom_anything_samples():
    components = {
        "ramp": cosim.Source(points=[[0, 0], [100, 100]], interpolate="linear"),
        "once": cosim.Delay(input="ramp", by=1),
        "again": cosim.Delay(input="once", by=1.5),
        "double": cosim.Expression(formula="2 * again"),
        "slow": cosim.Sensor(input="once", every=10),
    }
    result = simulate(components, 60, kpis={"area": {"type": "integral", "signal": "again"}})
    np.testing.assert_allclose(result.signals["double"], 2 * np.maximum(result.signals.index - 2.5, 0))
    assert result.signals["slow"][[10, 20]].tolist() == [9, 19]
    assert result.kpis["area"] == pytest.approx(57.5**2 / 2)


@pytest.mark.parametrize("by", [1, 13])
@pytest.mark.parametrize("reader", [cosim.Sensor(input="late", every=10), cosim.Expression(formula="late")])
def test_a_dead_time_is_not_rounded_to_the_period_of_its_reader(reader, by):
    components = {"x": cosim.Expression(formula="time^2"), "late": cosim.Delay(input="x", by=by), "y": reader}
    read = simulate(components, 60, 10).signals["y"]
    np.testing.assert_allclose(read, np.maximum(read.index - by, 0) ** 2)
