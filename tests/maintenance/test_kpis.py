"""The KPIs on one short history.

In hours: `a` drifts at 2 and is calibrated from 11 to 12; it fails at 15 and is repaired from 16 to 19.
`b` is calibrated from 13 to 14, with nothing wrong. Each order takes an hour of travel.
"""

import math

import pytest

from tests.maintenance.support import HOUR, asset, crew, on_failure, policy, run
from tests.support import problems_in


def measure(**kpi):
    return run(
        "20 h",
        {"it": kpi},
        a=asset(("2 h", "drift"), ("15 h", "failure")),
        b=asset(),
        c=crew(travel="1 h", wage=50),
        store={"type": "spares", "stock": 1, "cost": 300},
        cal=policy("calibrate", ["a", "b"], crew="c", at=["10 h"], takes="1 h", cost=5),
        fix=on_failure(crew="c", takes="3 h", spares="store"),
    ).kpis["it"]


@pytest.mark.parametrize(
    ("kind", "options", "expected"),
    [
        ("availability", {"assets": "a"}, 6 / 20),
        ("availability", {"assets": ["a", "b"]}, 25 / 40),
        ("availability", {"assets": "a", "state": ["failure", "calibration"]}, 15 / 20),
        ("availability", {"assets": "a", "start": "1 h", "end": "5 h"}, 1 / 4),
        ("availability", {"assets": "a", "start": "30 h"}, math.nan),
        ("undetected_time", {"assets": "a"}, 9 * HOUR),
        ("undetected_time", {"assets": "a", "state": "failure"}, 0),
        ("undetected_time", {"assets": ["a", "b"], "share": True}, 9 / 40),
        ("mtbf", {"assets": "a"}, 3 * HOUR),
        ("mtbf", {"assets": "a", "state": "failure"}, 15 * HOUR),
        ("mtbf", {"assets": "b"}, math.nan),
        ("mttr", {"assets": "a"}, 7 * HOUR),
        ("mttr", {"assets": "a", "start": "17 h"}, 4 * HOUR),
        ("waiting_time", {}, 5 / 3 * HOUR),
        ("waiting_time", {"assets": "b"}, 3 * HOUR),
        ("work_orders", {}, 3),
        ("work_orders", {"policies": "cal", "end": "12 h"}, 1),
        ("needless_visits", {}, 1),
        ("crew_utilisation", {"crew": "c"}, 8 / 20),
        ("crew_utilisation", {"crew": "c", "start": "13 h", "end": "17 h"}, 3 / 4),
        ("maintenance_cost", {}, 400 + 310),
        ("maintenance_cost", {"of": "parts", "assets": "a"}, 305),
        ("maintenance_cost", {"of": "labour", "end": "17 h"}, 300),
        ("maintenance_cost", {"of": "downtime", "downtime": {"a": 2, "b": 1}}, 29),
        ("maintenance_cost", {"of": ["downtime", "parts"], "downtime": {"a": {"failure": 100}}}, 710),
    ],
)
def test_each_kpi(kind, options, expected):
    assert measure(type=kind, **options) == pytest.approx(expected, nan_ok=True)


def test_utilisation_counts_only_the_time_on_shift():
    result = run(
        "14 d",
        {"it": {"type": "crew_utilisation", "crew": "c"}},
        a=asset(),
        c=crew(size=2, shifts=[{"days": "weekdays", "start": "08:00", "end": "16:00"}]),
        p=policy(crew="c", at=[0], takes="20 h"),
    )
    assert result.kpis["it"] == pytest.approx(20 / 160)


@pytest.mark.parametrize(
    ("kpi", "text"),
    [
        ({"type": "mtbf", "assets": "z"}, "no asset 'z'"),
        ({"type": "mttr", "assets": "a", "state": "broken"}, "is ever 'broken'"),
        ({"type": "work_orders", "policies": "fixx"}, "Did you mean 'fix'?"),
        ({"type": "crew_utilisation", "crew": "a"}, "'a' is no crew"),
        ({"type": "maintenance_cost", "of": "downtime"}, "no price"),
        ({"type": "maintenance_cost", "downtime": {"z": 1}}, "downtime.z: no asset 'z'"),
    ],
)
def test_bad_kpis(kpi, text):
    (problem,) = problems_in(lambda: measure(**kpi))
    assert text in problem
