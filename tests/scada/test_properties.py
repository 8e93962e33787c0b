"""What holds on any network."""

import random

import numpy as np
import pandas as pd
import pytest

from tests.scada.support import Poisson, channel, link, master, run

COUNTS = ("sent", "delivered", "lost", "in_flight")


def mishaps(rng):
    start = rng.uniform(0, 40)
    choices = {
        "delay": [0.3, {"normal": [0, 1]}, {"uniform": [0, 5]}],
        "loss": [0.1, 0.5, {"good_to_bad": 0.1, "bad_to_good": 0.3}],
        "outages": [
            [{"start": start, "end": start + 15}],
            {"up": {"exponential": 30}, "down": {"exponential": 4}},
        ],
    }
    return {key: rng.choice(values) for key, values in choices.items() if rng.random() < 0.5}


def random_network(seed):
    """Its sources fall silent at 60 s, so that all but the polled links can drain."""
    rng = random.Random(seed)
    network = {"x": Poisson(rate=1, until=60), "plc": master(timeout=2, retries=rng.randrange(3), every=20)}
    for index in range(3):
        speed = {"bit_rate": rng.choice([None, 300, 9600]), "queue": rng.choice([0, 3, 99])}
        network[f"c{index}"] = channel(**mishaps(rng), **speed, duplex=rng.choice(["half", "full"]))
        if index and rng.random() < 0.5:
            network[f"c{index}"]["backup"] = {"channel": f"c{index - 1}", "after": rng.choice([0, 3])}
    sources, polled = ["x"], []
    for name in (f"l{index}" for index in range(6)):
        options = mishaps(rng) | {
            "channel": rng.choice([None, "c0", "c1", "c2"]),
            "direction": rng.choice(["up", "down"]),
            "priority": rng.randrange(3),
            "timeout": rng.choice([None, 4]),
        }
        if rng.random() < 0.3:
            options |= {"master": "plc", "delay": {"exponential": 0.4}}
        else:
            options["acknowledge"] = rng.choice([None, {"timeout": 12, "retries": rng.randrange(3)}])
            options |= {"store": rng.choice([0, 0, 5]), "deadband": rng.choice([None, 2])}
        network[name] = link(rng.choice(sources), historian=True, **options)
        (polled if "master" in options and options["direction"] == "up" else sources).append(name)
    return network, sources[1:], polled


@pytest.mark.parametrize("seed", range(40))
def test_messages_are_conserved_and_causal(seed):
    network, pushed, polled = random_network(seed)
    ports = [f"{name}{port}" for name in pushed + polled for port in ("", ".age", *(f".{c}" for c in COUNTS))]
    result = run(3000, network, ports, every=3, seed=seed)
    signals, history = result.signals, result.table("historian")
    assert (history.arrived >= history.time).all()
    assert not (history.value > history.time + 1e-9).any()  # each value is the time at which it arose
    for name in pushed + polled:
        sent, delivered, lost, in_flight = (signals[f"{name}.{count}"] for count in COUNTS)
        assert (sent == delivered + lost + in_flight).all()
        assert (in_flight >= 0).all()
        assert delivered.iloc[-1] == (history.signal == name).sum()
        reports_after_outages = network[name].get("store") and network[name].get("deadband")
        assert reports_after_outages or in_flight.iloc[-1] <= (name in polled)
        assert signals[name].dropna().is_monotonic_increasing
        assert not (signals[f"{name}.age"] < 0).any()


@pytest.mark.parametrize("seed", range(5))
def test_the_order_in_the_file_changes_nothing(seed):
    network = random_network(seed)[0]
    one, other = (run(200, parts, seed=seed) for parts in (network, dict(reversed(network.items()))))
    pd.testing.assert_frame_equal(one.table("historian"), other.table("historian"))


@pytest.mark.parametrize("seed", range(10))
def test_links_with_no_delay_or_loss_change_nothing(seed):
    rng = random.Random(seed)
    forms = [
        {},
        {"channel": "free"},
        {"acknowledge": {"timeout": 1}, "store": 5},
        {"timeout": 1, "on_stale": 0},
    ]

    def closed_loop(hops):
        network, names = {"free": channel(), "noise": Poisson(rate=1)}, rng.sample("abcdefgh", 8)

        def carried(signal):
            for _ in range(hops):
                network[name := names.pop()] = link(signal, **rng.choice(forms))
                signal = name
            return signal

        network["y"] = link("plant", every=1)
        network["pid"] = {"type": "pid", "input": carried("y"), "every": 1, "setpoint": 3, "kp": 0.3, "ti": 2}
        network["plant"] = {"type": "delay", "input": carried("pid"), "by": 2}
        return run(50, network, ["y", "pid"], every=0.5).signals

    direct = closed_loop(0)
    assert np.ptp(direct["y"]) > 2
    pd.testing.assert_frame_equal(closed_loop(rng.randint(1, 4)), direct, check_exact=True)
