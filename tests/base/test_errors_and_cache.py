import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

from cosim.base.cache import cached
from cosim.base.errors import InputError, Problem, RunError


@pytest.mark.parametrize(
    "error", [InputError(Problem("bad", ("a", 0), "x.yaml", 3), "worse"), RunError("no", "p", 2.0)]
)
def test_errors_survive_pickling_and_simpy(error):
    assert str(pickle.loads(pickle.dumps(error))) == str(type(error)(*error.args)) == str(error) != ""


def test_of_many_who_want_a_folder_one_makes_it(tmp_path, monkeypatch):
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path))
    makers = []

    def make(folder):
        makers.append(folder)
        (folder / "thing").write_text("whole")

    with ThreadPoolExecutor(4) as pool:
        folders = list(pool.map(lambda _: cached("kind", "key", make), range(8)))
    assert len(makers) == 1
    assert {(folder / "thing").read_text() for folder in folders} == {"whole"}


def test_a_failure_leaves_no_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path))
    with pytest.raises(ZeroDivisionError):
        cached("kind", "key", lambda folder: 1 / 0)
    assert not [item for item in (tmp_path / "kind").iterdir() if item.is_dir()]
