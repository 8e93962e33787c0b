"""The link by itself: timing, ports, quality and chains."""

import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from tests.scada.support import channel, events, link, points, refusal, run, scenario

NAN = math.nan


def test_a_delayed_link_gives_nan_and_then_the_newest_value_and_its_age():
    ports = ["up", "up.age", "up.sent", "up.delivered", "up.in_flight"]
    result = run(7, {"up": link(every=4, delay=2)}, ports, every=1)
    assert_array_equal(result.signals["up"], [NAN, NAN, 0, 0, 0, 0, 4, 4])
    assert_array_equal(result.signals["up.age"], [NAN, NAN, 2, 3, 4, 5, 2, 3])
    assert_array_equal(result.signals["up.sent"], [1, 1, 1, 1, 2, 2, 2, 2])
    assert_array_equal(result.signals["up.delivered"], [0, 0, 1, 1, 1, 1, 2, 2])
    assert_array_equal(result.signals["up.in_flight"], [1, 1, 0, 0, 1, 1, 0, 0])
    assert (result.units["up"], result.units["up.age"]) == ("s", "s")


def test_each_update_is_a_message_even_if_the_value_is_the_same():
    result = run(9, {"x": points([0, 1], [2, 1], [3, NAN]), "up": link("x")}, ["up", "up.sent"])
    assert_array_equal(result.signals.iloc[-1], [NAN, 3])


def test_an_initial_value_is_sent_once_whether_or_not_it_is_updated_at_the_start():
    network = {
        "quiet": {"type": "crew"},
        "pid": {"type": "pid", "input": "clock", "every": 10, "setpoint": 1, "kp": 3},
        "slow": {"type": "sensor", "input": "clock", "every": 10, "delay": 5},
    }
    links = {f"{name}_link": link(name) for name in network}
    result = run(1, network | links, [*links, *(f"{name}.sent" for name in links)])
    assert_array_equal(result.signals.iloc[-1], [0, 3, NAN, 1, 1, 0])


def test_the_kpis_of_the_age_are_those_of_its_sawtooth():
    kpis = {kind: {"type": kind, "signal": "up.age"} for kind in ("mean", "min", "max")}
    kpis["p90"] = {"type": "percentile", "signal": "up.age", "percent": 90}
    result = run(102, {"up": link(every=10, delay=2)}, kpis=kpis)
    assert result.kpis.to_dict() == pytest.approx({"mean": 7, "min": 2, "max": 12, "p90": 11})


def loop(**options):
    return {
        "up": link("pid", **options),
        "pid": {"type": "pid", "input": "up", "every": 1, "setpoint": 1, "kp": 0.5},
    }


@pytest.mark.parametrize(
    "options", [{}, {"loss": 0.1}, {"every": 1}, {"channel": "free"}, {"channel": "slow"}]
)
def test_a_loop_through_a_link_that_can_take_no_time_is_refused(options):
    channels = {"free": channel(), "slow": channel(bit_rate=1200, backup={"channel": "free"})}
    message = refusal(loop(**options) | channels)
    assert message.count("form a loop") == 1
    assert "up -> pid" in message or "pid -> up" in message


@pytest.mark.parametrize("options", [{"delay": 0.1}, {"delay": {"normal": [0, 0.1]}}, {"channel": "slow"}])
def test_a_link_that_takes_time_breaks_a_loop(options):
    result = run(40, loop(**options) | {"slow": channel(bit_rate=1200)}, ["pid"])
    assert result.signals["pid"].iloc[-1] == pytest.approx(1 / 3)  # u = 0.5 (1 - u)


def test_a_delay_drawn_below_zero_is_one_nanosecond():
    result = run(2000, {"up": link(every=1, delay={"normal": [0, 0.1]}, historian=True)})
    history = result.table("historian")
    latency = ((history.arrived - history.time) * 1e9).round()
    assert latency.min() == 1
    assert (latency == 1).mean() == pytest.approx(0.5, abs=4 * 0.5 / math.sqrt(2000))


def test_an_older_message_never_overwrites_a_newer_one():
    result = run(500, {"up": link(every=1, delay={"uniform": [0, 6]}, historian=True)}, ["up"], every=0.25)
    history = result.table("historian")
    assert_array_equal(history.quality == "late", history.value < history.value.cummax())
    assert (history.quality == "late").sum() > 100
    newest = [history.value[history.arrived <= time].max() for time in result.signals.index]
    assert_array_equal(result.signals["up"], newest)


def test_an_outage_drops_what_is_sent_in_it_and_spares_what_is_on_its_way():
    outages = [{"start": 3, "end": 5}, {"start": 4, "end": 6}, {"start": 6, "end": 7}, {"start": 8, "end": 8}]
    result = run(10, {"up": link(every=1, delay=1.5, outages=outages, historian=True)}, ["up.lost"])
    assert result.table("historian").value.tolist() == [0, 1, 2, 7, 8]
    assert events(result, "state") == [(3, "down"), (7, "ok")]
    assert result.signals["up.lost"].iloc[-1] == 4


@pytest.mark.parametrize(("on_stale", "shown"), [("hold", 12), ("nan", NAN), (-1, -1), (0, 0)])
def test_a_stale_output(on_stale, shown):
    x = points([0, 10], [2, 12], [7, 17])
    result = run(8, {"x": x, "up": link("x", timeout=3, on_stale=on_stale)}, ["up", "up.stale"], every=1)
    assert_array_equal(result.signals["up"], [10, 10, 12, 12, 12, shown, shown, 17, 17])
    assert_array_equal(result.signals["up.stale"], [0, 0, 0, 0, 0, 1, 1, 0, 0])
    assert events(result, "quality") == [(5, "stale"), (7, "good")]


@pytest.mark.parametrize("delay", [0, 1])
def test_a_message_in_the_instant_of_the_timeout_is_in_time(delay):
    up = link(every=5, delay=delay, timeout=5 + delay, on_stale=-1)
    result = run(50, {"up": up}, kpis={"lowest": {"type": "min", "signal": "up"}})
    assert events(result, "quality") == []
    assert result.kpis["lowest"] == 0


def test_a_link_that_never_delivers_turns_stale():
    result = run(4, {"up": link(every=1, loss=1, timeout=3, on_stale=7)}, ["up", "up.age"], every=1)
    assert_array_equal(result.signals["up"], [NAN, NAN, NAN, 7, 7])
    assert result.signals["up.age"].isna().all()


def test_a_message_that_is_too_old_when_it_arrives_stays_stale():
    result = run(
        20, {"up": link(every=1, delay=4, timeout=3, on_stale="nan", historian=True)}, ["up"], every=1
    )
    assert result.signals["up"].isna().all()
    assert set(result.table("historian").quality) == {"stale"}


def test_readers_of_fresh_values_get_nan_while_a_held_output_is_stale():
    with scenario(10, {"up": link(every=8, timeout=3)}).start() as sim:
        signal = sim._signal("up")
        sim.advance(2)
        assert signal.fresh == 0
        sim.advance(2)
        assert (signal.value, math.isnan(signal.fresh)) == (0, True)


@pytest.mark.parametrize("relay", [{}, {"every": 1}])
def test_age_counts_from_the_first_link_of_a_chain(relay):
    hops = {"z": link(every=10, delay=2), "b": link("z", **relay), "a": link("b", delay=3)}
    signals = run(30, hops, ["a", "a.age", "b.sent"], every=1).signals
    assert_array_equal(signals["a.age"], signals.index - signals["a"])
    assert signals["a"].first_valid_index() == 5
    assert signals["b.sent"].iloc[:3].tolist() == [0, 0, 1]


def test_a_substitute_value_stays_marked_as_stale_along_a_chain():
    hops = {"a": link(every=10, timeout=4, on_stale=-1), "b": link("a", delay=1)}
    signals = run(11, hops, ["b", "b.stale"], every=1).signals
    assert_array_equal(signals["b.stale"] == 1, signals["b"] == -1)
    assert signals["b.stale"].sum() == 6


def arrivals(**options):
    noisy = {"every": 1, "delay": {"exponential": 0.1}, "loss": 0.2, "historian": True}
    return run(300, {"up": link(**noisy | options)}).table("historian").set_index("time").arrived


@pytest.mark.parametrize(
    "worse", [{"loss": 0.4}, {"outages": [{"start": 50, "end": 99}]}, {"outages": {"up": 30, "down": 9}}]
)
def test_a_worse_case_loses_the_same_messages_and_more_and_delays_the_rest_alike(worse):
    base, other = arrivals(), arrivals(**worse)
    assert len(other) < len(base)
    pd.testing.assert_series_equal(base[other.index], other)


def test_retries_leave_the_first_attempts_as_they_were():
    base, other = arrivals(), arrivals(acknowledge={"timeout": 5})
    assert len(other) > len(base)
    assert np.array_equal(other[base.index], base)
