"""Bad networks are refused, with the place and the fix."""

import pytest

import cosim
from tests.scada.support import channel, link, master, refusal

FILE = """\
format: 1
duration: 1 h
components:
  x: {type: source, value: 1}
  radio: {type: channel, bit_rate: 1200}
  a:
    type: link
    input: x
    loss: 2
  b:
    type: link
    input: x
    outages:
      - {start: 1 min, end: 2 min}
      - {start: 20 min, end: 10 min}
  c:
    type: link
    input: x
    channel: raido
  d:
    type: link
    input: x
    loss:
      good_to_bad: 0.1
      bad_to_good: -0.2
"""


def test_every_problem_is_given_with_its_line(tmp_path):
    (path := tmp_path / "net.yaml").write_text(FILE)
    with pytest.raises(cosim.InputError) as caught:
        cosim.run(path)
    assert {problem.line: problem.message for problem in caught.value.problems} == {
        9: "a probability lies between 0 and 1, and this is 2. For 2 %, write 0.02.",
        15: "the end, 10 min, lies before the start, 20 min. Swap them.",
        19: "no channel 'raido'. Did you mean 'radio'?",
        25: "a probability lies between 0 and 1, and this is -0.2.",
    }


@pytest.mark.parametrize(
    ("options", "key", "advice"),
    [
        ({"delay": -1}, "delay", "cannot be negative"),
        ({"on_stale": 0}, "on_stale", "without a `timeout`"),
        ({"on_stale": "hodl", "timeout": 1}, "on_stale", "Did you mean 'hold'?"),
        ({"outages": {"up": 0, "down": 0}}, "outages", "take no time"),
        ({"outages": {"start": 2, "end": 1}}, "outages.end", "Swap them"),
        ({"integrity": 60}, "integrity", "Add a `deadband`"),
        ({"preset": "modbus"}, "preset", "Name its `master`"),
        ({"channel": "plc"}, "channel", "'plc' is no channel"),
        ({"master": "pcl", "delay": 1}, "master", "Did you mean 'plc'?"),
        ({"master": "plc"}, "master", "takes time"),
        ({"master": "plc", "delay": 1, "every": 5}, "every", "only when it is asked"),
        ({"master": "plc", "delay": 1, "direction": "down", "store": 5}, "store", "repeats its commands"),
        ({"master": "plc", "delay": 1, "preset": "modbus", "store": 5}, "store", "only when it is asked"),
    ],
)
def test_a_bad_link(options, key, advice):
    message = refusal({"up": link(**options), "plc": master(timeout=1)})
    assert message.startswith(f"components.up.{key}: ")
    assert advice in message
    assert "\n" not in message


@pytest.mark.parametrize(
    ("network", "advice"),
    [
        ({"a": channel(backup={"channel": "a"})}, "makes a circle"),
        ({"a": channel(backup={"channel": "b"}), "b": channel(backup={"channel": "a"})}, "makes a circle"),
        ({"a": channel(bit_rate=0)}, "must be at least"),
        ({"a": channel(turnaround=1)}, "half-duplex channel with a `bit_rate`"),
    ],
)
def test_a_bad_channel(network, advice):
    assert advice in refusal(network)


@pytest.mark.parametrize("kind", ["delivery_ratio", "latency", "longest_gap", "time_stale"])
def test_a_kpi_of_what_is_no_link(kind):
    message = refusal({"up": link()}, kpis={"k": {"type": kind, "link": "clock"}})
    assert message == "kpis.k.link: 'clock' is no link. Choose from: up."


def test_the_time_stale_of_a_link_that_cannot_turn_stale():
    kpis = {"k": {"type": "time_stale", "link": "up"}}
    assert (
        refusal({"up": link(loss=1)}, kpis=kpis)
        == "kpis.k.link: 'up' never turns stale. Give it a `timeout`."
    )
