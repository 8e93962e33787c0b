import pytest

from cosim.study import runner
from tests.study.support import InlinePool


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def inline(monkeypatch):
    """Makes local runs in this process, and lists the (case, replicate) of each."""
    made = []
    monkeypatch.setattr(runner, "LocalPool", lambda *_: InlinePool(made))
    return made
