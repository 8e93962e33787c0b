"""Other tools to measure against, each in an environment of its own, so that their pins cannot touch ours."""

import subprocess
import sys
import venv
from pathlib import Path

PEERS = Path(__file__).resolve().parents[1] / ".cache" / "peers"


def python_with(name: str, *requirements: str) -> Path:
    """The interpreter of the environment `name`, made afresh unless it has just these requirements."""
    folder = PEERS / name
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    receipt, wanted = folder / "requirements.txt", "\n".join(requirements)
    if not (python.exists() and receipt.exists() and receipt.read_text() == wanted):
        print(f"Installing {', '.join(requirements)} into {folder}", file=sys.stderr)
        venv.create(folder, clear=True, with_pip=True, symlinks=sys.platform != "win32")
        subprocess.run([python, "-m", "pip", "install", "--quiet", "--no-compile", *requirements], check=True)
        receipt.write_text(wanted)  # last, so that an interrupted installation is repeated
    return python
