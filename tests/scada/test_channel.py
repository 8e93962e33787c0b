"""Links that share a channel."""

import gc

import pytest

from tests.scada.support import channel, events, link, points, run, scenario


def shot(name, at=0, **options):
    """A link that sends one message, which takes 1 s at 800 bit/s."""
    options = {"channel": "radio", "size": 100, "historian": True} | options
    return {f"{name}_value": points([at, 1]), name: link(f"{name}_value", **options)}


def arrivals(network, **options):
    history = run(20, network | {"radio": channel(bit_rate=800, **options)}).table("historian")
    return dict(zip(history.signal, history.arrived, strict=True))


def test_the_frames_of_one_instant_go_by_priority():
    assert arrivals(shot("a") | shot("b", priority=2) | shot("c", priority=1)) == {"b": 1, "c": 2, "a": 3}


def test_an_urgent_frame_overtakes_those_that_wait_but_not_the_one_on_the_air():
    assert arrivals(shot("a") | shot("b", 0.1) | shot("c", 0.2, priority=1)) == {"a": 1, "c": 2, "b": 3}


def test_a_full_queue_drops_the_newest_of_the_lowest_priority():
    network = shot("a") | shot("b", 0.1) | shot("c", 0.2) | shot("d", 0.3) | shot("e", 0.4, priority=1)
    assert arrivals(network, queue=2) == {"a": 1, "e": 2, "b": 3}


def test_delays_add_up_and_do_not_keep_the_channel_busy():
    assert arrivals(shot("a", delay=2) | shot("b", 0.5), delay=5) == {"a": 8, "b": 7}


def test_half_duplex_takes_turns_and_full_duplex_does_not():
    network = shot("a") | shot("b", 0.25, direction="down") | shot("c", 0.5, direction="down")
    assert arrivals(network, turnaround=0.5) == {"a": 1, "b": 2.5, "c": 3.5}
    assert arrivals(network, duplex="full") == {"a": 1, "b": 1.25, "c": 2.25}


def test_an_outage_loses_all_that_waits_and_all_that_comes():
    network = shot("a") | shot("b", 0.1) | shot("c", 2) | shot("d", 3, direction="down") | shot("e", 4)
    assert arrivals(network, outages=[{"start": 0.5, "end": 4}]) == {"a": 1, "e": 5}


def test_a_dead_station_takes_no_air_time_but_what_is_sent_to_it_does():
    dead = [{"start": 0}]
    assert arrivals(shot("a", outages=dead) | shot("b", 0.5)) == {"b": 1.5}
    assert arrivals(shot("a", outages=dead, direction="down") | shot("b", 0.5)) == {"b": 2}


def test_utilisation_by_direction():
    network = shot("a") | shot("b", 0.5, direction="down", size=300)
    kind = {"type": "channel_utilisation", "channel": "radio"}
    kpis = {"up": kind | {"direction": "up"}, "down": kind | {"direction": "down"}, "either": kind}
    result = run(10, network | {"radio": channel(bit_rate=800, duplex="full")}, kpis=kpis)
    assert result.kpis.to_dict() == pytest.approx({"up": 0.1, "down": 0.3, "either": 0.35})


def test_a_backup_takes_over_after_its_time_and_hands_back():
    outages = [{"start": 2, "end": 4}, {"start": 5, "end": 11}]
    network = {
        "radio": channel(outages=outages, backup={"channel": "gsm", "after": 3}),
        "gsm": channel(delay=0.5, outages=[{"start": 9, "end": 10}]),
        "up": link(every=1, channel="radio", historian=True),
    }
    result = run(12, network, ["radio.lost", "gsm.lost", "gsm.carried"])
    assert result.table("historian").arrived.tolist() == [0, 1, 4, 8.5, 10.5, 11, 12]
    assert events(result, "route") == [(8, "gsm"), (11, "radio")]
    assert result.signals.iloc[-1].tolist() == [5, 1, 2]


def test_an_overloaded_channel_counts_its_drops_and_holds_no_more_as_time_goes_on():
    network = {f"up{index}": link(every=1, channel="radio", size=100) for index in range(10)}
    with scenario(2000.5, network | {"radio": channel(bit_rate=1600, queue=50)}).start() as sim:
        objects = []
        for _ in range(2):
            sim.advance(1000)
            gc.collect()
            objects.append(len(gc.get_objects()))
        assert objects[1] - objects[0] < 100
        assert (sim["radio.carried"], sim["radio.waiting"]) == (4000, 50)
        assert sim["radio.dropped"] == 20_010 - 4000 - 51 == sum(sim[f"{name}.lost"] for name in network)
        sim.finish()
    assert len(events(sim.result, "overloaded")) == 1
