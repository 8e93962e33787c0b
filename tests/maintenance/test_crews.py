import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cosim.maintenance.shifts import Roster, Shift
from tests.maintenance.support import DAY, HOUR, asset, crew, logged, on_failure, policy, run, times
from tests.support import problems_in

OFFICE_HOURS = [{"days": "weekdays", "start": "08:00", "end": "16:00"}]
ABC = {name: asset() for name in "abc"}
DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]


def test_the_size_limits_the_work_at_once():
    result = run(
        6, None, 1, team=crew(size=2), p=policy(assets=list("abc"), crew="team", at=[1], takes=2), **ABC
    )
    assert logged(result, "started") == [(1, "a"), (1, "b"), (3, "c")]
    assert result.signals["team"].tolist() == [0, 2, 2, 1, 1, 0, 0]
    assert result.signals["p"].tolist() == [0, 3, 3, 1, 1, 0, 0]


def test_priority_decides_also_within_an_instant_but_does_not_interrupt():
    def job(name, at, priority):
        return policy(assets=name, crew="team", at=[at], takes=2, priority=priority)

    result = run(9, team=crew(), p=job("a", 1, 0), q=job("b", 1, 1), r=job("c", 2, 2), **ABC)
    assert logged(result, "started") == [(1, "b"), (3, "c"), (5, "a")]


def test_a_failure_on_friday_night_waits_for_monday():
    result = run(
        "9 d", a=asset((4 * DAY + 20 * HOUR, "failure")), c=crew(shifts=OFFICE_HOURS), p=on_failure(crew="c")
    )
    assert times(result, "started") == [7 * DAY + 8 * HOUR]


@pytest.mark.parametrize(("overtime", "paused", "finished"), [(0, [16, 40], 57), ("1 h", [16], 41)])
def test_long_work_pauses_between_shifts(overtime, paused, finished):
    result = run(
        "9 d",
        {"cost": {"type": "maintenance_cost"}},
        a=asset(),
        c=crew(shifts=OFFICE_HOURS, overtime=overtime, travel="1 h", wage=10),
        p=policy(crew="c", at=["14 h"], takes="10 h"),
    )
    assert (times(result, "paused", unit=HOUR), times(result, "finished", unit=HOUR)) == (paused, [finished])
    assert result.kpis["cost"] == pytest.approx(110)


def test_travel_that_outlasts_the_shift_still_arrives():
    work = policy(crew="c", at=[0], takes="1 h")
    assert times(
        run("9 d", a=asset(), c=crew(shifts=OFFICE_HOURS, travel="16 h"), p=work), "started", unit=HOUR
    ) == [56]


def test_a_callout_passes_waiting_and_paused_work_and_has_its_price():
    team = crew(
        shifts=OFFICE_HOURS, travel="30 min", wage=10, callout={"takes": "1 h", "cost": 200, "wage": 30}
    )
    result = run(
        "2 d",
        {
            item: {"type": "maintenance_cost", "of": item, "policies": "fix"}
            for item in ("labour", "callouts")
        },
        **ABC | {"a": asset(("20 h", "failure"), ("36 h", "failure"))},
        team=team,
        routine=policy(assets=["b", "c"], crew="team", at=["15 h"], takes="1 h"),
        fix=on_failure(crew="team", takes="2 h", callout=True),
    )
    assert times(result, "finished", "fix", HOUR) == [23.5, 38.5]
    assert times(result, "finished", "routine", HOUR) == [32.5, 34]
    assert result.kpis.to_dict() == pytest.approx({"labour": 3.5 * 30 + 2.5 * 10, "callouts": 200})


def test_a_contractor_comes_only_when_called():
    contractor = crew(shifts=[], callout={"takes": 4})
    result = run(9, a=asset((1, "failure")), c=contractor, p=on_failure(crew="c", callout=True))
    assert (times(result, "called_out"), times(result, "started")) == ([1], [5])


def test_one_visit_serves_a_site():
    team = crew(travel=10, sites={"north": {"assets": ["a", "c"], "travel": 5}})
    result = run(40, team=team, p=policy(assets=list("abc"), crew="team", at=[0], takes=1), **ABC)
    assert logged(result, "started") == [(5, "a"), (6, "c"), (17, "b")]


@pytest.mark.parametrize(("plan", "expected"), [({"every": 20}, [17, 42, 62]), ({"age": 20}, [17, 40, 63])])
def test_a_visit_takes_planned_work_along(plan, expected):
    result = run(
        65,
        a=asset((1, "failure"), (14, "failure")),
        b=asset(),
        team=crew(size=2, travel=2, sites={"north": {"assets": ["a", "b"]}}),
        fix=on_failure(crew="team", takes=1),
        p=policy("calibrate", "b", crew="team", takes=1, early=5, **plan),
    )
    assert times(result, "started", "p") == expected


@settings(derandomize=True, max_examples=40, deadline=None)
@given(
    st.lists(
        st.tuples(st.sets(st.sampled_from(DAYS), min_size=1), st.integers(0, 23), st.integers(1, 23)),
        max_size=4,
    )
)
def test_a_roster_agrees_with_a_table_of_hours(plans):
    hour = HOUR * 10**9
    on = {
        (24 * DAYS.index(day) + start + n) % 168
        for days, start, length in plans
        for day in days
        for n in range(length)
    }
    roster = Roster(
        [
            Shift(days=list(days), start=f"{start}:00", end=f"{(start + length) % 24}:00")
            for days, start, length in plans
        ]
    )
    for now in range(0, 400, 5):
        assert roster.is_on(now * hour) == (now % 168 in on)
        assert roster.time_on(now * hour) == hour * sum(earlier % 168 in on for earlier in range(now))
        changes = [later for later in range(now, now + 169) if (later % 168 in on) != (now % 168 in on)]
        assert (
            roster.next_change(now * hour) == changes[0] * hour if changes else roster.next_change(0) > 10**25
        )


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"size": 0}, "at least 1"),
        ({"callout": {"cost": 1}}, "always at work"),
        ({"shifts": [{"start": 8, "end": "16:00"}]}, "as 08:00 or as 8 h"),
        ({"shifts": [{"end": "25:00"}]}, "at most 24:00"),
        ({"shifts": [{"start": "8 h", "end": "08:00"}]}, "ends as it starts"),
        ({"shifts": [{"start": "24:00", "end": "00:00"}]}, "ends as it starts"),
        ({"shifts": [{"days": ["monday"]}]}, "Did you mean 'mon'?"),
        ({"sites": {"x": {"assets": "a"}, "y": {"assets": "a"}}}, "already at 'x'"),
        ({"sites": {"x": {"assets": ["z"]}}}, "sites.x.assets.0: no asset 'z'"),
    ],
)
def test_bad_crews(options, text):
    (problem,) = problems_in(lambda: run(9, a=asset(), c=crew(**options)))
    assert text in problem
