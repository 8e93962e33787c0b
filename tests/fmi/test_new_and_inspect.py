"""`cosim new` and `cosim inspect`."""

import re
from pathlib import Path

import pytest

import cosim
from cosim.scenario import bundled
from cosim.scenario.starter import new
from tests.fmi.support import binary_path, description, probe, third_party, versions, write_zip
from tests.support import PLANTS, cli


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def started(source):
    return cosim.Scenario.load("out" / new(str(source), Path("out")).main)


def test_inspect_shows_the_variables_and_what_stands_in_the_way():
    model = probe(files={binary_path(2): None, "binaries/win32/probe.dll": "x"})
    done = cli("inspect", model)
    assert done.returncode == 0 and "also_now" not in done.stdout
    for line in (
        r"platforms +win32",
        r"u +Float64 +1 +m",
        r"tunable parameter .*\n.*\nk ",
        "Warning: it has no binary",
    ):
        assert re.search(f"(?m)^{line}", done.stdout)
    assert "also_now" in cli("inspect", model, "--all").stdout


@pytest.mark.parametrize(
    "command", [("inspect", "no.fmu"), ("inspect", "bad.fmu"), ("new", "bad.fmu", "d"), ("new", "no", "d")]
)
def test_bad_input_is_one_line_and_status_2(command):
    Path("bad.fmu").write_text("no zip")
    done = cli(*command)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1) and not Path("d").exists()


def test_the_command_that_new_suggests_runs():
    done = cli("new", PLANTS / "quadtank" / "QuadTank.mo", "mine")
    assert cli(*done.stdout.split("Next: cosim ")[1].split()).returncode == 0


@versions
def test_the_scenario_around_an_fmu_runs_also_with_its_suggestions_taken(version):
    assert started(probe(version)).run().signals["sensor"].iloc[-1] == pytest.approx(1, abs=1e-4)
    path = Path("out/scenario.yaml")
    path.write_text(
        re.sub(r"(?m)^( +)# (?=\s|\w+:)", r"\1", path.read_text()).replace("u: u", "u: controller")
    )
    scenario = cosim.Scenario.load(path)
    assert scenario.components["plant"].parameters["k"] == 1 and scenario.components["sensor"].faults
    assert scenario.run().signals["controller"].notna().all()


def test_openmodelicas_fmu_starts_on_model_exchange():
    assert started(third_party("ModSim.Examples.InputTest")).run().events.empty


def test_a_models_own_text_stays_text():
    xml = description(2).replace('name="u"', 'name="a: b #c" description="one&#10;two: 3&#133;x"')
    xml = (
        xml.replace('name="x"', 'name="{x}&quot;"')
        .replace('name="n"', 'name="plant"')
        .replace("Probe", "P&#10;q: 1")
    )
    scenario = started(probe(xml=xml))
    assert {"a: b #c", "plant"} <= set(scenario.components["plant"].inputs)
    assert 'plant.{x}"' in scenario.run().signals


def test_a_bundled_copy_runs_from_its_own_files(tmp_path, monkeypatch):
    home = tmp_path / "plants" / "pond"
    (home / "studies").mkdir(parents=True)
    (home / "p.fmu").write_bytes(probe().read_bytes())
    (home / "demo.yaml").write_text("duration: 1\ncomponents: {p: {type: fmu, model: p.fmu, step: 1}}")
    (home / "long.yaml").write_text("extends: pond/demo\nduration: 2")
    (home / "studies" / "many.yaml").write_text("scenario: pond/long  # the base\n")
    monkeypatch.setattr(bundled, "PLANTS", home.parent)
    assert started("pond/long").components["p"].model == tmp_path / "out" / "p.fmu"
    assert new("pond", Path("whole")) == (4, Path("demo.yaml"), "run")
    assert new("pond/many", Path("study"))[1:] == (Path("studies/many.yaml"), "study")
    assert Path("study/studies/many.yaml").read_text() == "scenario: ../long.yaml  # the base\n"


@pytest.mark.parametrize(("source", "taken"), [(lambda: "quadtank", "QuadTank.mo"), (probe, "scenario.yaml")])
def test_nothing_is_overwritten(source, taken):
    Path("out").mkdir()
    Path("out", taken).write_text("mine")
    with pytest.raises(cosim.InputError, match="would be replaced"):
        started(source())
    assert [path.read_text() for path in Path("out").iterdir()] == ["mine"]


def test_a_file_in_the_folders_place_is_refused():
    Path("out").write_text("mine")
    with pytest.raises(cosim.InputError, match="cannot write there"):
        started(probe())


# SSP


def ssp(system, **files):
    spaces = " ".join(f'xmlns:{prefix}="urn:{prefix}"' for prefix in ("ssd", "ssc", "ssv", "ssm"))
    structure = f"""<ssd:SystemStructureDescription {spaces} version="1.0" name="s">
        <ssd:System name="top">{system}</ssd:System><ssd:DefaultExperiment startTime="0" stopTime="2"/>
        </ssd:SystemStructureDescription>"""
    content = {"SystemStructure.ssd": structure, "resources/a probe.fmu": probe().read_bytes()}
    return write_zip(
        Path("system.ssp"), content | {f"resources/{name}": text for name, text in files.items()}
    )


def component(name, inner="", source="a%20probe.fmu", more=""):
    return f'<ssd:Component name="{name}" source="resources/{source}" {more}>{inner}</ssd:Component>'


def elements(*parts):
    return f"<ssd:Elements>{''.join(parts)}</ssd:Elements>"


def connections(*links):
    def link(start, end, inner="", more=""):
        ends = ""
        for side, (element, _, name) in (("start", start.rpartition(".")), ("end", end.rpartition("."))):
            ends += f'{side}Connector="{name}" ' + (f'{side}Element="{element}" ' if element else "")
        return f"<ssd:Connection {ends}{more}>{inner}</ssd:Connection>"

    return f"<ssd:Connections>{''.join(link(*item) for item in links)}</ssd:Connections>"


def connectors(**kinds):
    listed = "".join(f'<ssd:Connector name="{name}" kind="{kind}"/>' for name, kind in kinds.items())
    return f"<ssd:Connectors>{listed}</ssd:Connectors>"


def values(given):
    listed = "".join(f'<Parameter name="{name}"><{typed}/></Parameter>' for name, typed in given.items())
    return f"<ParameterSet><Parameters>{listed}</Parameters></ParameterSet>"


def binding(given):
    inline = f"<ssd:ParameterValues>{values(given)}</ssd:ParameterValues>"
    return f"<ParameterBindings><ParameterBinding>{inline}</ParameterBinding></ParameterBindings>"


def test_an_ssp_of_the_two_halves_matches_the_whole():
    halves = {name: third_party(f"MassSpringSubSystem{name[1]}").read_bytes() for name in ("m1", "m2")}
    parts = elements(*(component(name, source=name) for name in halves))
    scenario = started(ssp(parts + connections(("m1.x1", "m2.x1"), ("m1.x2", "m2.x2")), **halves))
    whole = {"type": "fmu", "model": third_party("MassSpringSystem"), "step": scenario.components["m1"].step}
    signals = scenario.override({"components.whole": whole}).run().signals
    assert signals.index[-1] == 2 and list(signals["m1.x1"]) == pytest.approx(
        list(signals["whole.x1"]), abs=1e-12
    )


@pytest.mark.parametrize(
    "note", ['FixedStepMaster stepSize="0.125"', 'FixedStepAlgorithm baseStepSize="0.125"']
)
def test_an_ssp_keeps_the_step_that_its_tool_noted(note):
    notes = f'<Annotations><Annotation xmlns:tool="urn:t"><tool:{note}/></Annotation></Annotations>'
    assert started(ssp(elements(component("a")) + notes)).components["a"].step.seconds == 0.125


def test_nested_systems_are_flattened_and_outer_values_win():
    inner = (
        connectors(feed="input", out="output", factor="parameter")
        + elements(
            component(
                "p",
                binding({"bias": 'Real value="1"', "x0": 'Real value="2"'}),
                more='implementation="ModelExchange"',
            )
        )
        + connections(("feed", "p.u"), ("p.y", "out"), ("factor", "p.gain"))
    )
    given = {
        "sub.p.bias": 'Real value="5"',
        "sub.factor": 'Real value="10"',
        "demand": 'Real value="3"',
        "other": 'Real value="0"',
    }
    scenario = started(
        ssp(
            connectors(demand="input")
            + binding(given | {"last.text": 'String value="no: yes"', "last.flag": 'Boolean value="true"'})
            + elements(f'<ssd:System name="sub">{inner}</ssd:System>', component("last"))
            + connections(
                ("demand", "sub.feed"),
                ("sub.out", "last.u", '<ssc:LinearTransformation factor="2" offset="-1"/>'),
            )
        )
    )
    parts = scenario.components
    assert (parts["sub_p"].parameters, parts["sub_p"].interface) == ({"bias": 5, "x0": 2, "gain": 10}, "me")
    assert parts["last"].parameters == {"text": "no: yes", "flag": True}
    assert scenario.run().signals["last.y"].iloc[0] == 2 * (10 * 3 + 5) - 1


def test_parameter_files_are_mapped_and_converted():
    entry = '<MappingEntry source="my.depth" target="p.u"><LinearTransformation offset="1"/></MappingEntry>'
    bindings = """<ssd:ParameterBindings><ssd:ParameterBinding source="resources/set" prefix="my.">
        <ssd:ParameterMapping source="resources/map"/></ssd:ParameterBinding></ssd:ParameterBindings>"""
    files = {
        "set": values({"depth": 'Real value="50" unit="cm"'}),
        "map": f"<ParameterMapping>{entry}</ParameterMapping>",
    }
    assert started(ssp(bindings + elements(component("p")), **files)).components["p"].parameters == {"u": 1.5}


def test_connections_convert_units_unless_told_not_to_and_map_values():
    mapping = '<IntegerMappingTransformation><MapEntry source="1" target="8"/></IntegerMappingTransformation>'
    parts = elements(component("a", binding({"warmth": 'Real value="2"'})), *map(component, "bcd"))
    links = connections(
        ("a.warmth_out", "b.u"),
        ("a.warmth_out", "c.u", "", 'suppressUnitConversion="true"'),
        ("a.warmth_out", "d.u", '<ssc:LinearTransformation offset="1"/>'),
        ("a.n_plus_1", "b.n", mapping),
        ("b.n_plus_1", "c.n", mapping),
    )
    with started(ssp(parts + links)).start() as sim:
        assert [sim[name] for name in ("b.y", "c.y", "d.y", "b.n", "c.n")] == [14, 2, 15, 8, 9]


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ("", "no component"),
        (elements(component("a", source="gone.fmu")), "no file 'resources/gone.fmu'"),
        (elements(component("a", source="../../..")), "no file"),
        (elements('<ssd:Component source="x"/>'), "lacks the attribute 'name'"),
        (elements('<ssd:SignalDictionaryReference name="bus"/>'), "'bus' is no FMU"),
        (elements(component("a")) + connections(("a.xx", "a.u")), "'a.xx', which does not exist"),
        (elements(component("a")) + connections(("a.x", "a.u"), ("a.y", "a.u")), "has another"),
        (elements(component("a")) + connections(("a.x", "a.warmth")), "cannot be converted"),
        (elements(component("a")) + connections(("a.y", "a.gain")), "is fixed"),
        (elements(component("a", binding({"k": 'Real value="many"'}))), "damaged"),
        ('<Elements><System name="s">' * 30 + "</System></Elements>" * 30, "deep"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_an_ssp_that_cannot_be_a_scenario_is_refused(system, message):
    with pytest.raises(cosim.InputError, match=f"cannot use 'system.ssp': .*{message}"):
        started(ssp(system))
    assert not Path("out").exists()
