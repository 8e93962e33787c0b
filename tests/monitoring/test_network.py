import json
import sys

import numpy as np
import pytest
from sklearn.neural_network import MLPRegressor

from cosim.monitoring.network import ACTIVATIONS, Network
from cosim.monitoring.network_fit import fit_network
from tests.support import problems_in

X = np.random.default_rng(0).uniform([1000, -1], [3000, 1], (200, 2))
Y = np.column_stack([50 + X[:, 0] / 1000 * X[:, 1]])
LAYER = {"weights": [[1, 2]], "biases": [0, 0]}


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path / "cache"))


@pytest.mark.filterwarnings("ignore:Stochastic Optimizer")
@pytest.mark.parametrize("activation", ACTIVATIONS)
def test_a_stored_network_gives_what_scikit_learn_does(activation, tmp_path):
    x = X / [1000, 1]
    theirs = MLPRegressor(hidden_layer_sizes=(4, 3), activation=activation, max_iter=3, random_state=0)
    theirs.fit(x, x)
    Network(tuple(zip(theirs.coefs_, theirs.intercepts_, strict=True)), activation).save(tmp_path / "n.json")
    ours = Network.load(tmp_path / "n.json")
    assert ours(x) == pytest.approx(theirs.predict(x), abs=1e-12)
    assert ours(x[0]) == pytest.approx(theirs.predict(x)[0], abs=1e-12)


def test_a_fit_works_in_the_data_s_own_units():
    error = fit_network(X[:150], Y[:150], 8, 0)(X[150:]) - Y[150:]
    assert np.sqrt(np.mean(error**2)) < 0.05 * Y.std()


def test_a_fit_follows_its_seed_and_is_cached(tmp_path, monkeypatch):
    first = fit_network(X, Y, 3, 0).document()
    assert fit_network(X, Y, 3, 1).document() != first
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path / "other"))
    assert fit_network(X, Y, 3, 0).document() == first
    monkeypatch.setitem(sys.modules, "sklearn", None)
    assert fit_network(X, Y, 3, 0).document() == first
    assert "'analysis' extra" in problems_in(lambda: fit_network(X, Y + 1, 3, 0))[0]


def test_a_fit_does_not_depend_on_the_layout_in_memory(tmp_path, monkeypatch):
    first = fit_network(X, Y, 3, 0).document()
    monkeypatch.setenv("COSIM_CACHE", str(tmp_path / "other"))
    assert fit_network(np.asfortranarray(X), np.asfortranarray(Y), 3, 0).document() == first


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"format": 2}, "format 1"),
        ({"activation": "exec"}, "activation"),
        ({"layers": []}, "layers"),
        ({"layers": [LAYER, LAYER]}, "fit each other"),
        ({"layers": [LAYER | {"biases": [0, None]}]}, "finite"),
        ({"layers": [LAYER | {"weights": 1}]}, "weights"),
        (None, "not JSON"),
    ],
)
def test_a_damaged_file_is_refused(change, words, tmp_path):
    path, sound = tmp_path / "n.json", {"format": 1, "activation": "tanh", "layers": [LAYER]}
    path.write_text(json.dumps(sound | change) if change else "{")
    (problem,) = problems_in(lambda: Network.load(path))
    assert "n.json" in problem and words in problem
