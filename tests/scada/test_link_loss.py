"""The bundled comparison of fallbacks, against the tanks' equations."""

import math

import pytest
from ruamel.yaml import YAML
from scipy.integrate import solve_ivp

import cosim
from tests.support import PLANTS

CASES = YAML(typ="safe").load(PLANTS / "quadtank" / "studies" / "link-loss.yaml")["cases"]


def run(case):
    return cosim.run("quadtank/link-loss", overrides=CASES[case])


def outflow(level):
    return 0.071 * math.sqrt(2 * 981 * level)


def test_holding_the_command_overflows_when_the_equations_say():
    result = run("hold")
    held, level = result.signals.loc[1500.0, ["pump1", "plant.h1"]]

    def slopes(_, levels):
        h1, h3 = levels
        return (0.7 * 3.33 * held + outflow(h3) - outflow(h1)) / 28, (0.4 * 3.35 * 3 - outflow(h3)) / 28

    crossings = [lambda _, levels: levels[0] - 18, lambda _, levels: levels[0] - 19.99]
    solution = solve_ivp(slopes, (1500, 2400), (level, 0.4085), events=crossings, rtol=1e-9, atol=1e-9)
    (alarm,), (full,) = solution.t_events
    events = result.events.set_index(["event", "detail"]).time
    # The plant steps by 1 s, and the level takes a few steps to leave the brim.
    assert result.kpis["alarm_delay"] == pytest.approx(events["quality", "good"] - alarm, abs=1)
    assert result.kpis["overflow"] == pytest.approx(events["restore", ""] - full, abs=10)


def test_the_safe_position_drains_the_tank_to_what_pump_2_brings():
    kpis = run("safe").kpis
    assert kpis["overflow"] == 0
    assert outflow(kpis["lowest"]) == pytest.approx(0.4 * 3.35 * 1.5, rel=1e-3)


def test_local_control_holds_the_level_and_both_handovers_are_smooth():
    result = run("local")
    assert 15 < result.kpis["lowest"] < result.kpis["highest"] < 17
    assert result.signals["guard.tripped"].loc[1235:2400].all()
    steps = result.signals["pump1"].diff().abs()
    assert max(steps.loc[1200:1300].max(), steps.loc[2400:2500].max()) < 0.15  # the noise alone gives 0.1 V
