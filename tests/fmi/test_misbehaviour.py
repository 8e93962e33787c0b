"""FMUs that stop, fail, talk, crash and hang."""

import os
import signal
import subprocess
import sys
import threading
import time

import psutil
import pytest

import cosim
from cosim.fmi import exchange, library
from cosim.fmi.messages import MAX_MESSAGES
from tests.fmi.support import (
    VARIABLE_STEP,
    Mode,
    description,
    events,
    failure,
    interfaces,
    plant,
    probe,
    run,
    scenario,
    versions,
)
from tests.support import environment

ONLY_ONCE = f'{VARIABLE_STEP} canBeInstantiatedOnlyOncePerProcess="true"'


def acting(mode, at=2.5, version=2, **options):
    return plant(version, parameters={"mode": mode, "at": at, **options.pop("parameters", {})}, **options)


@versions
@interfaces
def test_an_fmu_that_ends_the_simulation_ends_the_run_cleanly(version, interface):
    result = run(10, ["p.now"], p=acting(Mode.END, version=version, interface=interface))
    assert result.info["status"] == "done"
    assert list(result.signals["p.now"]) == [0, 1, 2, 2.5]
    assert events(result, "stop") == ["the FMU ended the simulation at t = 2.5 s"]


def test_an_fmu_can_end_the_simulation_at_once():
    assert len(run(10, p=acting(Mode.END, at=0, interface="me")).signals) == 1


@versions
def test_a_discarded_step_fails_and_is_not_retried(version):
    error = failure(10, p=acting(Mode.DISCARD, version=version))
    assert f"fmi{version}DoStep returned Discard" in error.message and "shorter `step`" in error.message
    assert version == 3 or "as far as t = 2.5 s" in error.message
    assert not events(error.result, "error")


@versions
@interfaces
def test_an_error_names_the_component_the_time_and_the_fmus_reason(version, interface):
    error = failure(10, p=acting(Mode.FAIL, version=version, interface=interface))
    assert str(error).startswith("p failed at t = 3 s") and "the tank burst" in error.message
    assert len(error.result.signals) == 3


@versions
@interfaces
def test_nothing_is_called_after_fatal_and_later_runs_still_work(version, interface):
    model = probe(version, files={"resources/own": f"fatal {interface}"})  # the probe aborts on any such call
    bystander = scenario(5, p=plant(model=model)).start()
    error = failure(10, p=acting(Mode.FATAL, model=model, interface=interface), other=plant(model=model))
    assert "returned Fatal" in error.message and "all is lost" in error.message
    with pytest.raises(cosim.RunError, match="Fatal"):
        bystander.finish()
    assert run(1, ["p.born"], p=plant(model=model)).signals["p.born"][0] == 1


def test_an_early_return_is_continued():
    signals = run(2, ["p.now", "p.steps"], p=acting(Mode.EARLY, version=3)).signals
    assert signals.to_numpy().tolist() == [[0, 0], [1, 4], [2, 8]]
    assert "keeps returning early" in failure(5, p=acting(Mode.EARLY_FOR_EVER, version=3)).message


@pytest.mark.parametrize(
    ("mode", "message"),
    [(Mode.NOT_A_NUMBER, "the solver"), (Mode.RESTLESS, "not settled"), (Mode.CHATTER, "chatters")],
)
def test_a_model_that_cannot_be_integrated_fails(mode, message, monkeypatch):
    monkeypatch.setattr(exchange, "MAX_SOLVER_STEPS", 2000)
    assert message in failure(9, p=acting(mode, interface="me", parameters={"period": 3})).message


def test_ctrl_c_within_the_solver_is_not_lost():
    fmu = plant(step="1 y", parameters={"level": 0.5}, interface="me")
    timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
    with pytest.raises(KeyboardInterrupt), scenario("1 y", p=fmu).start() as sim:
        timer.start()
        sim.finish()
    assert sim.result.info["status"] == "interrupted"


# Messages


@versions
def test_each_message_reaches_its_own_component(version):
    talkers = {name: acting(Mode.CHAT, 2, version, parameters={"text": f"I am {name}"}) for name in "ab"}
    logged = run(2, **talkers).events[["time", "component", "event", "detail"]].to_numpy().tolist()
    assert logged == [[2, name, "warning", f"I am {name}" + " at 2" * (version == 2)] for name in "ab"]


def test_fmpy_in_the_same_process_does_not_take_the_messages():
    from ctypes import byref

    from fmpy.fmi2 import fmi2CallbackFunctions, fmi2CallbackLoggerTYPE
    from fmpy.logging import addLoggerProxy

    with scenario(3, p=acting(Mode.CHAT)).start() as sim:
        stolen, callbacks = [], fmi2CallbackFunctions()
        callbacks.logger = logger = fmi2CallbackLoggerTYPE(lambda *message: stolen.append(message))
        addLoggerProxy(byref(callbacks))
        assert events(sim.finish(), "warning") == ["start at 3"] and logger and not stolen


def test_a_flood_of_messages_is_cut_off():
    logged = events(run(3 * MAX_MESSAGES, p=acting(Mode.CHAT)), "warning")
    assert len(logged) == MAX_MESSAGES + 1 and "dropped" in logged[-1]


def test_debug_turns_on_the_fmus_logging():
    assert events(run(1, p=plant(debug=True)), "log") == ["debugging at 0"]


def test_an_invalid_description_is_a_warning():
    model = probe(xml=description(2).replace('<Unknown index="6"/></Outputs>', "</Outputs>"))
    result = run(1, p=plant(model=model))
    assert "fails validation" in events(result, "warning")[0] and len(result.signals) == 2


# Libraries


def test_the_library_is_loaded_once(monkeypatch):
    run(1, p=plant())
    monkeypatch.setattr(library, "_load", None)
    first, second = (run(1, ["p.born"], p=plant()).signals["p.born"][0] for _ in range(2))
    assert second == first + 1


@versions
def test_an_fmu_that_allows_one_instance_gets_a_fresh_copy_for_each(version, monkeypatch):
    monkeypatch.setenv("PROBE_ONLY_ONCE", "1")
    parts = {name: plant(model=probe(version, cs=ONLY_ONCE)) for name in "abc"}
    for _ in range(2):
        assert list(run(1, [f"{name}.born" for name in parts], **parts).signals.iloc[0]) == [1, 1, 1]


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS has no second name for a folder")
@versions
def test_resources_are_found_under_a_path_with_spaces(version, tmp_path, monkeypatch):
    model = tmp_path / "my modèle.fmu"
    model.write_bytes(probe(version, files={"resources/own": "spaces"}).read_bytes())
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path / "a caché"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temp"))
    (tmp_path / "temp").mkdir()
    assert run(1, ["p.resource"], p=plant(model=model)).signals["p.resource"][0] == 42
    assert not list((tmp_path / "temp").iterdir())


@pytest.mark.parametrize("isolate", [False, True])
def test_an_fmu_that_refuses_to_start_says_why_and_leaves_nothing(isolate, tmp_path, monkeypatch):
    monkeypatch.setenv("PROBE_NO_LICENCE", "1")
    with pytest.raises(cosim.InputError, match=r"components.p.model: .* refused .* no licence for 2 seats"):
        scenario(1, p=plant(isolate=isolate)).run(out=tmp_path / "run")
    assert not (tmp_path / "run").exists()


# Isolation


def children(process):
    return [child for child in process.children() if "cosim.fmi.child" in " ".join(child.cmdline())]


@versions
@interfaces
def test_isolation_changes_no_result(version, interface):
    def result(isolate):
        fmu = acting(
            Mode.CHAT, version=version, inputs={"u": "s", "n": "s"}, interface=interface, isolate=isolate
        )
        return run(3, ["p.x", "p.n_plus_1", "p.text_out"], p=fmu, s=cosim.Source(points=[(0, 2), (1, 5)]))

    inside, outside = result(False), result(True)
    assert inside.signals.equals(outside.signals) and inside.events.equals(outside.events)
    assert not children(psutil.Process())


@pytest.mark.parametrize(
    ("mode", "message"),
    [(Mode.CRASH, "It printed: last words"), (Mode.EXIT, "status 7"), (Mode.HANG, "no answer in 2 s")],
)
def test_a_crash_or_a_hang_is_an_error_and_the_results_are_kept(mode, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(cosim.RunError, match=r"p failed at t = 3 s: the FMU (crashed|hangs)") as caught:
        scenario(9, p=acting(mode, isolate=True, timeout=2)).run(out="run")
    assert message in str(caught.value)
    with pytest.warns(UserWarning, match="incomplete"):
        stored = cosim.load("run")
    assert stored.info["status"] == "failed" and list(stored.signals.index) == [0, 1, 2]
    assert not children(psutil.Process())


def test_what_an_isolated_fmu_prints_becomes_events(capfd):
    assert events(run(4, p=acting(Mode.PRINT, isolate=True)), "log") == ["printed at 3", "printed at 4"]
    assert capfd.readouterr() == ("", "")


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_hanging_child_does_not_outlive_its_parent(how, tmp_path):
    fmu = f"{{type: fmu, model: {probe()}, step: 1, isolate: true, parameters: {{mode: {Mode.HANG:d}}}}}"
    (tmp_path / "s.yaml").write_text(f"duration: 9\ncomponents:\n  p: {fmu}")
    with subprocess.Popen(
        [sys.executable, "-m", "cosim", "run", "s.yaml"], cwd=tmp_path, env=environment()
    ) as parent:
        try:
            eventually((tmp_path / "hanging").exists)
            (child,) = children(psutil.Process(parent.pid))
        finally:
            os.kill(parent.pid, how)
    eventually(lambda: is_gone(child))
    assert parent.returncode == (130 if how == signal.SIGTERM else -how)
