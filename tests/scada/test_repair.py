"""Crews work on links and channels as on any other asset."""

import math

import pytest

from tests.scada.support import channel, events, link, run


def fix(asset, **options):
    work = {"action": "repair", "when": {"state": "down"}, "takes": 5} | options
    return {
        "crew": {"type": "crew", "size": 1},
        "fix": {"type": "maintenance", "assets": asset, "crew": "crew", **work},
    }


def downtime(result):
    """The times at which the state left `ok` and came back to it."""
    changes = [(time, state == "ok") for time, state in events(result, "state")]
    before = [True, *(ok for _, ok in changes)]
    return [time for (time, ok), was in zip(changes, before, strict=False) if ok != was]


def test_a_repair_ends_a_scheduled_outage_early_and_its_planned_end_does_not_end_the_next():
    outages = [{"start": 10, "end": 32}, {"start": 30}]
    network = {"radio": channel(outages=outages), "up": link(every=1, channel="radio")}
    result = run(50, network | fix(["radio"]), ["up.lost"])
    assert downtime(result) == [10, 15, 30, 35]
    assert result.signals["up.lost"].iloc[-1] == 10


@pytest.mark.parametrize("down", [None, 12])
def test_a_random_outage_ends_with_the_repair(down):
    assert downtime(run(35, {"up": link(outages={"up": 10, "down": down})} | fix(["up"]))) == [10, 15, 25, 30]


def test_one_crew_for_two_radios_gives_the_availability_of_the_machine_repair_model():
    duration, ratio = 300_000, 20 / 50
    network = {name: channel(outages={"up": {"exponential": 50}}) for name in "ab"}
    kpis = {
        name: {"type": "time_in", "signal": f"{name}.state", "state": "ok", "share": True} for name in "ab"
    }
    result = run(duration, network | fix(["a", "b"], takes={"exponential": 20}), kpis=kpis)
    expected = (1 + ratio) / (1 + 2 * ratio + 2 * ratio**2)
    # No spell is correlated for longer than about the mean up time, which bounds the standard error.
    assert result.kpis.mean() == pytest.approx(expected, abs=4 * math.sqrt(0.25 * 50 / duration))
