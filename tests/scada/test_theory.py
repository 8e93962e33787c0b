"""Long runs against closed forms. Each tolerance is four standard errors."""

import math

import numpy as np
import pytest

from tests.scada.support import Poisson, channel, events, last, link, master, run

RATIO = {"ratio": {"type": "delivery_ratio", "link": "up"}}


def check(name, measured, expected, error):
    print(f"{name}: {measured:.5g} against {expected:.5g}, standard error {error:.2g}")
    assert measured == pytest.approx(expected, abs=4 * error)


def binomial(p, n):
    return math.sqrt(p * (1 - p) / n)


def test_independent_loss():
    n = 20_000
    check("ratio", run(n, {"up": link(every=1, loss=0.1)}, kpis=RATIO).kpis["ratio"], 0.9, binomial(0.9, n))


@pytest.mark.parametrize(("in_good", "in_bad"), [(0, 1), (0.05, 0.6)])
def test_gilbert_elliott(in_good, in_bad):
    n, p, r = 60_000, 0.02, 0.2
    loss = {"good_to_bad": p, "bad_to_good": r, "in_good": in_good, "in_bad": in_bad}
    history = run(n - 1, {"up": link(every=1, loss=loss, historian=True)}).table("historian")
    bad, memory = p / (p + r), 1 - p - r
    mean = bad * in_bad + (1 - bad) * in_good
    variance = mean * (1 - mean) + 2 * (in_bad - in_good) ** 2 * bad * (1 - bad) * memory / (1 - memory)
    check("mean loss", 1 - len(history) / n, mean, math.sqrt(variance / n))

    # A burst's mean length is P(lost) / P(delivered, then lost), which is 1 / r for the simple chain.
    chain, lose = np.array([[1 - p, p], [r, 1 - r]]), np.array([in_good, in_bad])
    length = mean / ((np.array([1 - bad, bad]) * (1 - lose)) @ chain @ lose)
    bursts = np.diff(history.value) - 1
    bursts = bursts[bursts > 0]
    check("burst length", bursts.mean(), length, bursts.std() / math.sqrt(len(bursts)))


@pytest.mark.parametrize("retries", [0, 2])
def test_delivery_with_retries(retries):
    n, p = 10_000, 0.4
    up = link(every=1, delay=0.01, loss=p, acknowledge={"timeout": 0.1, "retries": retries})
    kpis = run(n - 0.5, {"up": up}, kpis=RATIO | {"unconfirmed": last("up.unconfirmed")}).kpis
    delivered, unconfirmed = 1 - p ** (retries + 1), (1 - (1 - p) ** 2) ** (retries + 1)
    check("delivered", kpis["ratio"], delivered, binomial(delivered, n))
    check("unconfirmed", kpis["unconfirmed"] / n, unconfirmed, binomial(unconfirmed, n))


def test_a_poll_needs_both_its_request_and_its_reply():
    n, p = 5000, 0.3
    network = {"plc": master(every=1, timeout=0.1, retries=2), "up": link(master="plc", delay=0.01, loss=p)}
    expected = 1 - (1 - (1 - p) ** 2) ** 3
    check("answered", run(n, network, kpis=RATIO).kpis["ratio"], expected, binomial(expected, n))


def test_the_availability_of_alternating_outages():
    duration, up, down, sd_down = 2_000_000, 90, 10, 5
    outages = {"up": {"exponential": up}, "down": {"lognormal": [down, sd_down]}}
    kpis = RATIO | {"share": {"type": "time_in", "signal": "up.state", "state": "ok", "share": True}}
    result = run(duration, {"up": link(every=500, outages=outages)}, kpis=kpis)
    error = math.sqrt((down**2 * up**2 + up**2 * sd_down**2) / (up + down) ** 3 / duration)
    check("availability", result.kpis["share"], 0.9, error)
    check("ratio", result.kpis["ratio"], 0.9, binomial(0.9, duration / 500))


def queue(duration, rates, **options):
    """Poisson streams of messages that take 1 s each, by priority, and their waits."""
    network = {"radio": channel(bit_rate=800, **options)}
    for priority, rate in rates.items():
        network[f"x{priority}"] = Poisson(rate=rate)
        network[f"up{priority}"] = link(
            f"x{priority}", channel="radio", size=100, priority=priority, historian=True
        )
    kpis = {"busy": {"type": "channel_utilisation", "channel": "radio"}, "dropped": last("radio.dropped")}
    result = run(duration, network, kpis=kpis)
    history = result.table("historian")
    return result.kpis, dict(list((history.arrived - history.time - 1).groupby(history.signal)))


def batch_error(values):
    return np.std([batch.mean() for batch in np.array_split(values.to_numpy(), 25)], ddof=1) / 5


@pytest.mark.parametrize("load", [0.3, 0.7])
def test_the_wait_on_a_channel_is_that_of_m_d_1(load):
    duration = 30_000 / load
    kpis, waits = queue(duration, {0: load})
    check("wait", waits["up0"].mean(), load / (2 * (1 - load)), batch_error(waits["up0"]))
    check("utilisation", kpis["busy"], load, math.sqrt(load / duration))


def test_the_waits_with_priorities_are_cobhams():
    _, waits = queue(40_000, {1: 0.3, 0: 0.4})
    residual = 0.7 / 2
    check("urgent", waits["up1"].mean(), residual / (1 - 0.3), batch_error(waits["up1"]))
    check("routine", waits["up0"].mean(), residual / (1 - 0.3) / (1 - 0.7), batch_error(waits["up0"]))


def test_a_channel_with_no_queue_blocks_as_erlang_says():
    kpis, waits = queue(10_000, {0: 1.5}, queue=0)
    offered = kpis["dropped"] + len(waits["up0"])
    check("blocked", kpis["dropped"] / offered, 1.5 / 2.5, binomial(0.6, offered))


@pytest.mark.parametrize(("dead", "retries"), [(0, 2), (1, 0), (1, 2), (2, 3)])
def test_the_length_of_a_poll_cycle(dead, retries):
    stations, timeout, pause, turnaround = 5, 1.0, 0.05, 0.02
    network = {
        "radio": channel(bit_rate=1200, bits_per_byte=11, turnaround=turnaround),
        "plc": master(timeout=timeout, retries=retries, pause=pause),
    }
    for index in range(stations):
        outages = [{"start": 0}] if 1 <= index <= dead else []
        network[f"s{index}"] = link(preset="modbus", master="plc", channel="radio", outages=outages)
    result = run(100, network, kpis={"cycle": last("plc.cycle")})
    exchange = (8 + 9) * 11 / 1200 + 2 * turnaround + pause
    # After a dead station the channel has not turned around, and so need not turn back.
    expected = (
        (stations - dead) * exchange + dead * (retries + 1) * (timeout + pause) - bool(dead) * turnaround
    )
    check("cycle", result.kpis["cycle"], expected, 1e-8)
    assert [station for _, station in events(result, "silent")] == ["s1", "s2"][:dead]
