import re
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest

import cosim
from cosim.report.diagram import diagram
from cosim.report.lanes import lanes_of
from cosim.report.panels import panels_of
from cosim.report.wording import clock
from tests.report.support import ODD, Noisy, figures, made_up, station, words
from tests.support import problems_in, simulate


def stays(result):
    lanes = lanes_of(result, result.info["reached"])
    return {lane.label: [(s, a / 60, b / 60) for s, a, b in lane.stays.to_numpy()] for lane in lanes}


def test_the_timeline_has_faults_outages_and_work(run):
    assert stays(run) == {
        "lt": [("ok", 0, 10), ("shift", 10, 20), ("ok", 20, 47), ("calibration", 47, 52), ("ok", 52, 60)],
        "radio": [("ok", 0, 30), ("down", 30, 35), ("ok", 35, 60)],
        "oil · pump": [("work in hand", 44, 47)],
        "rounds · lt": [("work waiting", 45, 47), ("work in hand", 47, 52)],
    }


def test_alarms_and_text_signals_get_lanes():
    signals = {"time": [0.0, 60, 120, 600], "valve.position": ["shut", "open", "open", "shut"]}
    events = {
        "time": [60.0, 180],
        "component": ["pump"] * 2,
        "event": ["alarm", "clear"],
        "detail": ["a", ""],
    }
    assert stays(made_up(signals, events)) == {
        "pump · alarm": [("alarm", 1, 3)],
        "valve.position": [("shut", 0, 1), ("open", 1, 10), ("shut", 10, 10)],
    }


def test_truth_reading_and_received_share_the_first_panel(run):
    figure = run.plot()
    first = {trace.name: trace for trace in figure.data if trace.yaxis == "y"}
    assert set(first) == {"level · truth", "lt · reading", "radio · received", "set point 3.5"}
    truth = first["level · truth"]
    np.testing.assert_allclose(truth.y, 3 + truth.x / 60)
    assert figure.layout.xaxis.ticksuffix == " min"
    bands = [re.match(r"M([\d.]+),(\S+?)H([\d.]+)", s.path) for s in figure.layout.shapes if s.xref == "x"]
    assert sorted((float(m[1]), float(m[3])) for m in bands if m[2] == "0") == [(10, 20), (30, 35), (47, 52)]


def test_estimates_bounds_and_set_points_join_their_quantity():
    components = {
        "plant": {"type": "fmu"},
        "lt": {"type": "sensor", "input": "plant.h"},
        "lic": {"type": "pid", "input": "lt", "setpoint": "target"},
    }
    units = dict.fromkeys(["plant.h", "plant.g", "kalman.h", "monitor.h.low", "lt", "target"], "m")
    panels = panels_of(units | {"other.h": "kg"}, components)
    assert [set(panel.roles) for panel in panels] == [set(units) - {"plant.g"}, {"plant.g"}, {"other.h"}]


@pytest.mark.parametrize(
    ("formula", "curve", "unit", "expected"),
    [
        ("k * wet", [0, 0.5], "V", {"wet": "truth", "probe": "reading"}),
        ("k * wet", None, "V", {"wet": "", "probe": "reading"}),
        ("k * wet", None, "%", {"raw": "truth", "probe": "reading"}),
        ("k * wet + other", [0, 0.5], "V", {"probe": "reading"}),
    ],
)
def test_a_sensor_joins_what_it_reads_through_a_formula(formula, curve, unit, expected):
    components = {
        "raw": {"type": "expression", "formula": formula, "inputs": {"k": 2}},
        "probe": {"type": "sensor", "input": "raw", "curve": curve},
    }
    panels = panels_of({"wet": "%", "other": "%", "raw": unit, "probe": "%"}, components)
    assert [panel.roles for panel in panels if "probe" in panel.roles] == [expected]


def test_a_lag_and_a_charts_limits_join_their_quantity_and_an_integrator_does_not():
    components = {
        "smooth": {"type": "filter", "input": "x", "lag": 5, "gain": 1.0},
        "sum": {"type": "filter", "input": "x", "integrator": 5},
    }
    chart = ["chart.statistic", "chart.low", "chart.high"]
    panels = panels_of(dict.fromkeys(["x", "smooth", "sum", *chart], ""), components)
    assert [list(panel.roles) for panel in panels] == [["x", "smooth"], ["sum"], chart]


def test_plot_draws_the_named_signals_and_refuses_others(run):
    assert [trace.name for trace in run.plot("lic").data] == ["lic"]
    assert problems_in(lambda: run.plot(["levl"])) == ["the run did not record 'levl'. Did you mean 'level'?"]


def test_a_value_between_two_gaps_is_marked():
    (trace,) = made_up({"time": [0.0, 1, 2, 3, 4], "x": [np.nan, 7, np.inf, 1, 2]}).plot().data
    assert (trace.marker.size > 0).tolist() == [False, True, False, False, False]


def test_a_million_rows_and_events_give_a_small_page_that_says_so(tmp_path):
    time = np.arange(1_000_000.0)
    values = np.sin(time)
    values[654_321] = 9
    events = {"time": time, "component": ["pump"] * len(time), "event": ["state"] * len(time)}
    result = made_up({"time": time, "x": values}, events | {"detail": ["failure", "ok"] * (len(time) // 2)})
    report = result.report(tmp_path / "r.html")
    assert report.stat().st_size < 6e6
    for said in ("thinned from 1,000,000 rows", "Showing 1,000 of 1,000,000 events", "joined in a bar"):
        assert said in words(report)
    signal, timeline = figures(report)
    assert signal["data"][0]["y"].max() == 9
    for bars in timeline["data"]:  # each state holds for half of the time
        assert np.median(bars["marker"]["opacity"]) == pytest.approx(0.25 + 0.75 / 2, abs=0.01)


def test_a_thousand_signals_give_a_small_page_that_says_so(tmp_path):
    rng = np.random.default_rng(1)
    result = made_up({"time": np.arange(5000.0)} | {f"s{i}.y": rng.normal(size=5000) for i in range(1000)})
    report = result.report(tmp_path / "r.html")
    assert report.stat().st_size < 10e6
    assert "Showing 160 of 1,000 signals" in words(report)


def test_a_plot_warns_of_what_it_leaves_out():
    result = made_up({"time": [0.0, 1]} | {f"s{i}": [0.0, i] for i in range(21)})
    with pytest.warns(UserWarning, match="shows 20 of 21 signals"):
        result.plot()


def test_a_run_that_fails_at_once_says_why(tmp_path):
    with pytest.raises(cosim.RunError) as caught:
        simulate({"x": Noisy(fails_above=-100)})
    text = words(caught.value.result.report(tmp_path / "r.html"))
    assert "This run failed after 0 s of 10 s" in text
    assert "ValueError: &lt;b&gt;x" in text


def test_an_unfinished_run_is_shown_as_far_as_it_got(tmp_path):
    scenario = cosim.Scenario(duration="1 h", components={"x": Noisy()})
    with scenario.start(out=tmp_path) as sim:
        with pytest.warns(UserWarning, match="still running"):
            assert "still going, or was killed" in words(cosim.load(tmp_path).report())
        sim.advance("10 min")
    assert "was interrupted after 10 min of 60 min" in words(sim.result.report())


def test_a_run_with_nothing_to_draw_needs_no_plotly(tmp_path):
    result = simulate({"x": cosim.Source(value=1)}, signals=[])
    report = result.report(tmp_path / "r.html")
    assert "No numeric signal was recorded" in words(report)
    assert report.stat().st_size < 20_000
    assert "nothing to plot" in problems_in(result.plot)[0]


def test_the_notebook_shows_kpis_and_escapes_their_names():
    shown = station(kpis={ODD: {"type": "max", "signal": "level"}})._repr_html_()
    assert [cell.text for cell in ElementTree.fromstring(shown).iter("td")] == [ODD, "4", "m"]


def test_the_diagram_opens_loops_and_no_boxes_overlap():
    types = {"lic": "pid", "lt": "sensor", "plant": "fmu", "load": "source", "alone": "crew"}
    signals = [("plant.h", "lt"), ("lt", "lic"), ("lic", "plant"), ("load", "plant"), ("plant.g", "lic")]
    boxes = [
        (*map(float, re.findall(r"[\d.]+", box.get("transform"))), box.find("title").text)
        for box in ElementTree.fromstring(diagram(types, signals)).iter("g")
    ]
    columns = sorted({x for x, _, _ in boxes})
    names = [{name for x, _, name in boxes if x == column} for column in columns]
    assert names == [{"plant"}, {"lt"}, {"lic", "load"}, {"plant"}]
    assert all(a[0] != b[0] or abs(a[1] - b[1]) > 46 for a, b in combinations(boxes, 2))


def test_a_long_chain_is_listed_and_not_drawn(tmp_path):
    chain = {f"c{i + 1}": cosim.Expression(formula=f"c{i}") for i in range(70)}
    text = words(simulate({"c0": cosim.Source(value=1), **chain}, signals=[]).report(tmp_path / "r.html"))
    assert "71 components and 70 connections are too many to draw" in text
    assert "<td>c69</td><td>c70</td>" in text


@pytest.mark.parametrize(
    ("seconds", "decimals", "text"),
    [(0, 0, "00:00:00"), (196200.25, 3, "2 d 06:30:00.250"), (59.9999, 3, "00:01:00.000")],
)
def test_clock(seconds, decimals, text):
    assert clock(seconds, decimals) == text
