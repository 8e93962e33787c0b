"""Replay of recorded delays and losses."""

import pytest

from tests.scada.support import channel, events, link, refusal, run


@pytest.fixture
def file(tmp_path):
    def write(text):
        (path := tmp_path / "ping.csv").write_text(text)
        return str(path)

    return write


def latencies(network):
    history = run(7.9, network).table("historian")
    return dict(zip(history.time, (history.arrived - history.time).round(6), strict=True))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("delay [ms],remark\n300,rain\n,storm\n100,sun\n", {}),
        ("delay\n0.3\ntimeout\n0.1\n", {}),
        ("rtt;lost\n300;0\n0;1\n100;0\n", {"unit": "ms", "lost": "lost"}),
        (
            "time,delay,rssi\n0,0.3,-80\n60,-1,-99\n60,0.1,-70\n",
            {"column": "delay", "missing": -1, "by": "message"},
        ),
    ],
)
def test_each_message_takes_the_next_row(file, text, options):
    up = link(every=1, trace={"file": file(text), **options}, historian=True)
    assert latencies({"up": up}) == {0: 0.3, 2: 0.1, 3: 0.3, 5: 0.1, 6: 0.3}


def test_what_the_reader_assumed_is_logged(file):
    result = run(1, {"up": link(trace={"file": file("delay\n0.3\n\n0.1\n")})})
    assert "write NaN" in events(result, "note")[0][1]


def test_on_a_channel_each_message_meets_the_row_of_its_time(file):
    text = "time,delay (ms)\n2024-05-01 12:00:00,300\n2024-05-01 12:00:02,\n2024-05-01 12:00:04,0\n"
    network = {
        "radio": channel(trace={"file": file(text)}),
        "up": link(every=1, channel="radio", historian=True),
    }
    assert latencies(network) == {0: 0.3, 1: 0.3, 4: 0, 5: 0, 6: 0.3, 7: 0.3}


@pytest.mark.parametrize(
    ("text", "options", "advice"),
    [
        ("time,a,b\n0,1,2\n1,1,2\n", {}, "add `column`"),
        ("time,remark\n0,rain\n1,sun\n", {}, "no column of delays"),
        ("time,delay\n0,1\n1,-1\n", {}, "add missing: -1"),
        ("time,delay [V]\n0,1\n1,2\n", {}, "add `unit`"),
        ("time,delay\n0,1\n1,2\n", {"unit": "parsec"}, "unknown unit of time"),
        ("time,delay\n0,1\n1,2\n", {"column": "dealy"}, "Did you mean 'delay'?"),
        ("delay\n3\n1\n2\n", {"by": "time"}, "no time column"),
    ],
)
def test_a_bad_trace_is_refused(file, text, options, advice):
    message = refusal({"up": link(trace={"file": file(text), **options})})
    assert "components.up.trace" in message
    assert advice in message
