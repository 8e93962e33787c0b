"""Compiling C, with the system's compiler or with the one in the `compiler` extra."""

import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from platform import machine

from cosim.base.errors import InputError, missing_extra, suggest

TIMEOUT = 900
"""Seconds that one call of the compiler may take. Zig's first build for Windows takes minutes."""

# Without contraction, every platform rounds a * b + c in the same way.
_FLAGS = ("-O2", "-fPIC", "-fno-math-errno", "-ffp-contract=off")


@dataclass(frozen=True)
class Platform:
    """A system that binaries are built for. Its `name` is also its folder in an FMI 3 archive."""

    name: str
    fmi2_folder: str
    suffix: str
    zig_target: str


PLATFORMS = {
    platform.name: platform
    for platform in (
        Platform("x86_64-linux", "linux64", ".so", "x86_64-linux-gnu.2.17"),
        Platform("aarch64-linux", "linux64", ".so", "aarch64-linux-gnu.2.17"),
        Platform("x86_64-windows", "win64", ".dll", "x86_64-windows-gnu"),
        Platform("aarch64-windows", "win64", ".dll", "aarch64-windows-gnu"),
        Platform("x86_64-darwin", "darwin64", ".dylib", "x86_64-macos"),
        Platform("aarch64-darwin", "darwin64", ".dylib", "aarch64-macos"),
    )
}


def find_platform(name: str) -> Platform:
    """The platform with this FMI 3 name, such as `x86_64-windows`, or FMI 2 name, such as `win64`."""
    for platform in PLATFORMS.values():
        if name in (platform.name, platform.fmi2_folder):
            return platform
    raise InputError(f"cannot compile for the platform '{name}'.{suggest(name, PLATFORMS)}")


def host_platform() -> Platform:
    """The platform that this process runs on."""
    processor = {"amd64": "x86_64", "arm64": "aarch64"}.get(machine().lower(), machine().lower())
    return find_platform(f"{processor}-{'windows' if sys.platform == 'win32' else sys.platform}")


def fmi_headers() -> Path:
    """The folder of the FMI standard's C headers, which FMPy ships."""
    spec = importlib.util.find_spec("fmpy")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "c-code"


def compiler_command(platform: Platform | None = None) -> list[str]:
    """How to call a C compiler: `$CC`, `cc` or zig for this machine, and zig for any other."""
    native = platform in (None, host_platform())
    if native and (chosen := os.environ.get("CC", "").strip()):
        return [chosen] if shutil.which(chosen) else shlex.split(chosen)
    if native and sys.platform != "win32" and (found := shutil.which("cc")):
        return [found]
    platform = platform or host_platform()
    if importlib.util.find_spec("ziglang") is None:
        feature = "Without a C compiler on the PATH, building" if native else f"Building for {platform.name}"
        raise missing_extra(feature, "compiler")
    return [sys.executable, "-m", "ziglang", "cc", "-target", platform.zig_target, "-g0"]


def compile_library(
    sources: Sequence[Path],
    output: Path,
    *,
    include: Sequence[Path] = (),
    flags: Sequence[str] = (),
    platform: Platform | None = None,
) -> Path:
    """Compile C files and objects into the shared library `output`. The FMI headers are always found."""
    _compile(
        ["-shared", *flags, *(str(path.absolute()) for path in sources), "-lm"], output, include, platform
    )
    return output


def compile_object(
    source: Path, output: Path, *, flags: Sequence[str] = (), platform: Platform | None = None
) -> Path:
    """Compile one C file into the object `output`, for `compile_library` to link."""
    _compile(["-c", *flags, str(source.absolute())], output, (), platform)
    return output


def _compile(arguments: list[str], output: Path, include: Sequence[Path], platform: Platform | None) -> None:
    compiler = compiler_command(platform)
    folders = [f"-I{folder.absolute()}" for folder in (*include, fmi_headers())]
    command = [*compiler, *_FLAGS, *folders, *arguments, "-o", str(output.absolute())]
    # A compiler that is killed leaves its scratch files, so they go where the next build clears them away.
    env = {**os.environ, "TMPDIR": str(output.absolute().parent)}
    try:
        done = subprocess.run(
            command, env=env, capture_output=True, text=True, errors="replace", timeout=TIMEOUT, check=False
        )
    except OSError as error:
        raise InputError(
            f"cannot run the C compiler '{compiler[0]}': {error.strerror}. Correct CC, or unset it."
        ) from None
    except subprocess.TimeoutExpired:
        raise InputError(f"the C compiler did not finish {output.name} in {TIMEOUT} s.") from None
    if done.returncode != 0 or not output.exists():
        said = "\n".join((done.stderr or done.stdout).strip().splitlines()[:20])
        raise InputError(f"the C compiler '{shlex.join(compiler)}' could not build {output.name}:\n{said}")
