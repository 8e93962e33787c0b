import json

import pandas as pd
import pyarrow.parquet as pq
import pytest

import cosim
from tests.support import problems_in, simulate

SCENARIO = cosim.Scenario(
    duration="1 min",
    seed=7,
    components={
        "valve": cosim.Source(value=1, unit="%"),
        "flow": cosim.Expression(formula="2 * valve", unit="l/s"),
        "clock": cosim.Expression(formula="time", every=7),
    },
    record={"every": 10},
    kpis={"volume": {"type": "integral", "signal": "flow"}},
)


def test_steps_of_any_length_give_the_same_tables_as_one_run():
    with SCENARIO.start() as sim:
        for step in (0, 3, "7 s", 4, 0.5, "1 h"):
            sim.advance(step)
    assert (sim.time, sim.result.status) == (60, "done")
    pd.testing.assert_frame_equal(sim.result.signals, SCENARIO.run().signals)


def test_a_value_set_from_outside_counts_from_that_instant():
    with SCENARIO.start() as sim:
        sim.advance(20)
        sim["valve"] = 5
        assert (sim["flow"], sim["clock"]) == (10, 14)
        result = sim.finish()
    assert result.signals["flow"].tolist() == [2, 2, 10, 10, 10, 10, 10]
    assert result.kpis["volume"] == 2 * 20 + 10 * 40


def test_a_run_left_early_is_interrupted_and_has_its_last_instant():
    with SCENARIO.start() as sim:
        sim.advance(20)
        assert "Did you mean 'flow'" in problems_in(lambda: sim["flwo"])[0]
        assert "only a source" in problems_in(lambda: sim.__setitem__("flow", 1))[0]
    assert (sim.result.status, sim.result.signals.index[-1], sim.result.kpis["volume"]) == (
        "interrupted",
        20,
        40,
    )
    assert "closed" in problems_in(lambda: sim.advance(1))[0]


def test_a_stored_run_has_the_four_files_of_the_contract(tmp_path):
    SCENARIO.run(out=tmp_path)
    assert {item.name for item in tmp_path.iterdir()} == {
        "signals.parquet",
        "events.parquet",
        "kpis.parquet",
        "run.json",
    }
    schema = pq.read_schema(tmp_path / "signals.parquet")
    assert [(field.name, str(field.type)) for field in schema] == [
        (n, "double") for n in ("time", "clock", "flow", "valve")
    ]
    assert schema.field("flow").metadata == {b"unit": b"l/s"}
    assert pq.read_schema(tmp_path / "events.parquet").names == ["time", "component", "event", "detail"]
    assert pq.read_table(tmp_path / "kpis.parquet").to_pylist() == [
        {"name": "volume", "value": 120, "unit": "l"}
    ]
    info = json.loads((tmp_path / "run.json").read_text())
    assert (info["format"], info["status"], info["seed"]) == (1, "done", 7)
    again = cosim.run(tmp_path / "run.json")
    pd.testing.assert_frame_equal(cosim.load(tmp_path).signals, again.signals)


def test_only_force_replaces_a_run_and_never_the_users_files(tmp_path):
    first = SCENARIO.run(out=tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "report.html").write_text("mine")
    assert "already holds a run" in problems_in(lambda: SCENARIO.run(out=tmp_path))[0]
    cosim.run(SCENARIO, seed=8, out=tmp_path, force=True)
    assert cosim.load(tmp_path).info["seed"] == 8
    assert (tmp_path / "notes.txt").read_text() == (tmp_path / "report.html").read_text() == "mine"
    assert "has replaced this one" in problems_in(lambda: first.signals)[0]


@pytest.mark.parametrize("name", ["signals.parquet", "run.json"])
def test_force_spares_a_users_file_with_one_of_our_names(tmp_path, name):
    (tmp_path / name).write_text("{}")
    assert "not from a cosim run" in problems_in(lambda: SCENARIO.run(out=tmp_path, force=True))[0]
    assert [item.read_text() for item in tmp_path.iterdir()] == ["{}"]


def test_a_folder_in_use_is_refused_even_with_force(tmp_path):
    with SCENARIO.start(out=tmp_path):
        assert "another run is writing" in problems_in(lambda: SCENARIO.run(out=tmp_path, force=True))[0]


def test_loading_what_is_no_run_says_so(tmp_path):
    assert "no run.json here" in problems_in(lambda: cosim.load(tmp_path))[0]
    (tmp_path / "run.json").write_text('{"format": 2, "status": "done"}')
    assert "newer cosim" in problems_in(lambda: cosim.load(tmp_path))[0]


@pytest.mark.parametrize(("duration", "every"), [("1 min", 7), ("30 d", 35)])
def test_the_default_record_follows_the_shortest_period_within_a_bound(duration, every):
    with SCENARIO.override({"record": None, "duration": duration}).start() as sim:
        sim.advance(60)
    assert sim.result.signals.index[1] == every


class Pauser(cosim.Component):
    """Pauses the clock as the pacing thread does, but in every phase and between the ticks."""

    def build(self, ctx):
        def irregularly():
            while True:
                yield ctx.wait(0.7)
                ctx.clock.pause()

        ctx.process(irregularly())
        for index, phase in enumerate(cosim.Phase):
            ctx.every(6, ctx.clock.pause, offset=index, phase=phase)


def test_pausing_the_clock_anywhere_changes_nothing():
    loop = {
        "lt": cosim.Sensor(input="valve", every=1, noise=0.1),
        "radio": cosim.Link(input="lt", delay={"uniform": [0.1, 3]}, loss=0.2),
        "pid": cosim.Pid(input="radio", every=2, setpoint=1, kp=0.2, ti=5),
        "valve": cosim.Delay(input="pid", by=1),
    }
    kpis = {"error": {"type": "iae", "signal": "radio", "reference": 1}}
    plain, paused = (simulate(loop | more, 300, kpis=kpis) for more in ({}, {"pauser": Pauser()}))
    assert paused.signals.equals(plain.signals)
    assert paused.kpis.equals(plain.kpis)
