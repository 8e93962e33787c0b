"""What the import contracts cannot see."""

import re
from pathlib import Path

import cosim
from cosim.scenario.bundled import plants


def test_the_framework_names_no_plant():
    name = re.compile("|".join(plant.replace("-", "[-_]?") for plant in plants()), re.IGNORECASE)
    root = Path(cosim.__file__).parent
    files = [path for path in root.rglob("*") if path.suffix in (".py", ".pyi", ".c", ".h", ".js", ".mo")]
    assert [path.relative_to(root) for path in files if name.search(path.read_text("utf-8"))] == []
