import math

import pytest
from scipy import stats

import cosim
from cosim.kernel.assets import Maintainable
from tests.maintenance.support import asset, crew, logged, on_failure, policy, run, times
from tests.support import problems_in, simulate


def points(*pairs):
    return {"type": "source", "points": [list(pair) for pair in pairs]}


def test_the_calendar():
    assert times(run(9, a=asset(), p=policy(every=3)), "raised") == [3, 6, 9]
    assert times(run(9, a=asset(), p=policy(every=4, first=1, at=[7, 5])), "raised") == [1, 5, 7, 9]


def test_an_orders_life_is_in_the_events():
    result = run(20, a=asset((1, "failure")), c=crew(travel=2), p=on_failure(crew="c", takes=3))
    assert [tuple(row) for row in result.events.to_numpy()] == [
        (1, "a", "state", "failure"),
        (1, "p", "raised", "a"),
        (1, "p", "assigned", "a"),
        (3, "p", "started", "a"),
        (6, "p", "finished", "a"),
        (6, "a", "state", "ok"),
    ]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"action": "calibrate"}, [(2, "calibration"), (3, "ok")]),
        ({"action": "calibrate", "takes": 0}, [(2, "ok")]),
        ({"action": "calibrate", "offline": False}, [(3, "ok")]),
        ({"action": "calibrate", "fixes": "drift"}, [(2, "calibration"), (3, "failure")]),
        ({"action": "calibrate", "leaves": {"shift": 1}}, [(2, "calibration"), (3, "shift")]),
        ({"action": "repair"}, [(3, "ok")]),
        ({"action": "repair", "offline": True}, [(2, "maintenance"), (3, "ok")]),
        ({"action": "repair", "fails": 1}, []),
        ({"action": "replace"}, [(2, "maintenance"), (3, "ok")]),
        ({"action": "clean"}, [(2, "maintenance"), (3, "failure")]),
        ({"action": "inspect"}, []),
    ],
)
def test_what_each_action_does_to_a_failure(options, expected):
    result = run(9, a=asset((1, "failure")), p=policy(**{"at": [2], "takes": 1} | options))
    assert logged(result, "state")[1:] == expected


def test_cleaning_cures_drift():
    assert logged(run(9, a=asset((1, "drift")), p=policy("clean", at=[2])), "state")[-1] == (2, "ok")


def test_no_duplicate_orders():
    result = run(9, a=asset(), p=policy(every=2, takes=3))
    assert (times(result, "raised"), times(result, "skipped")) == ([2, 6], [4, 8])
    assert times(run(6, a=asset(), p=policy(every=2, takes=2)), "raised") == [2, 4, 6]


def test_an_asset_has_one_job_at_a_time_whatever_the_crews():
    result = run(9, a=asset(), c=crew(), p=policy(at=[1], takes=3), q=policy(at=[2], takes=1, crew="c"))
    assert times(result, "started") == [1, 4]


def test_age_counts_from_work_that_is_as_thorough():
    others = {"fix": policy("repair", at=[7]), "wipe": policy("clean", at=[14])}
    assert times(run(20, a=asset(), p=policy("calibrate", age=5, takes=1), **others), "raised", "p") == [
        5,
        12,
        18,
    ]


def test_an_alarm_raises_work_as_it_turns_true():
    alarm = points((0, 1), (1, 0), (3, 1), (4, 2), (5, math.nan), (6, 0), (7, 1))
    assert times(run(20, a=asset(), alarm=alarm, p=policy(when={"signal": "alarm"})), "raised") == [0, 3, 7]


def test_an_alarm_that_stays_can_repeat():
    work = policy(when={"signal": "alarm", "repeat": 3}, takes=1)
    assert times(run(20, a=asset(), alarm=points((1, 1), (10, 0)), p=work), "raised") == [1, 5, 9]


def test_an_alarm_from_the_sensor_itself_is_no_loop_and_the_work_clears_it():
    faults = {"transitions": {"ok": {"drift": "1 s"}}, "modes": {"drift": {"rate": 1}}}
    result = run(
        14,
        {"hidden": {"type": "undetected_time", "assets": "a"}},
        x=points((0, 0)),
        a={"type": "sensor", "input": "x", "every": 1, "faults": faults},
        alarm={"type": "expression", "formula": "a > 2.5"},
        p=policy("repair", when={"signal": "alarm"}, takes=2),
    )
    assert (times(result, "raised"), times(result, "finished")) == ([4, 10], [6, 12])
    assert result.kpis["hidden"] == 3 + 3 + 1


class Suspect(cosim.Component):
    def build(self, ctx):
        output = ctx.output(initial="", labels=("", "a", "b"))
        ctx.after_ns(10**9, lambda: output.set("b"))


def test_a_text_signal_names_the_asset():
    result = run(3, a=asset(), b=asset(), s=Suspect(), p=policy(assets=["a", "b"], when={"signal": "s"}))
    assert logged(result, "raised") == [(1, "b")]


def test_imperfect_work_has_its_chances():
    result = run(3000, a=asset(), p=policy("calibrate", every=1, takes=0.5, fails=0.1, leaves={"shift": 0.2}))
    finished, changes = set(times(result, "finished")), logged(result, "state")
    shifted = sum(state == "shift" and time in finished for time, state in changes)
    observed = [len(times(result, "failed")), shifted, len(finished) - shifted]
    assert stats.chisquare(observed, [2999 * chance for chance in (0.1, 0.2, 0.7)]).pvalue > 0.001


def test_a_failed_repair_is_raised_again():
    result = run(
        6000,
        {"mttr": {"type": "mttr", "assets": "a"}},
        a=asset(transitions={"ok": {"failure": "1 s"}}),
        p=on_failure(takes=1, fails=0.5),
    )
    assert result.kpis["mttr"] == pytest.approx(2, abs=4 * math.sqrt(2 / 2000))


def test_work_that_never_ends_its_instant_fails_the_run():
    with pytest.raises(cosim.RunError, match="time cannot go on"):
        run(9, a=asset(transitions={"ok": {"failure": "0 s"}}), p=on_failure())


@pytest.mark.parametrize(("cancel", "end"), [(False, "finished"), (True, "cancelled")])
def test_an_order_whose_fault_has_gone(cancel, end):
    result = run(
        9,
        a=asset((2, "failure"), (3, "ok")),
        b=asset(),
        c=crew(),
        store={"type": "spares", "stock": 1},
        other=policy(assets="b", crew="c", at=[1], takes=4),
        p=on_failure(crew="c", cancel=cancel, spares="store"),
    )
    assert times(result, end, "p") == [5]
    assert result.signals["store"].iloc[-1] == cancel


def test_a_finding_is_routed_by_its_state_after_its_delay():
    result = run(
        30,
        {"hidden": {"type": "undetected_time", "assets": "a"}},
        a=asset((1, "drift"), (18, "failure")),
        look=policy("inspect", every=10, takes=1, inspection={"delay": 2}),
        cal=policy("calibrate", when={"finding": "look", "state": "drift"}, takes=1),
        fix=policy("repair", when={"finding": "look", "state": "failure"}, takes=1),
    )
    assert (times(result, "raised", "cal"), times(result, "raised", "fix")) == ([13], [23])
    assert result.kpis["hidden"] == 12 + 5


def test_an_inspection_finds_only_the_states_that_it_can_and_has_false_alarms():
    look = policy("inspect", every=1, inspection={"detects": {"failure": 1}, "false_alarm": 0.2})
    found = times(run(1020, a=asset((1000.5, "drift"), (1018.5, "failure")), look=look), "found")
    assert [time for time in found if time > 1000] == [1019, 1020]
    assert stats.binomtest(len(found) - 2, 1000, 0.2).pvalue > 0.001


@pytest.mark.parametrize("bias", [0, 0.8])
def test_a_laboratory_check_errs_by_its_noise(bias):
    faults = {"script": [{"at": 0, "state": "shift", "bias": bias}]}
    result = run(
        2000,
        x=points((0, 5)),
        a={"type": "sensor", "input": "x", "every": 1, "noise": 0.3, "faults": faults},
        lab=policy("inspect", every=1, inspection={"tolerance": 1, "noise": 0.4}),
    )
    difference = stats.norm(bias, 0.5)
    assert (
        stats.binomtest(len(times(result, "found")), 2000, difference.sf(1) + difference.cdf(-1)).pvalue
        > 0.001
    )


def test_work_waits_for_a_part():
    store = {"type": "spares", "stock": 1, "lead_time": 5}
    result = run(
        9, None, 1, a=asset((1, "failure"), (2, "failure")), store=store, p=on_failure(spares="store")
    )
    assert (times(result, "awaiting_part"), times(result, "finished")) == ([2], [1, 6])
    assert result.signals["store"].tolist() == [1, 0, 0, 0, 0, 0, 0, 1, 1, 1]


def test_parts_are_bought_in_batches():
    store = {"type": "spares", "stock": 3, "lead_time": 0.5, "reorder_at": 1, "batch": 4}
    assert logged(run(9, a=asset(), store=store, p=policy(every=1, spares="store")), "ordered") == [
        (2, "4"),
        (6, "4"),
    ]


def test_policies_draw_the_same_times_for_an_asset_whatever_the_others():
    def spans(assets):
        result = run(50, a=asset(), b=asset(), p=policy(assets=assets, every=10, takes={"uniform": [1, 5]}))
        return [time for time, name in logged(result, "finished") if name == "b"]

    assert spans(["a", "b"]) == spans(["b"])


class Lamp(cosim.Component):
    def build(self, ctx):
        class Bulb(Maintainable):
            def restore(self, condition, renew):
                self.enter(condition)

        bulb = Bulb(ctx, ["blown"])
        ctx.after_ns(10**9, lambda: bulb.enter("blown"))
        ctx.provide(bulb)


def test_a_users_own_asset():
    result = run(9, a=Lamp(), p=policy("replace", when={"state": "blown"}, takes=2))
    assert logged(result, "state") == [(1, "blown"), (1, "maintenance"), (3, "ok")]


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"assets": ["a", "aa"]}, "assets.1: no asset 'aa'. Did you mean 'a'?"),
        ({"assets": ["c"]}, "'c' is no asset"),
        ({"assets": []}, "at least one"),
        ({"crew": "a"}, "crew: 'a' is no crew"),
        ({"spares": "shelf"}, "no store of spares 'shelf'"),
        ({"every": None}, "nothing raises this work"),
        ({"when": {}}, "give a `state`"),
        (
            {"when": {"state": "failed"}},
            "when.state: none of the assets is ever 'failed'. Did you mean 'failure'?",
        ),
        ({"when": {"signal": "alarm"}}, "when.signal: no signal 'alarm'"),
        ({"when": {"signal": "a.state"}}, "never names one of the assets"),
        ({"when": {"finding": "other"}}, "finds nothing"),
        ({"when": {"finding": "p"}}, "circle"),
        ({"leaves": {"wrong_gain": 0.1}}, "has no model of 'wrong_gain'"),
        ({"leaves": {"shift": 0.6}, "fails": 0.5}, "add up to 1.1"),
        ({"early": 5, "crew": "c"}, "shorter than the work's interval"),
        ({"inspection": {}}, "belongs to `action: inspect`"),
        ({"action": "inspect", "fails": 0.1}, "changes nothing"),
        ({"action": "inspect", "inspection": {"tolerance": 1}}, "no signal 'a.error'"),
        ({"crew": "contractor"}, "would never come"),
    ],
)
def test_bad_policies(options, text):
    others = {"a": asset(), "c": crew(), "contractor": crew(shifts=[]), "other": policy(every=1)}
    (problem,) = problems_in(lambda: run(9, p=policy(**{"every": 5} | options), **others))
    assert text in problem


@pytest.mark.parametrize(("fails", "expected"), [(0, [0, 0, 0, 0, 1, 1, 1, 2]), (1, [0] * 8)])
def test_the_port_finished_counts_work_as_it_ends_unless_it_failed(fails, expected):
    components = {"a": asset(), "fix": policy(every=3, takes=1, fails=fails)}
    assert simulate(components, 7, 1, ["fix.finished"]).signals["fix.finished"].tolist() == expected
