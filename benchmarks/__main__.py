"""Run all the benchmarks, or the named ones, each in a process of its own. Keep the machine idle."""

import argparse
import os
import platform
import re
import subprocess
import sys
from pathlib import Path

import psutil

FOLDER = Path(__file__).resolve().parent


def available() -> list[str]:
    """The modules here that are scripts."""
    scripts = (path for path in FOLDER.glob("[!_]*.py") if b'__name__ == "__main__"' in path.read_bytes())
    return sorted(path.stem for path in scripts)


def machine() -> str:
    details = Path("/proc/cpuinfo")
    model = details.exists() and re.search(r"model name\s*: (.+)", details.read_text())
    processor = model[1] if model else platform.processor() or platform.machine()
    busy = psutil.cpu_percent(interval=1)
    return (
        f"{processor}, {os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GiB, "
        f"{platform.system()}, Python {platform.python_version()}, {busy:.0f} % busy"
    )


def main() -> None:
    known = available()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    names = parser.parse_args().names or known
    if unknown := [name for name in names if name not in known]:
        parser.error(f"no benchmark {', '.join(unknown)}. Choose from {', '.join(known)}.")
    print(machine())
    failed = []
    for name in names:
        print(f"\n== {name} ==", flush=True)
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}"], cwd=FOLDER.parent):
            failed.append(name)
    if failed:
        sys.exit(f"\nFailed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
