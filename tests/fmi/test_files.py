"""FMU files in every state, and settings that do not fit the model."""

import os
import subprocess
import sys
import zipfile

import pytest

import cosim
from cosim.fmi import archive
from cosim.modelica.compiler import compile_library
from tests.fmi.support import (
    HOST,
    SOURCE,
    VARIABLE_STEP,
    binary,
    binary_path,
    description,
    plant,
    probe,
    refusal,
    run,
    versions,
    write_zip,
)
from tests.support import cli, environment

XML = description(2)
WINDOWS_ONLY = {binary_path(2): None, "binaries/win32/probe.dll": "x"}


def runs(model):
    return run(1, p=plant(model=model)).signals["p.x"].iloc[-1] == pytest.approx(0.6321205588)


def test_an_unpacked_fmu_runs_and_its_edits_are_seen(tmp_path):
    zipfile.ZipFile(probe()).extractall(tmp_path)
    for number in (1, 22):
        (tmp_path / "resources" / "number.txt").write_text(str(number))
        assert run(1, ["p.resource"], p=plant(model=tmp_path)).signals["p.resource"][0] == number


def test_an_archive_with_backslashes_runs(tmp_path):
    assert runs(
        write_zip(
            tmp_path / "a.FMU", {"modelDescription.xml": XML, binary_path(2).replace("/", "\\"): binary(2)}
        )
    )


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("UTF-8", "utf-8-sig"), ("UTF-16", "utf-16"), ("ISO-8859-1", "latin-1"), ("UTF-8", "cp1252")],
)
def test_a_description_in_any_encoding_is_read(declared, encoding):
    model = probe(xml=XML.replace("UTF-8", declared).replace('"now"', '"früh"').encode(encoding))
    assert list(run(1, ["p.früh"], p=plant(model=model)).signals["p.früh"]) == [0, 1]


@versions
def test_a_source_only_fmu_is_compiled(version):
    files = {
        binary_path(version): None,
        "sources/probe.c": f"#define FMI{version}_FUNCTION_PREFIX probe_\n" + SOURCE.read_text(),
    }
    if version == 2:
        files["sources/all.c"] = '#define FMI 2\n#include "probe.c"'
        assert runs(probe(2, files=files, sources='<SourceFiles><File name="all.c"/></SourceFiles>'))
    else:
        files["sources/buildDescription.xml"] = """<fmiBuildDescription fmiVersion="3.0">
            <BuildConfiguration modelIdentifier="probe"><SourceFileSet><SourceFile name="probe.c"/>
            <PreprocessorDefinition name="FMI" value="3"/>
            </SourceFileSet></BuildConfiguration></fmiBuildDescription>"""
        assert runs(probe(3, files=files))


@pytest.mark.parametrize(("name", "message"), [("bad.c", "could not build"), ("../../x.c", "does not hold")])
def test_sources_that_do_not_compile_say_so(name, message):
    sources = f'<SourceFiles><File name="{name}"/></SourceFiles>'
    with pytest.raises(cosim.InputError, match=f"only for win32.*compiling failed.*{message}"):
        runs(probe(files={**WINDOWS_ONLY, "sources/bad.c": "no C"}, sources=sources))


@pytest.mark.skipif(sys.platform != "linux", reason="links as on Linux")
def test_a_needed_library_is_found_beside_the_binary_or_named(tmp_path):
    (tmp_path / "helper.c").write_text("int helper(void) { return 1; }")
    helper = compile_library(
        [tmp_path / "helper.c"], tmp_path / "libhelper.so", flags=["-Wl,-soname,libhelper.so"]
    )
    needy = compile_library(
        [SOURCE, helper], tmp_path / "needy.so", flags=["-DFMI=2", "-DNEEDS_HELPER", "-O0"]
    )
    files, folder = {binary_path(2): needy.read_bytes()}, os.getcwd()  # noqa: PTH109
    with pytest.raises(cosim.InputError, match=r"needs the shared library libhelper\.so"):
        runs(probe(files=files))
    assert os.getcwd() == folder  # noqa: PTH109
    assert runs(probe(files={**files, "binaries/linux64/libhelper.so": helper.read_bytes()}))


@pytest.mark.parametrize(
    ("content", "message"),
    [(lambda: "no binary", "does not load"), (lambda: binary(3), "lacks the function fmi2")],
)
def test_a_wrong_binary_is_bad_input(content, message):
    with pytest.raises(cosim.InputError, match=message):
        runs(probe(files={binary_path(2): content()}))


HUGE = description(3).replace('<Dimension start="2"/>', '<Dimension start="999999999999"/>')


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (WINDOWS_ONLY, f"no binary for {HOST.name} (only for win32), and no sources"),
        ({"modelDescription.xml": XML.replace('"2.0"', '"1.0"')}, "an FMI 1.0 FMU"),
        ({"modelDescription.xml": None}, "no modelDescription.xml at its top"),
        ({"modelDescription.xml": None, "inner/modelDescription.xml": XML}, "not the folder"),
        ({"modelDescription.xml": XML[:500]}, "cannot be read"),
        ({"modelDescription.xml": XML.replace("?>", '?><!DOCTYPE a [<!ENTITY b "c">]>')}, "DOCTYPE"),
        ({"modelDescription.xml": XML.replace(' valueReference="3"', "")}, "lacks 'valueReference'"),
        ({"modelDescription.xml": XML.replace('start="1"', 'start="one"')}, "damaged"),
        ({"modelDescription.xml": XML.replace('"probe"', '"../probe"')}, "no model identifier"),
        ({"modelDescription.xml": description(2, cs=None, me=None)}, "neither"),
        ({"modelDescription.xml": HUGE}, "more than 1,000,000 variables"),
        ({"../outside.txt": "x"}, "points outside"),
        ({"/outside.txt": "x"}, "points outside"),
        ({"C:\\outside.txt": "x"}, "points outside"),
        ({"resources/number.txt/below": "x"}, "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_fmu_is_refused_with_the_reason(files, message):
    said = refusal(p=plant(model=probe(files=files)))
    assert said.startswith("components.p.model: cannot use '") and message in said


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:5000], lambda data: data[:200] + b"!" + data[201:]]
)
def test_a_damaged_archive_is_refused(damage, tmp_path):
    (tmp_path / "a.fmu").write_bytes(damage(probe().read_bytes()))
    assert "damaged, or no zip archive" in refusal(p=plant(model=tmp_path / "a.fmu"))


@pytest.mark.parametrize(
    ("limit", "message"), [("MAX_FILES", "more than 2 files"), ("MAX_BYTES", "unpacks to")]
)
def test_an_archive_past_the_limits_is_refused_before_anything_is_written(
    limit, message, tmp_path, monkeypatch
):
    monkeypatch.setattr(archive, limit, 2)
    with pytest.raises(cosim.InputError, match=message):
        archive.unpack(probe(), tmp_path)
    assert not list(tmp_path.iterdir())


def test_links_in_an_archive_become_plain_files(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as file:
        file.writestr("lib.so.1", "code")
        for name, target in {"lib.so": "lib.so.1", "away": "../a.zip"}.items():
            link = zipfile.ZipInfo(name)
            link.external_attr = 0o120777 << 16
            file.writestr(link, target)
    archive.unpack(tmp_path / "a.zip", tmp_path / "out")
    unpacked = {path.name: path.read_text() for path in (tmp_path / "out").iterdir() if not path.is_symlink()}
    assert unpacked == {"lib.so.1": "code", "lib.so": "code", "away": "../a.zip"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (
            {"parameters": {"gian": 1}},
            "parameters.gian: the model has no parameter 'gian'. Did you mean 'gain'?",
        ),
        ({"parameters": {"y": 1}}, "'y' is computed by the model"),
        ({"parameters": {"x0": 11}}, "no more than 10"),
        ({"parameters": {"x0": -11}}, "no less than -10"),
        ({"parameters": {"u": "3 m"}}, "takes a number in m"),
        ({"parameters": {"text": 3}}, "takes text"),
        ({"parameters": {"flag": 2}}, "true or false"),
        ({"parameters": {"A": [1, 2]}}, "runs from A[1,1] to A[2,3]"),
        ({"parameters": {"A": 1}}, "is an array"),
        ({"parameters": {"k": [1]}}, "is no array"),
        ({"inputs": {"gain": 1}}, "cannot change during a run"),
        ({"inputs": {"u": 1, "also_u": 2}}, "'also_u' and 'u' are one variable"),
        ({"inputs": {"v": [1, 2, 3], "v[2]": 2}}, "are one variable"),
        ({"inputs": {"text": "p.x"}}, "this needs text"),
        ({"inputs": {"u": "p"}}, "no main output"),
    ],
)
def test_settings_that_do_not_fit_the_model_are_refused(options, message):
    assert message in refusal(p=plant(3, **options))


def test_what_the_fmu_cannot_do_is_refused():
    assert "only take equal steps" in refusal(p=plant(model=probe(cs=""), exact=True))
    assert "does not offer model exchange" in refusal(p=plant(model=probe(me=None), interface="me"))
    assert "multiple" in refusal(p=plant(model=probe(3, cs=f'{VARIABLE_STEP} fixedInternalStepSize="0.3"')))


@pytest.mark.parametrize(
    "options",
    [
        {"timeout": 1},
        {"solver": "stiff"},
        {"parameters": {"k": float("nan")}},
        {"inputs": {"u": None}},
        {"tolerance": 0},
    ],
)
def test_options_that_make_no_sense_are_refused(options):
    with pytest.raises(cosim.InputError, match=next(iter(options))):
        plant(**options)


def test_the_command_line_reports_every_problem_with_its_line_and_writes_nothing(tmp_path):
    (tmp_path / "broken.fmu").write_text("no zip")
    (tmp_path / "s.yaml").write_text(f"""duration: 1
components:
  a: {{type: fmu, model: brokn.fmu, step: 1}}
  b: {{type: fmu, model: broken.fmu, step: 1}}
  c:
    type: fmu
    model: {probe()}
    step: 1
    parameters: {{kk: 1}}
    inputs: {{u: c.xx, warmth: b.anything}}
""")
    done = cli("run", "s.yaml", cwd=tmp_path)
    assert done.returncode == 2
    assert [line.split(": ")[0] for line in done.stderr.splitlines()] == [
        f"s.yaml:{n}" for n in (3, 4, 9, 10)
    ]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["broken.fmu", "s.yaml"]


def test_checking_imports_no_fmpy_and_runs_none_of_the_fmus_code():
    model = probe(files={binary_path(2): "no binary"})
    code = f"""import sys, cosim
cosim.Scenario(duration=1, components={{"p": {{"type": "fmu", "model": {str(model)!r}, "step": 1}}}}).check()
assert "fmpy" not in sys.modules"""
    subprocess.run([sys.executable, "-c", code], env=environment(), check=True)
