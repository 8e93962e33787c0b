"""Finding an FMU's shared library for this machine, or compiling it from the FMU's sources."""

import shutil
from pathlib import Path

from cosim.base.cache import cached
from cosim.base.errors import InputError
from cosim.fmi.description import Interface
from cosim.fmi.package import Package
from cosim.fmi.xmlfile import read_xml
from cosim.modelica.compiler import compile_library, host_platform


def platforms(package: Package) -> list[str]:
    """The platforms that it has binaries for."""
    files = package.folder.glob("binaries/*/*")
    return sorted({file.parent.name for file in files if file.suffix in (".so", ".dll", ".dylib")})


def has_sources(package: Package, interface: Interface) -> bool:
    return bool(interface.sources) or (package.folder / "sources" / "buildDescription.xml").is_file()


def check_platform(package: Package, interface: Interface) -> None:
    """Raise an `InputError` if it cannot run on this machine."""
    if not _shipped(package, interface) and not has_sources(package, interface):
        raise InputError(
            f"{_no_binary(package, interface)}, and no sources to compile. Export it again for "
            f"{host_platform().name} or with its source code, or run cosim where it has a binary."
        )


def locate_binary(package: Package, interface: Interface) -> tuple[Path, Path]:
    """A folder in the cache, and the library within it. Where there is none, it is compiled once."""
    if shipped := _shipped(package, interface):
        return package.folder, shipped
    check_platform(package, interface)
    host = host_platform()
    library = Path("binaries", host.name, interface.identifier + host.suffix)

    def compile_into(folder: Path) -> None:
        shutil.copytree(package.folder, folder, dirs_exist_ok=True)
        (folder / library).parent.mkdir(parents=True, exist_ok=True)
        try:
            _compile(folder / "sources", interface, folder / library)
        except InputError as error:
            fix = f"Export it again for {host.name}."
            raise InputError(
                f"{_no_binary(package, interface)}, and compiling failed. {fix} {error}"
            ) from None

    return cached("compiled", f"{package.folder.name} {library}", compile_into), library


def _shipped(package: Package, interface: Interface) -> Path | None:
    host = host_platform()
    paths = (
        Path("binaries", name, interface.identifier + host.suffix) for name in (host.name, host.fmi2_folder)
    )
    return next((path for path in paths if (package.folder / path).is_file()), None)


def _no_binary(package: Package, interface: Interface) -> str:
    host, others = host_platform(), platforms(package)
    if host.name in others or host.fmi2_folder in others:
        return f"its binaries lack {interface.identifier}{host.suffix}"
    return f"it has no binary for {host.name}" + (f" (only for {', '.join(others)})" if others else "")


def _compile(sources: Path, interface: Interface, library: Path) -> None:
    names, include, flags = list(interface.sources), [sources], ["-w"]
    if (plan := sources / "buildDescription.xml").is_file():
        host = host_platform()
        builds = [
            build
            for build in read_xml(plan).findall("BuildConfiguration")
            if build.get("modelIdentifier") == interface.identifier
            and build.get("platform") in (None, host.name, host.fmi2_folder)
        ]
        for build in sorted(builds, key=lambda build: build.get("platform") is None)[:1]:
            names = [file.get("name", "") for file in build.iter("SourceFile")]
            include += [_within(sources, item.get("name", "")) for item in build.iter("IncludeDirectory")]
            flags += [
                f"-D{item.get('name')}={item.get('value', '1')}"
                for item in build.iter("PreprocessorDefinition")
                if item.get("optional") != "true"
            ]
    files = [_within(sources, name) for name in names if not name.endswith(".h")]
    compile_library(files, library, include=include, flags=flags)


def _within(sources: Path, name: str) -> Path:
    path = (sources / name.replace("\\", "/")).resolve()
    if not path.is_relative_to(sources.parent.resolve()) or not path.exists():
        raise InputError(f"It names the source '{name}', which it does not hold.")
    return path
