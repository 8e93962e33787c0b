import pickle

import jsonschema
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import cosim
from cosim.cli.options import overrides
from cosim.scenario.bundled import bundled
from cosim.scenario.document import Document
from cosim.scenario.schema import scenario_schema
from tests.support import problems_in

BASE = """\
format: 1
duration: 2 Hours
components:
  Füllstand:
    type: source
    points:
      - [0, 1e-3]
      - [10min, 4]   # a step
  lic: {type: pid, input: Füllstand, every: 10 s, setpoint: 2, kp: 1, ti: 1 min, limits: [0, 10]}
record: {every: 1 min}
kpis:
  error: {type: rmse, signal: Füllstand, reference: 2}
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write_and_load(text, name="a b.yaml"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return cosim.Scenario.load(name)

    return write_and_load


def test_a_file_and_the_classes_are_one_schema(load):
    made = cosim.Scenario(
        format=1,
        duration=7200,
        components={
            "Füllstand": cosim.Source(points=[[0, 0.001], ["10 min", 4]]),
            "lic": cosim.Pid(input="Füllstand", every="10 s", setpoint=2, kp=1, ti=60, limits=(0, 10)),
        },
        record={"every": 60},
        kpis={"error": {"type": "rmse", "signal": "Füllstand", "reference": 2}},
    )
    assert load(BASE) == made == pickle.loads(pickle.dumps(made)) == cosim.Scenario(**made.document())
    assert made != made.override({"components.lic.kp": 2})


def test_a_scenario_cannot_be_changed(load):
    scenario = load(BASE)
    with pytest.raises(ValueError, match="frozen"):
        scenario.seed = 2
    with pytest.raises(TypeError, match="cannot be changed"):
        del scenario.components["lic"]


@pytest.mark.parametrize(
    "saved",
    [
        BASE.encode("utf-8-sig"),
        BASE.encode("utf-16"),
        BASE.encode("utf-16-be"),
        BASE.encode("cp1252"),
        BASE.replace("\n", "\r\n"),
        BASE.replace("\n", "\r"),
        BASE.replace("   #", "\t#").replace("  ", "\t").replace(": ", ":\t"),
        BASE.replace("  ", "\xa0\xa0"),
        f"---\n{BASE}...\n",
    ],
    ids=["bom", "utf-16", "utf-16-be", "cp1252", "crlf", "cr", "tabs", "no-break spaces", "markers"],
)
def test_a_file_reads_the_same_however_it_was_saved(load, saved):
    assert load(saved, "saved.yaml") == load(BASE)


def test_every_problem_comes_at_once_with_its_line(load):
    text = """\
duration: 1 fortnight
sead: 1
components:
  level: {type: source, value: 1}
  lic: {type: pid, input: levle, evry: 10 s, setpoint: 2, kp: high}
  lic2: {type: pid, input: lic, every: -1 s, setpoint: 2, kp: 1, kp: 2}
  a: {type: expression, formula: b}
  b: {type: expression, formula: a}
  c: {type: expresion}
record: {signals: [level, lic.port, nothing]}
"""
    found = problems_in(lambda: load(text, "x.yaml"))
    expected = [
        "x.yaml:1: duration: unknown unit of time 'fortnight'.",
        "x.yaml:2: sead: unknown key. Did you mean 'seed'?",
        "x.yaml:5: components.lic.evry: unknown key. Did you mean 'every'?",
        "x.yaml:5: components.lic.kp: expected a number, not 'high'.",
        "x.yaml:5: components.lic.input: no signal 'levle'. Did you mean 'level'?",
        "x.yaml:6: components.lic2.kp: this key is repeated",
        "x.yaml:6: components.lic2.every: must be longer than 0",
        "x.yaml:7: components.a: these signals form a loop within one instant: a -> b -> a.",
        "x.yaml:9: components.c.type: unknown type 'expresion'. Did you mean 'expression'?",
        "x.yaml:10: record.signals.2: no signal 'nothing'.",
    ]
    assert [line[: len(start)] for line, start in zip(found, expected, strict=True)] == expected


def test_extends_merges_removes_and_keeps_each_files_paths_and_lines(load, tmp_path):
    (tmp_path / "base").mkdir()
    (tmp_path / "base" / "flow.csv").write_text("time,q\n0,7\n")
    load(BASE.replace("record:", "  flow: {type: source, file: flow.csv}\nrecord:"), "base/base.yaml")
    top = "extends: base/base.yaml\ncomponents:\n  lic: {kp: 3, ti: null}\nkpis: {error: null}\n"
    scenario = load(top)
    lic = scenario.components["lic"]
    assert (lic.kp, lic.ti, lic.limits, scenario.kpis) == (3, None, (0, 10), {})
    assert scenario.run().signals["flow"].iloc[0] == 7
    (found,) = problems_in(lambda: load(top.replace("  lic:", "  Füllstand: null\n  lic:")).check())
    assert found.startswith("base/base.yaml:9: components.lic.input: no signal")


def test_a_distribution_or_a_new_type_replaces_the_old_one():
    base = Document({"a": {"normal": [1, 2]}, "b": {"type": "x", "old": 1}})
    top = Document({"a": {"exponential": 1}, "b": {"type": "y"}})
    assert top.on_top_of(base).data == top.data
    assert base.override({"a.exponential": 1}).data["a"] == {"exponential": 1}


def test_an_override_can_be_a_component(load):
    constant = cosim.Source(value=2)
    assert load(BASE).override({"components.Füllstand": constant}).components["Füllstand"] == constant


def test_a_key_of_like_meaning_is_suggested():
    assert problems_in(lambda: cosim.Actuator(input="x", limits=[0, 1])) == [
        "limits: unknown key. Did you mean 'range'?"
    ]


def test_overrides_reach_lists_and_names_with_dots(load):
    assert load(BASE).override({"components.lic.limits.1": 5}).components["lic"].limits == (0, 5)
    changed = Document({"components": {"p": {}}}).override({"components.p.parameters.tank.A": 2})
    assert changed.data == {"components": {"p": {"parameters": {"tank.A": 2}}}}


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("components.lik.kp", "Did you mean 'lic'"),
        ("components.lic.limits.2", "list of 2"),
        ("sed", "'seed'"),
        ("lic.kp", "Did you mean 'components.lic.kp'"),
    ],
)
def test_an_override_of_nothing_is_refused(load, path, message):
    assert message in problems_in(lambda: load(BASE).override({path: 1}))[0]


@pytest.mark.parametrize("key", ["td", "bias", "unit"])
def test_null_for_an_option_that_was_never_set_changes_nothing(load, key):
    base = load(BASE)
    assert base.override({f"components.lic.{key}": None, "seed": None}) == base
    assert load(f"extends: a b.yaml\ncomponents: {{lic: {{{key}: null}}}}", "top.yaml") == base


@pytest.mark.parametrize(
    ("path", "message"),
    [
        ("components.lik", "nothing of this name to remove"),
        ("kpis.eror", "nothing of this name to remove"),
        ("components.lic.bais", "Did you mean 'bias'"),
        ("components.lic.kp", "'kp' is missing"),
        ("components.lic.kp.low", "is one value"),
    ],
)
def test_null_for_what_cannot_be_removed_is_refused(load, path, message):
    assert message in problems_in(lambda: load(BASE).override({path: None}))[0]


def test_a_section_may_be_left_empty(load):
    assert not load(BASE.replace("  error:", "  # error:").replace("{every: 1 min}", "")).kpis


@pytest.mark.parametrize(
    ("old", "new", "fix"),
    [
        ("kp: 1,", "kp: 1, bias: ,", "Give a value"),
        ("kp: 1,", "kp: 1,5,", "decimal points"),
        ("kp: 1,", "kp: '1',", "Remove the quotes"),
        ("kp: 1,", "kp: 1, bias: 3 V,", "Leave out the unit"),
        ("kp: 1,", "kp: 20 %,", "0.2 for 20 %"),
        ("kp: 1,", "kp:1,", "space after the colon"),
        ("type: pid", "type:pid", "space after each colon"),
        ("setpoint: 2", "setpoint: 2 cm", "plain number"),
        ("setpoint: 2", "setpoint: time", "formula: time"),
        ("[0, 10]", "10", "square brackets"),
        ("  error:", "  - error:", "no dash"),
    ],
)
def test_a_slip_of_the_pen_is_told_with_its_fix(load, old, new, fix):
    assert fix in "\n".join(problems_in(lambda: load(BASE.replace(old, new)).check()))


def test_set_applies_in_order_and_finds_a_file_in_the_working_folder(load, tmp_path):
    load(BASE, "sub/s.yaml")
    (tmp_path / "flow.csv").write_text("time,q\n0,7\n")
    whole = "components.Füllstand={type: source, file: flow.csv, unit: m}"
    typed = overrides(["components.Füllstand.unit=a", whole, "components.Füllstand.unit=b"])
    result = cosim.run("sub/s.yaml", overrides=typed)
    assert (result.signals["Füllstand"][0], result.units["Füllstand"]) == (7, "b")


def test_a_python_file_takes_paths_from_its_own_folder(load, tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub" / "flow.csv").write_text("time,q\n0,7\n")
    code = (
        "import cosim\nscenario = cosim.Scenario(duration=1, components={'q': cosim.Source(file='flow.csv')})"
    )
    assert load(code, "sub/s.py").run().signals["q"].iloc[0] == 7
    assert problems_in(lambda: load(code.replace("=1", "=-1"), "sub/s.py"))[0].startswith(
        "sub/s.py:2: duration"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "expected keys with values"),
        ("extends: x.yaml", "in a circle"),
        ("format: 2\nduration: 1\ncomponents: {a: {type: source, value: 1}}", "reads format 1"),
        ("duration: 1\ncomponents: {time: {type: source, value: 1}}", "time column"),
        ("duration: 1\ncomponents: {a.b: {type: source, value: 1}}", "hold a dot"),
        ("a: 1\nb: [1, 2\nc: 3", "x.yaml:3: this is not YAML"),
        ("a: !!set {b}", "tags are not supported"),
        ("a: m³\nb: ".encode() + b"\xb0C", "x.yaml:2: the file is UTF-8, but"),
        ("a: 1\n---\nb: 2", "second document"),
        ("a: &a [*a]", "no complete anchor"),
        ("a:\n    b:\n\tc: 1", "tabs and spaces"),
        ("a: " + "[" * 5000, "nested more than 40"),
        ("a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9)), "aliases"),
        ("#" * 3_000_000, "more than 2097152 characters"),
    ],
    ids=lambda text: str(text[:15]),
)
def test_limits_and_refusals(load, text, message):
    assert message in "\n".join(problems_in(lambda: load(text, "x.yaml")))


@pytest.mark.parametrize(("name", "fix"), [("x.fmu", "`cosim new x.fmu DIR`"), ("quadtank", "quadtank/demo")])
def test_a_model_or_a_plant_in_place_of_a_scenario_is_told_what_to_do(name, fix):
    assert fix in problems_in(lambda: cosim.run(name))[0]


def test_anchors_and_merge_keys_work(load):
    text = BASE.replace("lic: {", "lic: &lic {").replace("record:", "  lic2: {<<: *lic, kp: 5}\nrecord:")
    second = load(text).components["lic2"]
    assert (second.kp, second.ti.seconds) == (5, 60)


@settings(max_examples=300, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(
        st.tuples(
            st.integers(0, len(BASE)), st.integers(0, 12), st.text(":-[]{},&*!|>'\"#%?\n\t\0 1a", max_size=3)
        ),
        max_size=3,
    )
)
def test_a_damaged_file_gives_a_scenario_or_our_error(load, edits):
    text = BASE
    for at, length, insert in edits:
        text = text[:at] + insert + text[at + length :]
    try:
        load(text).check()
    except cosim.InputError as error:
        assert all(
            problem.file == "a b.yaml" and "Error:" not in problem.message for problem in error.problems
        )


@pytest.fixture(scope="module")
def validator():
    schema = scenario_schema()
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def test_the_json_schema_describes_options_with_the_inherited_ones(validator):
    options = validator.schema["$defs"]["Rmse"]["properties"]
    assert options["signal"]["description"] == "The signal to watch."
    assert options["start"]["description"].startswith("When to begin")


@pytest.mark.parametrize(
    "name", [name for name, path in bundled("scenario").items() if path.suffix == ".yaml"]
)
def test_the_json_schema_accepts_the_bundled_scenarios(validator, name):
    validator.validate(Document.read(bundled("scenario")[name]).data)


@pytest.mark.parametrize(
    ("old", "new"), [("kp:", "kq:"), ("kp: 1", "kp: high"), ("type: pid", "type: pdi"), (" kp: 1,", "")]
)
def test_the_json_schema_refuses_mistakes(validator, tmp_path, old, new):
    for text, valid in ((BASE, True), (BASE.replace(old, new), False)):
        (tmp_path / "x.yaml").write_text(text, "utf-8")
        assert validator.is_valid(Document.read(tmp_path / "x.yaml").data) == valid
