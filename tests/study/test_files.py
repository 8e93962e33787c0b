"""What a study file means, and how a wrong one is refused."""

import csv
import math
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from cosim.study import Study, check_study, load_study, run_study
from tests.study.support import SCENARIO, write_study
from tests.support import problems_in


def test_cases_are_crossed_in_the_order_written_and_stored_as_the_contract_says(folder, inline):
    study = write_study(
        folder,
        "replicates: 3\nvary:\n  duration: [2 min, 10 s]\n  components.x.mean: [10, 2.5]\n"
        "cases:\n  wide: {components.x.sd: 2}\n  as is:\n",
    )
    result = run_study(study, out="out")
    results, summary = pd.read_parquet("out/results.parquet"), pd.read_parquet("out/summary.parquet")
    assert list(results) == [
        *(
            "case",
            "replicate",
            "status",
            "duration",
            "components.x.mean",
            "components.x.sd",
            "y",
            "over",
            "reason",
        )
    ]
    assert list(summary)[:6] == ["case", "kpi", "n", "mean", "ci_low", "ci_high"]
    assert list(results["case"][:7:3]) == [
        "wide, duration=2 min, x.mean=10",
        "wide, duration=2 min, x.mean=2.5",
        "wide, duration=10 s, x.mean=10",
    ]
    assert list(results["replicate"]) == [0, 1, 2] * 8
    assert len(results.query("duration == '2 min' and `components.x.mean` > 3 and status == 'done'")) == 6
    assert pq.read_schema("out/results.parquet").field("y").metadata == {b"unit": b"m"}
    assert summary.query("kpi == 'y'")["difference"].iloc[1] == pytest.approx(-7.5)
    loaded = load_study("out")
    assert loaded.results.equals(result.results) and loaded.cases.equals(result.cases)
    assert (str(loaded), loaded.units, loaded.baseline) == (
        str(result),
        {"y": "m", "over": ""},
        results["case"][0],
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "vary:\n  components.x.maen:\n  - 1\n  - 2",
            ["study.yaml:4: components.x.maen: unknown key. Did you mean"],
        ),
        ("vary: {components.xx.sd: [1, 2]}", ["study.yaml:2: components.xx.sd: there is no 'xx'"]),
        (
            "vary:\n  duration:\n  - 1 s\n  - 1 parsec\n  seed: [1, 2]",
            ["study.yaml:5: duration: unknown unit"],
        ),
        (
            "cases:\n  a: {}\n  b: {components.x: null}\n  c: {kpis.y.signal: z}",
            [
                "study.yaml:4: in the case 'b': s.yaml:4:",
                "study.yaml:4: in the case 'b': s.yaml:7:",
                "study.yaml:5: kpis.y.signal",
            ],
        ),
        ("vary: {seed: 3}", ["study.yaml:2: vary.seed: expected a list"]),
        (
            "vary: {seed: []}\nreplicats: 3",
            ["study.yaml:2: vary.seed: the list is empty", "study.yaml:3: replicats"],
        ),
        ("vary: {seed: [1, 1]}", ["study.yaml:2: vary.seed.1: 1 is in the list twice"]),
        (
            "vary: {seed: [1, 2]}\ncases: {a: {seed: 3}}",
            ["study.yaml:3: cases.a.seed: 'seed' is also under `vary`"],
        ),
        ("vary: {replicate: [1, 2]}", ["study.yaml:2: vary.replicate: the study numbers"]),
        (
            "objective: {minimize: yy}\nbaseline: x",
            ["study.yaml:2: objective: the scenario has no KPI 'yy'", "study.yaml:3: baseline"],
        ),
        ("constraints: {y: {}}", ["study.yaml:2: constraints.y: give `min`"]),
        ("replicates: 9\nsample: {seed: {uniform: [0, 1]}}", ["study.yaml:3: seed: expected a whole number"]),
        (
            "replicates: 99\nsample: {kpis.y.start: {normal: [1, 1]}}",
            ["study.yaml:3: kpis.y.start: a duration cannot be negative"],
        ),
        ("keep: [signal]", ["study.yaml:2: keep: the runs have no table 'signal'. Did you mean 'signals'?"]),
        (
            "overrides: {kpis.status: {type: last, signal: x}}",
            ["study.yaml:1: scenario: the results would have two"],
        ),
        ("overrides: {kpis: null}", ["study.yaml:1: scenario: the scenario has no `kpis`"]),
        ("replicates: 1000000000000", ["study.yaml:2: replicates: 1 case of 1,000,000,000,000"]),
        (
            "vary: {" + ", ".join(f"k{i}: [1, 2]" for i in range(99)) + "}",
            ["study.yaml:2: vary: this makes too many cases"],
        ),
    ],
)
def test_each_problem_is_told_once_at_its_line_before_any_run(folder, inline, text, expected):
    with pytest.raises(cosim.InputError) as caught:
        run_study(write_study(folder, text), out="out")
    told = str(caught.value).splitlines()
    assert [line[: len(start)] for line, start in zip(told, expected, strict=True)] == expected
    assert not inline and not (folder / "out").exists()


def test_a_problem_of_the_scenario_itself_is_told_there_once(folder):
    study = write_study(folder, "vary: {seed: [1, 2, 3]}")
    assert check_study(study) == "3 cases of 1 replicate, with 2 KPIs"
    (folder / "s.yaml").write_text((folder / "s.yaml").read_text().replace("x > 1", "z > 1"))
    with pytest.raises(cosim.InputError, match=r"^s.yaml:4: components.high.formula: no signal 'z'[^\n]*$"):
        check_study(study)


@pytest.mark.parametrize(
    ("name", "text"), [("s.yaml", SCENARIO), ("longer.yaml", "extends: s.yaml"), ("s.py", "scenario = None")]
)
def test_a_scenario_is_told_from_a_study(folder, name, text):
    (folder / name).write_text(text)
    assert problems_in(lambda: run_study(name)) == [f"{name}: this is a scenario. Use `cosim run {name}`."]


def test_a_study_is_no_scenario_for_another(folder):
    write_study(folder, "")
    assert "this names a study" in problems_in(Study(scenario="study.yaml").check)[0]


WORDS = (
    "y x seed duration components.x components.x.mean kpis.y kpi within min minimize uniform signals 1s . "
)
VALUES = st.recursive(
    st.sampled_from([*WORDS.split(" "), None, True, 0, 2, -1, 0.5, 10**30, math.inf, math.nan]),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(WORDS.split(" ")), inner, max_size=2)
    ),
    max_leaves=5,
)


def test_a_damaged_study_gives_a_result_or_our_own_error(folder, inline):
    study = Study.load(write_study(folder, ""))
    sound = []

    @settings(max_examples=400)
    @given(st.sampled_from(Study.keys_allowed()), VALUES)
    def attempt(key, value):
        with suppress(cosim.InputError):
            sound.append(str(run_study(study, overrides={key: value})))

    attempt()
    assert sound


def ramp(height=1.0, shape=(1, 1)):
    assert isinstance(shape, tuple)
    source = cosim.Source(value=height * shape[0] / shape[1])
    return cosim.Scenario(
        duration=2, components={"x": source}, kpis={"y": {"type": "integral", "signal": "x"}}
    )


def test_a_function_takes_its_arguments_as_given_beside_paths_into_its_scenario(inline):
    vary = {"height": np.array([1.0, 2.0]), "shape": [(1, 2)], "duration": range(1, 3)}
    results = Study(scenario=ramp, vary=vary).run(replicates=2).results
    assert list(results["y"][::2]) == [0.5, 1, 1, 2]
    assert list(results["shape"].unique()) == ["[1, 2]"]
    with pytest.raises(cosim.InputError, match=r"vary.hieght: .* Did you mean 'height'"):
        Study(scenario=ramp, vary={"hieght": [1, 2]}).check()
    with pytest.raises(cosim.InputError, match=r"in the case 'shape=\[1, 0\]': .*ZeroDivisionError"):
        Study(scenario=ramp, vary={"shape": [(1, 1), (1, 0)]}).check()


def test_whole_components_and_infinities_can_be_varied(folder, inline):
    vary = {"components.x": [cosim.Source(value=1), cosim.Expression(formula="3")]}
    assert list(Study(scenario=ramp(), vary=vary).run().results["y"]) == [2, 6]
    Study(scenario=lambda limit: ramp(min(limit, 5)), vary={"limit": [1, math.inf]}).run(out="out")
    assert list(load_study("out").results["limit"]) == list(load_study("out").cases["limit"]) == [1, math.inf]


def test_the_answer_names_the_best_its_ties_and_its_doubts(folder, inline):
    cases = "cases: {a: , b: {components.x.mean: 0.01, components.x.sd: 2}, c: {components.x.mean: 9}}"
    study = write_study(folder, f"replicates: 30\n{cases}\nobjective: {{maximize: y}}")
    assert run_study(study).answer.startswith("The best case is 'c', with the highest y, ")
    limited = run_study(study, overrides={"constraints": {"over": {"max": 0.9}}})
    assert {limited.best, *limited.ties} == {"a", "b"}
    assert "cannot be told apart from" in limited.answer
    assert list(limited.ranking["verdict"]) == ["best", "tie", "excluded"]
    nothing = run_study(study, replicates=3, overrides={"constraints": {"y": {"min": 99}}})
    assert (nothing.best, nothing.answer) == (None, "No case meets the constraints.")
    once = run_study(study, replicates=1)
    assert "no interval" in once.answer and "Each case ran once" in once.cautions[0]


def test_csv_keeps_text_as_text(folder, inline):
    study = write_study(folder, """cases: {"=1+1": {components.x.mean: -9}, "@a,\\"b": , " -2": }""")
    run_study(study, overrides={"kpis.+k": {"type": "last", "signal": "x"}}).to_csv("r.csv")
    with (folder / "r.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["case"] for row in rows] == ["'=1+1", "'@a,\"b", "' -2"]
    assert float(rows[0]["'+k"]) < 0
