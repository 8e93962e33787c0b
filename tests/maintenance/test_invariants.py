"""What must hold for any mix of crews, policies and faults."""

import random

import pytest

from tests.maintenance.support import DAY, HOUR, asset, crew, policy, run

NAMES = list("abcd")
LAST_FAULT = 20 * DAY


def random_plant(rng):
    parts = {"store": {"type": "spares", "stock": rng.randrange(3), "lead_time": {"exponential": "6 h"}}}
    for name in NAMES:
        onsets = [rng.randrange(LAST_FAULT // HOUR) * HOUR for _ in range(15)]
        parts[name] = asset(*((at, rng.choice(["failure", "drift"])) for at in onsets))
    for name in ("north", "south"):
        parts[name] = crew(
            size=rng.randint(1, 2),
            shifts=[{"days": "weekdays", "start": rng.choice(["06:00", "22:00"]), "end": "16:00"}],
            overtime=rng.choice([0, "1 h"]),
            callout=rng.choice([None, {"takes": "1 h"}]),
            travel=rng.choice([0, "1 h"]),
            sites={"site": {"assets": rng.sample(NAMES, 3)}},
        )
    triggers = [
        {"when": {"state": "failure"}, "fails": 0.3, "spares": "store"},
        {"at": [f"{day} d" for day in range(2, 20, 3)], "early": "2 d", "action": "calibrate"},
        {"at": ["5 d", "10 d"], "when": {"state": "drift"}, "action": "replace", "spares": "store"},
    ]
    for index, trigger in enumerate(triggers):
        parts[f"p{index}"] = policy(
            assets=NAMES,
            crew=rng.choice(["north", "south"]),
            takes=rng.choice([0, "2 h", {"exponential": "4 h"}]),
            priority=rng.randrange(2),
            callout=rng.random() < 0.5,
            cancel=rng.random() < 0.5,
            **trigger,
        )
    return parts


@pytest.mark.parametrize("seed", range(30))
def test_orders_keep_the_rules_and_all_get_done(seed):
    parts = random_plant(random.Random(seed))
    result = run("90 d", seed=seed, **parts)
    open_orders, jobs, in_hand = set(), {}, {"north": set(), "south": set()}
    for _, name, event, target in result.events.itertuples(index=False):
        if parts[name]["type"] != "maintenance":
            continue
        order, team = (name, target), parts[name]["crew"]
        assert (order in open_orders) == (event != "raised")
        open_orders.add(order)
        if event in ("assigned", "resumed"):
            assert jobs.setdefault(target, order) == order
            in_hand[team].add(order)
            assert len(in_hand[team]) <= parts[team]["size"]
        if event in ("paused", "finished", "failed"):
            in_hand[team].remove(order)
        if event in ("finished", "failed"):
            del jobs[target]
        if event in ("finished", "failed", "cancelled"):
            open_orders.remove(order)
    assert not open_orders
    assert set(result.signals[NAMES].iloc[-1]) == {1}
    assert result.signals["store"].iloc[-1] >= parts["store"]["stock"]
