"""Compiling a program with the runtime, and packing the FMU."""

import re
import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path

from cosim.base.cache import cached, digest
from cosim.modelica.analyse.program import Program
from cosim.modelica.compiler import Platform, compile_library, compile_object, compiler_command
from cosim.modelica.export.c_model import model_source
from cosim.modelica.export.description import Description, build_description
from cosim.modelica.export.layout import Layout

RUNTIME = Path(__file__).parents[1] / "runtime"
_FLAGS = ("-std=c99", "-fvisibility=hidden")


def runtime_sources(fmi: int) -> list[Path]:
    """The shared files, and those of one version of FMI."""
    return [path for path in sorted(RUNTIME.glob("*.[ch]")) if not re.match(f"fmi[^{fmi}]", path.name)]


def write_fmu(
    program: Program, folder: Path, token: str, fmi: int, platforms: Sequence[Platform], solver: str
) -> None:
    """Write the FMU into a folder, under the model's name."""
    identifier = re.sub(r"\W", "_", program.model.name.rpartition(".")[2], flags=re.ASCII)[:100]
    layout = Layout(program)
    code = model_source(program, layout, token, solver).encode()
    files = {"sources/model.c": code} | {
        f"sources/{path.name}": path.read_bytes() for path in runtime_sources(fmi)
    }
    compiled = [Path(name).name for name in files if name.endswith(".c")]
    files["modelDescription.xml"] = Description(program, layout, fmi).write(identifier, token, compiled)
    if fmi == 3:
        files["sources/buildDescription.xml"] = build_description(identifier, compiled)
    for platform in platforms:
        name = f"binaries/{platform.fmi2_folder if fmi == 2 else platform.name}/{identifier}{platform.suffix}"
        files[name] = _binary(code, identifier, fmi, platform, folder)
    with zipfile.ZipFile(folder / f"{identifier}.fmu", "w") as archive:
        for name, content in sorted(files.items()):
            # With no date, the same model gives the same bytes.
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def _binary(code: bytes, identifier: str, fmi: int, platform: Platform, within: Path) -> bytes:
    def compile_runtime(folder: Path) -> None:
        for source in runtime_sources(fmi):
            if source.suffix == ".c":
                compile_object(source, folder / f"{source.stem}.o", flags=(*_FLAGS, "-O3"), platform=platform)

    runtime = cached(
        "modelica-runtime",
        f"{digest(RUNTIME)} {fmi} {platform} {compiler_command(platform)}",
        compile_runtime,
    )
    with tempfile.TemporaryDirectory(dir=within) as scratch:
        source, output = Path(scratch, "model.c"), Path(scratch, identifier + platform.suffix)
        source.write_bytes(code)
        sources = [source, *sorted(runtime.glob("*.o"))]
        return compile_library(
            sources, output, include=[RUNTIME], flags=_FLAGS, platform=platform
        ).read_bytes()
