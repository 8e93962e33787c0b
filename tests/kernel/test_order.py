"""The order within an instant, each rule on a tiny topology."""

import itertools
from collections.abc import Callable

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cosim
from cosim import Phase
from cosim.kernel.grid import Grid, ticks
from tests.support import problems_in, simulate


class Custom(cosim.Component):
    make: Callable

    def build(self, ctx):
        self.make(ctx)


def test_phases_run_in_order_whatever_the_order_of_declaration():
    seen = []

    def make(ctx):
        for phase in reversed(Phase):
            if phase != Phase.HEALTH:
                ctx.every(5, lambda phase=phase: seen.append((ctx.time, phase)), phase=phase)

        def health():
            while True:
                seen.append((ctx.time, Phase.HEALTH))
                yield ctx.wait(5)

        ctx.process(health())

    simulate({"a": Custom(make=make)})
    assert seen == [(time, phase) for time in (0, 5, 10) for phase in Phase]


def test_a_chain_acts_at_once_even_against_the_alphabet():
    result = simulate(
        {
            "a": cosim.Expression(formula="b + 1"),
            "b": cosim.Pid(input="c", setpoint=0, kp=-2, every=1),
            "c": cosim.Expression(formula="d + 1"),
            "d": cosim.Source(points=[[0, 0], [2, 10]]),
        },
        duration=3,
    )
    assert result.signals["a"].tolist() == [3, 3, 23, 23]


def test_a_diamond_runs_its_last_task_once_and_never_sees_half_an_update():
    seen = []

    def make(ctx):
        left, right = ctx.input("left"), ctx.input("right")
        ctx.follow([left, right], lambda: seen.append((ctx.time, left.value, right.value)))

    simulate(
        {
            "top": cosim.Source(points=[[0, 1], [4, 2]]),
            "left": cosim.Expression(formula="top"),
            "longer": cosim.Expression(formula="top"),
            "right": cosim.Expression(formula="-longer"),
            "bottom": Custom(make=make),
        }
    )
    assert seen == [(0, 1, -1), (4, 2, -2)]


def test_an_event_of_no_delay_is_handled_before_the_flow_goes_on():
    def hop(ctx):
        source, output = ctx.input("source"), ctx.output()
        ctx.follow([source], lambda: ctx.after_ns(0, lambda: output.set(source.value)))

    components = {
        "source": cosim.Source(points=[[0, 1], [2, 5]]),
        "hop": Custom(make=hop),
        "copy": cosim.Expression(formula="hop", every=1),
    }
    assert simulate(components, duration=2).signals["copy"].tolist() == [1, 1, 5]


def test_time_does_not_drift():
    times = []
    simulate({"a": Custom(make=lambda ctx: ctx.every(0.1, lambda: times.append(ctx.time)))}, 1000, every=500)
    assert times == [index / 10 for index in range(10_001)]


@given(st.lists(st.tuples(st.integers(1, 12), st.integers(0, 12)), min_size=1, max_size=4, unique=True))
def test_ticks_match_a_count_by_brute_force(pairs):
    grids = [Grid(*pair) for pair in pairs]
    merged = ticks({grid: [index] for index, grid in enumerate(grids)}, grids)
    due = {t: [g for g in grids if t >= g.offset and (t - g.offset) % g.period == 0] for t in range(100)}
    assert list(itertools.takewhile(lambda tick: tick[0] < 100, merged)) == [
        (t, g) for t, g in due.items() if g
    ]


def test_each_loop_is_refused_with_its_signals():
    formulas = {"a": "b", "b": "c", "c": "a", "d": "d + 1", "fine": "a"}
    components = {name: cosim.Expression(formula=text) for name, text in formulas.items()}
    first, second = sorted(problems_in(lambda: simulate(components)))
    assert "a -> c -> b -> a" in first
    assert "d -> d" in second


def test_an_instant_that_never_ends_fails_in_the_components_name():
    def make(ctx):
        def spin():
            yield ctx.wait(3)
            while True:
                yield ctx.wait(0)

        ctx.process(spin())

    with pytest.raises(cosim.RunError, match="top failed at t = 3 s: more than 200000 things"):
        simulate({"top": Custom(make=make)})


@pytest.mark.parametrize("how", ["task", "follower", "process", "callback"])
def test_a_failure_names_the_component_and_the_time_and_keeps_the_rows(how):
    closed = []

    def make(ctx):
        def fail():
            return 1 / (ctx.time - 4)

        def process():
            yield ctx.wait(4)
            fail()

        ctx.on_close(lambda: closed.append(True))
        {
            "task": lambda: ctx.every(2, fail),
            "follower": lambda: ctx.follow([ctx.input("step")], fail),
            "process": lambda: ctx.process(process()),
            "callback": lambda: ctx.after_ns(4 * 10**9, fail),
        }[how]()

    with pytest.raises(
        cosim.RunError, match=r"bad failed at t = 4 s: ZeroDivisionError.*test_order.py"
    ) as caught:
        simulate({"bad": Custom(make=make), "step": cosim.Source(points=[[0, 0], [4, 1]])})
    assert caught.value.result.status == "failed"
    assert caught.value.result.signals.index.tolist() == [0, 1, 2, 3]
    assert closed == [True]


def test_a_component_can_end_the_run_after_its_instant():
    result = simulate({"a": Custom(make=lambda ctx: ctx.after_ns(3 * 10**9, lambda: ctx.stop("enough")))})
    assert result.status == "done"
    assert result.signals.index.tolist() == [0, 1, 2, 3]
    assert result.events.to_numpy().tolist() == [[3, "a", "stop", "enough"]]


def test_a_value_of_the_wrong_kind_fails_the_run_and_keeps_the_rows_before_it():
    def make(ctx):
        output = ctx.output(initial=0.0)
        ctx.after_ns(3 * 10**9, lambda: output.set([1, 2]))

    with pytest.raises(cosim.RunError, match=r"a failed at t = 3 s: 'a' was set to \[1, 2\]") as caught:
        simulate({"a": Custom(make=make)})
    assert caught.value.result.signals["a"].tolist() == [0, 0, 0]
