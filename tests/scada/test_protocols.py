"""Polling, report by exception, acknowledgements, and store and forward."""

import math

import pytest

from tests.scada.support import channel, events, last, link, master, points, run

OUTAGE = [{"start": 10, "end": 20}]


def rows(result, *columns):
    return list(result.table("historian")[list(columns)].itertuples(index=False, name=None))


def polled(**options):
    return link(**{"master": "plc", "delay": 1, "historian": True} | options)


def test_stations_are_polled_in_turn_and_read_when_the_request_reaches_them():
    result = run(14, {"plc": master(timeout=5, every=10), "b": polled(), "a": polled()})
    assert rows(result, "signal", "value", "arrived") == [
        ("a", 1, 2),
        ("b", 3, 4),
        ("a", 11, 12),
        ("b", 13, 14),
    ]


def test_a_poll_reads_the_value_of_its_own_instant():
    network = {"plc": master(timeout=5), "z": link(every=1), "a": polled(input="z")}
    assert rows(run(4, network), "value") == [(1,), (3,)]


def test_a_station_falls_silent_and_answers_again():
    network = {"plc": master(timeout=3, retries=1, every=10), "a": polled(outages=OUTAGE)}
    result = run(25, network, ["a.sent", "a.lost", "a.retries", "a.unconfirmed", "plc.timeouts"])
    assert (events(result, "silent"), events(result, "answering")) == ([(16, "a")], [(22, "a")])
    assert result.signals.iloc[-1].tolist() == [3, 1, 1, 1, 2]


def test_a_reply_after_the_timeout_is_discarded():
    result = run(30, {"plc": master(timeout=1.5), "a": polled()}, ["a.delivered", "a.lost"])
    assert result.signals.iloc[-1].tolist() == [0, 6]


def test_a_command_waits_for_the_exchange_under_way_and_a_newer_one_replaces_it():
    network = {
        "plc": master(timeout=5, every=20),
        "a": polled(),
        "b": polled(),
        "order": points([0.5, 100], [1.5, 200], [10, 300]),
        "down": polled(input="order", direction="down"),
    }
    result = run(15, network, ["down.lost"])
    assert rows(result, "value", "arrived") == [(1, 2), (200, 3), (5, 6), (300, 11)]
    assert result.signals["down.lost"].iloc[-1] == 1


def test_a_stream_of_commands_does_not_stop_the_polling():
    network = {"plc": master(timeout=5), "a": polled(), "down": polled(every=0.1, direction="down")}
    assert run(100, network, kpis={"cycle": last("plc.cycle")}).kpis["cycle"] == 4


def test_a_master_with_only_commands_repeats_them():
    down = polled(input="order", direction="down", outages=OUTAGE)
    result = run(40, {"plc": master(timeout=4), "order": points([15, 7]), "down": down})
    assert rows(result, "time", "arrived") == [(15, 24)]


def test_report_by_exception_measures_from_the_last_value_sent():
    x = points([0, 0], [1, 0.6], [2, 1], [3, 1.2], [4, 0.3], [5, math.nan], [6, math.nan], [7, 1.2], [11, 2])
    result = run(20, {"x": x, "up": link("x", deadband=1, integrity=10, historian=True)})
    assert rows(result, "time") == [(0,), (3,), (5,), (7,), (10,), (20,)]


def test_a_scan_and_an_integrity_poll_in_one_instant_make_one_message():
    result = run(12, {"up": link(every=2, deadband=3, integrity=10, historian=True)})
    assert rows(result, "time") == [(0,), (4,), (8,), (10,)]


def test_exceptions_come_between_the_polls_of_a_master():
    network = {
        "plc": master(timeout=5, every=10),
        "x": points([0, 0], [5, 9]),
        "a": polled(input="x", deadband=1),
    }
    assert rows(run(15, network), "time") == [(0,), (1,), (5,), (11,)]


def test_a_command_is_repeated_until_it_is_acknowledged():
    down = link("order", delay=1, outages=OUTAGE, acknowledge={"timeout": 4, "retries": 9}, historian=True)
    result = run(60, {"order": points([11, 7]), "down": down}, ["down.retries", "down.unconfirmed"])
    assert rows(result, "time", "arrived") == [(11, 24)]
    assert result.signals.iloc[-1].tolist() == [3, 0]


def test_a_lost_acknowledgement_makes_a_duplicate_that_is_not_delivered_twice():
    down = link("order", delay=1, outages=[{"start": 0.5, "end": 2}], acknowledge={"timeout": 4})
    result = run(60, {"order": points([0, 7]), "down": down}, ["down.retries", "down.delivered"])
    assert result.signals.iloc[-1].tolist() == [1, 1]


@pytest.mark.parametrize("acknowledge", [None, {"timeout": 0.3, "retries": 1}])
@pytest.mark.parametrize("where", ["up", "radio"])
def test_store_and_forward_fills_the_historian_and_never_feeds_the_output(acknowledge, where):
    network = {
        "radio": channel(bit_rate=2560),
        "up": link(every=1, channel="radio", store=100, acknowledge=acknowledge),
    }
    network[where]["outages"] = OUTAGE
    result = run(30.5, network, ["up", "up.stored", "up.lost"], every=0.05)
    history = result.table("historian")
    assert sorted(history.value) == list(range(31))
    assert history.value[history.quality == "backfilled"].tolist() == list(range(10, 20))
    assert set(result.signals["up"].dropna()) == {*range(10), *range(20, 31)}
    assert result.signals[["up.stored", "up.lost"]].max().tolist() == [10, 0]


def test_a_full_store_keeps_the_newest():
    result = run(21, {"up": link(every=1, outages=OUTAGE, store=3)}, ["up.lost"])
    assert [value for value, quality in rows(result, "value", "quality") if quality != "good"] == [17, 18, 19]
    assert result.signals["up.lost"].iloc[-1] == 7


def test_a_store_empties_over_the_backup():
    network = {
        "radio": channel(outages=[{"start": 2}], backup={"channel": "gsm", "after": 3}),
        "gsm": channel(),
        "up": link(every=1, channel="radio", store=9),
    }
    assert rows(run(6, network), "value") == [(0,), (1,), (5,), (2,), (3,), (4,), (6,)]


def test_dnp3_reports_changes_and_after_an_outage_gives_the_present_value_and_then_the_past():
    x = points([0, 1], [5, 1], [100, 2], [130, 3])
    up = link("x", preset="dnp3", delay=1, outages=[{"start": 90, "end": 200}])
    assert rows(run(4000, {"x": x, "up": up}), "time", "value", "quality") == [
        (0, 1, "good"),
        (200, 3, "good"),
        (100, 2, "backfilled"),
        (130, 3, "backfilled"),
        (3600, 3, "good"),
    ]


def test_an_option_overrides_its_preset():
    up = link(preset="dnp3", every=1, deadband=4.5, size=100, channel="radio")
    assert rows(run(9, {"up": up, "radio": channel(bit_rate=800)}), "time", "arrived") == [(0, 1), (5, 6)]
