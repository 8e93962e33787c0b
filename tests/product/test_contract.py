"""The whole chain, from a file to stored tables."""

import itertools
import shutil

import numpy as np
import pandas as pd
import pytest

import cosim
from tests.support import PLANTS, cli, problems_in

EXAMPLE = """\
format: 1
duration: 30 d
seed: 1
components:
  plant:
    type: fmu
    model: QuadTank.mo
    step: 1 s
    parameters: {gamma1: 0.7}
    inputs: {v1: pump1, v2: 3.0}
  lt1:
    type: sensor
    input: plant.h1
    every: 10 s
    noise: 0.05
    range: [0, 20]
    faults:
      transitions:
        ok: {drift: {exponential: 10 d}, failure: {exponential: 60 d}}
      modes:
        drift: {rate: {normal: [0.2, 0.05]}, per: 1 d}
  uplink: {type: link, input: lt1, delay: 2 s, loss: 0.02}
  lic1:   {type: pid, input: uplink, every: 10 s, setpoint: 12.4, kp: 1, ti: 60 s, bias: 3, limits: [0, 10]}
  pump1:  {type: actuator, input: lic1, range: [0, 10]}
  crew:   {type: crew, size: 1}
  weekly: {type: maintenance, assets: [lt1], crew: crew, action: calibrate, every: 7 d, takes: 30 min}
  fix:    {type: maintenance, assets: [lt1], crew: crew, action: repair, when: {state: failure}, takes: {exponential: 4 h}}
record: {every: 1 min, signals: [plant.h1, lt1, uplink, uplink.age, lic1]}
kpis:
  level_error: {type: rmse, signal: plant.h1, reference: 12.4}
"""  # noqa: E501
SHORT_DEMO = {"duration": "50 h", "components.plant.step": "1 min"} | {
    f"components.{name}{n}.every": "1 min" for name in ("lt", "lic") for n in (1, 2)
}


@pytest.fixture
def folder(tmp_path):
    shutil.copy(PLANTS / "quadtank" / "QuadTank.mo", tmp_path)
    (tmp_path / "demo.yaml").write_text(EXAMPLE)
    return tmp_path


@pytest.fixture(scope="module")
def demo():
    scenario = cosim.Scenario.load("quadtank/demo").override(SHORT_DEMO)
    return scenario, scenario.run()


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.signals, other.signals, check_exact=True)
    pd.testing.assert_frame_equal(one.events, other.events, check_exact=True)
    pd.testing.assert_series_equal(one.kpis, other.kpis, check_exact=True)


def test_the_example_runs_as_written(folder):
    done = cli("run", "demo.yaml", cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")
    assert "level_error" in done.stdout
    result = cosim.load(folder / "runs" / "demo-1")
    np.testing.assert_array_equal(result.signals.index, np.arange(30 * 1440 + 1) * 60.0)
    assert result.units == {
        "time": "s",
        "plant.h1": "cm",
        "lt1": "cm",
        "uplink": "cm",
        "uplink.age": "s",
        "lic1": "",
    }
    calibrations = result.events.query("component == 'lt1' and event == 'state' and detail == 'calibration'")
    assert (calibrations["time"] // (7 * 86400)).tolist() == [1, 2, 3, 4]
    sampled = np.sqrt(((result.signals["plant.h1"] - 12.4) ** 2).mean())
    assert result.kpis["level_error"] == pytest.approx(sampled, rel=0.02)


def test_the_demo_shows_noise_faults_calibrations_losses_and_two_closed_loops():
    result = cosim.run("quadtank/demo")
    signals, states = result.signals, result.events.query("event == 'state'")
    assert {"drift", "calibration", "ok"} <= set(states["detail"])
    for n, setpoint in ((1, 12.4), (2, 12.7)):
        healthy = signals[signals[f"lt{n}.state"] == "ok"]
        noise = healthy[f"lt{n}"] - healthy[f"plant.h{n}"]
        assert noise.std() == pytest.approx(0.05, rel=4 / np.sqrt(2 * len(noise)))
        assert healthy[f"plant.h{n}"].median() == pytest.approx(setpoint, abs=0.02)
    sent = 7 * 8640 + 1
    assert signals["uplink1.lost"].iloc[-1] == pytest.approx(0.02 * sent, abs=4 * np.sqrt(0.02 * 0.98 * sent))


def test_the_order_in_the_file_changes_nothing(demo):
    scenario, expected = demo
    document = scenario.document()
    items = list(document["components"].items())
    for order in (items[::-1], [*itertools.chain(items[1::2], items[::2])]):
        assert_same(cosim.Scenario(**document | {"components": dict(order)}).run(), expected)


def test_a_new_component_leaves_the_others_draws_alone(demo):
    scenario, expected = demo
    faults = {
        "transitions": {"ok": {"stuck": {"exponential": "1 h"}}, "stuck": {"ok": {"exponential": "1 h"}}}
    }
    sensor = {"type": "sensor", "input": "plant.h3", "every": "47 s", "noise": 1, "faults": faults}
    result = scenario.override({"components.a_first": sensor}).run()
    pd.testing.assert_frame_equal(result.signals, expected.signals, check_exact=True)
    assert (
        result.events.query("component != 'a_first'").to_numpy().tolist()
        == expected.events.to_numpy().tolist()
    )


def test_what_is_recorded_changes_no_kpi(demo):
    scenario, expected = demo
    result = scenario.override({"record": {"every": "13 s"}}).run()
    pd.testing.assert_series_equal(result.kpis, expected.kpis, check_exact=True)


def test_a_seed_repeats_across_processes_and_another_does_not(demo, tmp_path, monkeypatch):
    scenario, expected = demo
    monkeypatch.setenv("PYTHONHASHSEED", "12345")
    assert (
        cli(
            "run", "quadtank/demo", "--out", tmp_path, *(f"--set={k}={v}" for k, v in SHORT_DEMO.items())
        ).returncode
        == 0
    )
    assert_same(cosim.load(tmp_path), expected)
    assert not cosim.run(scenario, seed=2).signals["lt1"].equals(expected.signals["lt1"])


@pytest.mark.parametrize("command", ["run", "check"])
def test_bad_input_gives_every_problem_status_2_and_no_folder(folder, command):
    (folder / "broken.fmu").write_text("not a zip")
    text = EXAMPLE
    for old, new in [
        ("input: plant.h1", "input: plant.hl"),
        ("noise:", "noize:"),
        ("loss: 0.02", "loss: 2"),
        ("every: 7 d", "every: -7 d"),
        ("30 min", "30 minits"),
        ("record:", "  lost: {type: fmu, model: gone.fmu, step: 1}\nrecord:"),
        ("record:", "  bad: {type: fmu, model: broken.fmu, step: 1}\nrecord:"),
    ]:
        text = text.replace(old, new)
    (folder / "demo.yaml").write_text(text)
    done = cli(command, "demo.yaml", cwd=folder)
    lines = done.stderr.splitlines()
    assert done.returncode == 2
    assert lines[0] == "demo.yaml:13: components.lt1.input: no signal 'plant.hl'. Did you mean 'plant.h1'?"
    assert [int(line.split(":")[1]) for line in lines] == [13, 15, 22, 26, 26, 28, 29]
    assert not (folder / "runs").exists()


def test_a_loop_through_no_plant_is_refused_unless_its_link_has_a_delay(folder):
    looped = cosim.Scenario.load(folder / "demo.yaml").override({"components.lt1.input": "pump1"})
    looped.check()
    (found,) = problems_in(looped.override({"components.uplink.delay": 0}).check)
    assert "lic1 -> pump1 -> lt1 -> uplink -> lic1" in found


def test_a_run_that_fails_midway_names_the_component_and_the_time_and_keeps_the_rows(folder):
    (folder / "bomb.py").write_text(
        "import cosim\nclass Bomb(cosim.Component):\n    def build(self, ctx):\n"
        "        ctx.every('1 d', lambda: 1 / 0, offset='150 s')\n"
    )
    done = cli(
        "run", "demo.yaml", "--set", "components.bomb={type: python, object: 'bomb.py:Bomb'}", cwd=folder
    )
    assert done.returncode == 1
    assert (
        done.stderr.splitlines()[0]
        == "bomb failed at t = 150 s: ZeroDivisionError: division by zero (bomb.py:4)"
    )
    with pytest.warns(UserWarning, match="failed"):
        assert cosim.load(folder / "runs" / "demo-1").signals.index.tolist() == [0, 60, 120]
