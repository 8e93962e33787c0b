"""Files, packages, libraries, the cache and the compiler."""

import shutil
import subprocess
import sys
import zipfile

import pytest

from cosim.base.errors import InputError
from cosim.modelica import build, source_files
from cosim.modelica.compiler import compile_library, host_platform
from cosim.modelica.flatten.model import flatten
from tests.modelica.support import Run, write
from tests.support import environment

FILES = {
    "libs/Parts/package.mo": "package Parts constant Real k = 2; end Parts;",
    "libs/Parts/Gains/package.mo": "within Parts; package Gains end Gains;",
    "libs/Parts/Gains/Gain.mo": "within Parts.Gains; block Gain Real y = k; end Gain;",
    "libs/Parts/Unused.mo": "this is never read",
    "Site/package.mo": "package Site constant Real c = 5; model Part end Part; end Site;",
    "Site/Plant.mo": "//\nwithin Site; model Plant Parts.Gains.Gain g; Real y = c*g.y; end Plant;",
}


@pytest.fixture
def site(tmp_path):
    for name, text in FILES.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "Site" / "notes.txt").write_text("not Modelica")
    return tmp_path


def test_packages_and_libraries_are_found_and_keyed_by_content(site, tmp_path_factory):
    plant, libraries = site / "Site" / "Plant.mo", [site / "libs"]
    assert set(source_files(plant, libraries)) == {site / name for name in FILES}
    first = build(plant, libraries=libraries)
    assert Run(first)["y"] == 10
    moved = shutil.copytree(site, tmp_path_factory.mktemp("moved") / "a b")
    assert build(moved / "Site" / "Plant.mo", libraries=[moved / "libs" / "Parts"]) == first
    (site / "libs" / "Parts" / "package.mo").write_text("package Parts constant Real k = 3; end Parts;")
    assert Run(build(site / "Site", name="Plant", libraries=libraries))["y"] == 15
    assert build(plant, libraries=libraries) != first


def test_choosing_the_model(site):
    with pytest.raises(InputError, match=r"name the one to build: Site\.Part, Site\.Plant"):
        build(site / "Site")
    with pytest.raises(InputError, match=r"Did you mean 'Site\.Plant'"):
        build(site / "Site", name="Site.Plnt")
    with pytest.raises(InputError, match=r"Plant\.mo:2: 'Parts' is not declared.*library"):
        build(site / "Site", name="Site.Plant")
    text = "package P model A end A; model B annotation(experiment(StopTime = 1)); end B; end P;"
    (site / "P.mo").write_text(text)
    assert flatten(site / "P.mo", None, ()).name == "P.B"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_any_editor_s_encoding(tmp_path, encoding):
    (tmp_path / "a.mo").write_bytes('model A "20 °C"\r\nReal x = 1;\r\nend A;'.encode(encoding))
    assert flatten(tmp_path / "a.mo", None, ()).description == "20 °C"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fmi": 1}, "Choose 2 or 3"),
        ({"solver": "stif"}, "Did you mean 'stiff'"),
        ({"platforms": ["x86_64-windoes"]}, "Did you mean 'x86_64-windows'"),
        ({"platforms": ["x86_64-darwin", "aarch64-darwin"]}, "Build for FMI 3"),
        ({"libraries": ["nowhere"]}, "nowhere: no such file"),
        ({"out": "M.mo"}, "must end in .fmu"),
    ],
)
def test_bad_options(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        build(write(tmp_path, "Real x = 1;"), **options)


def test_output_is_a_copy_and_a_cache_hit_is_light(tmp_path):
    source = write(tmp_path, "Real x = 1;")
    copy = build(source, tmp_path / "new" / "x.fmu")
    assert copy.read_bytes() == build(source).read_bytes() and list(copy.parent.iterdir()) == [copy]
    code = f"import sys, cosim.modelica; cosim.modelica.build({str(source)!r}); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], env=environment(), capture_output=True, text=True, check=True
    )
    assert not {"numpy", "scipy", "fmpy", "cosim.modelica.flatten"} & set(loaded.stdout.split())
    build(source).unlink()
    assert build(source).read_bytes() == copy.read_bytes()


def test_another_platform(tmp_path):
    pytest.importorskip("ziglang")
    fmu = build(write(tmp_path, "Real x = sin(time);"), fmi=3, platforms=["aarch64-darwin"])
    with zipfile.ZipFile(fmu) as archive:
        assert archive.read("binaries/aarch64-darwin/M.dylib")[:8] == bytes.fromhex("cffaedfe0c000001")
        assert f"binaries/{host_platform().name}/M{host_platform().suffix}" in archive.namelist()


def test_a_compiler_that_fails_says_why(tmp_path, monkeypatch):
    (tmp_path / "bad.c").write_text("int f(void) { return missing; }")
    with pytest.raises(InputError, match=r"(?s)could not build bad\.so.*missing"):
        compile_library([tmp_path / "bad.c"], tmp_path / "bad.so")
    monkeypatch.setenv("CC", "no-such-compiler -O1")
    with pytest.raises(InputError, match="cannot run the C compiler 'no-such-compiler'"):
        compile_library([tmp_path / "bad.c"], tmp_path / "bad.so")
