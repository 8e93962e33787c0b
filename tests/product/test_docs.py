"""The manual's examples run, its links lead somewhere, and its reference is up to date."""

import re
import shlex
import subprocess
import sys

import pytest

import cosim
from docs import reference
from tests.support import PLANTS, ROOT, cli, environment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)
FILE_NAME = re.compile(r"(?:#|//) ([\w./-]+\.\w+)\n")


def name(page):
    return str(page.relative_to(ROOT))


def steps(page):
    """A page's blocks as one Python program. A block whose first line names a file is written to it."""
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if file := FILE_NAME.match(text):
            yield f"write({file[1]!r}, {text!r})"
        elif language == "python":
            yield text
        elif language == "console":
            lines = text.replace("\\\n", " ").splitlines()
            yield from (f"command({line[8:]!r})" for line in lines if line.startswith("$ cosim "))


def write(file, text):
    from pathlib import Path

    Path(file).parent.mkdir(parents=True, exist_ok=True)
    Path(file).write_text(text, "utf-8")
    if file.endswith(".yaml") and re.search("^(components|extends):", text, re.MULTILINE):
        cosim.Scenario.load(file).check()


def command(line):
    line, _, target = line.partition(" > ")
    done = cli(*shlex.split(line, comments=True))
    assert done.returncode == 0, f"cosim {line}\n{done.stderr}"
    if target:
        write(target.strip(), done.stdout)


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=name)
def test_the_examples_run(page, tmp_path):
    program = tmp_path / "_page.py"
    program.write_text(
        "\n".join(["from tests.product.test_docs import command, write", *steps(page)]), "utf-8"
    )
    done = subprocess.run(
        [sys.executable, program], cwd=tmp_path, env=environment(), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", [*PAGES, *sorted(PLANTS.glob("*/README.md"))], ids=name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8"))
    ):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall("^#+ (.*)", file.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_reference_is_up_to_date():
    assert reference.PAGE.read_text("utf-8") == reference.text(), "run `make docs`"


def test_every_type_and_option_is_documented():
    assert reference.undocumented() == []
