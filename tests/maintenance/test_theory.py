"""Long runs against closed forms. Each tolerance is four standard errors, over independent runs."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from tests.maintenance.support import asset, crew, on_failure, policy, run

RUNS = 20


def agrees(span, expected, kpis, **components):
    """Each run is measured over `span`, after a warm-up that is a whole number of every period here."""
    kpis = {name: kpi | {"start": 70} for name, kpi in kpis.items()}
    results = [run(70 + span, kpis, seed=seed, **components).kpis for seed in range(RUNS)]
    for name, exact in expected.items():
        values = [result[name] for result in results]
        mean, error = np.mean(values), stats.sem(values)
        print(f"{name}: {mean:.4f} +- {error:.4f}, in theory {exact:.4f}")
        assert error < 0.1 * exact, "the run is too short to tell"
        assert mean == pytest.approx(exact, abs=4 * error)


@pytest.mark.parametrize("x", [0.25, 1, 3])
def test_the_healthy_share_under_periodic_calibration(x):
    healthy = (1 - math.exp(-x)) / x
    agrees(
        3500,
        {"healthy": healthy, "hidden": 1 - healthy},
        {
            "healthy": {"type": "availability", "assets": "a"},
            "hidden": {"type": "undetected_time", "assets": "a", "share": True},
        },
        a=asset(transitions={"ok": {"drift": {"exponential": 7 / x}}}),
        weekly=policy("calibrate", every=7),
    )


@pytest.mark.parametrize("repairers", [1, 2])
def test_the_machine_repairman_queue(repairers):
    machines, life, repair = 5, 10, 3
    weights = [1.0]
    for down in range(1, machines + 1):
        weights.append(weights[-1] * (machines - down + 1) / life * repair / min(down, repairers))
    chances, down = np.array(weights) / sum(weights), np.arange(machines + 1)
    throughput = (machines - chances @ down) / life
    names = [f"m{n}" for n in range(machines)]
    agrees(
        2000,
        {
            "up": 1 - chances @ down / machines,
            "busy": throughput * repair / repairers,
            "mttr": chances @ down / throughput,
            "wait": chances @ down / throughput - repair,
            "mtbf": life,
        },
        {
            "up": {"type": "availability", "assets": names},
            "busy": {"type": "crew_utilisation", "crew": "crew"},
            "mttr": {"type": "mttr", "assets": names},
            "wait": {"type": "waiting_time"},
            "mtbf": {"type": "mtbf", "assets": names},
        },
        crew=crew(size=repairers),
        fix=on_failure(assets=names, crew="crew", takes={"exponential": repair}),
        **dict.fromkeys(names, asset(transitions={"ok": {"failure": {"exponential": life}}})),
    )


@pytest.mark.parametrize("wear", ["ageing", "transitions"])
@pytest.mark.parametrize("age", [5, 10])
def test_age_replacement_under_weibull_wear(wear, age):
    life, planned, unplanned, duration = stats.weibull_min(2.5, 0, 10), 1, 5, 2500
    rate = (planned * life.sf(age) + unplanned * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0]
    failure = {"failure": {"weibull": [2.5, 10]}}
    agrees(
        duration,
        {"cost": rate * duration},
        {"cost": {"type": "maintenance_cost"}},
        a=asset(**{wear: failure if wear == "ageing" else {"ok": failure}}),
        planned=policy("replace", age=age, cost=planned),
        unplanned=on_failure(action="replace", cost=unplanned),
    )


def test_an_inspection_that_can_miss():
    # A fault waits out the rest of its period, and then a geometric number of whole ones.
    period, life, detects = 2, 5, 0.6
    hidden = period / (1 - math.exp(-period / life)) - life + period * (1 - detects) / detects
    agrees(
        2000,
        {"hidden": hidden / (hidden + life)},
        {"hidden": {"type": "undetected_time", "assets": "a", "share": True}},
        a=asset(transitions={"ok": {"drift": {"exponential": life}}}),
        look=policy("inspect", every=period, inspection={"detects": detects}),
        fix=policy("calibrate", when={"finding": "look"}),
    )


def test_the_stock_under_poisson_demand():
    # Palm's theorem: the number of parts on order is Poisson, whatever the lead time's distribution.
    on_order = stats.poisson(2)
    agrees(
        500,
        {"shelf": sum((6 - n) * on_order.pmf(n) for n in range(6))},
        {"shelf": {"type": "mean", "signal": "store"}},
        store={"type": "spares", "stock": 6, "lead_time": {"uniform": [0, 4]}},
        fix=on_failure(assets=[f"m{n}" for n in range(20)], spares="store"),
        **{f"m{n}": asset(transitions={"ok": {"failure": {"exponential": 20}}}) for n in range(20)},
    )
