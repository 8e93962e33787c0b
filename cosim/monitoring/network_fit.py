"""Fitting a network with scikit-learn. The same data and seed are fitted once, and then cached."""

import hashlib
import warnings
from importlib.util import find_spec

import numpy as np

from cosim.base.cache import cached
from cosim.base.distributions import Floats
from cosim.base.errors import missing_extra
from cosim.monitoring.network import FORMAT, Network

_RECIPE = {"activation": "tanh", "solver": "lbfgs", "alpha": 0.1, "max_iter": 500}


def require_fitting() -> None:
    """Refuse if scikit-learn is missing, without the slow import."""
    if not find_spec("sklearn"):
        raise missing_extra("training a neural network", "analysis")


def fit_network(inputs: Floats, outputs: Floats, neurons: int, seed: int) -> Network:
    """A network with one hidden layer that gives each row of `outputs` from that of `inputs`."""
    # The layout in memory changes the sums' rounding, which the fit amplifies.
    inputs, outputs = np.ascontiguousarray(inputs), np.ascontiguousarray(outputs)
    data = hashlib.sha256(inputs.tobytes() + outputs.tobytes()).hexdigest()
    key = repr((FORMAT, _RECIPE, neurons, seed, inputs.shape, outputs.shape, data))
    name = "network.json"
    folder = cached("networks", key, lambda draft: _fit(inputs, outputs, neurons, seed).save(draft / name))
    return Network.load(folder / name)


def _fit(inputs: Floats, outputs: Floats, neurons: int, seed: int) -> Network:
    require_fitting()
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    (x_mean, x_sd), (y_mean, y_sd) = _scaling(inputs), _scaling(outputs)
    model = MLPRegressor(hidden_layer_sizes=(neurons,), random_state=seed, **_RECIPE)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the count of iterations is the stopping rule
        model.fit((inputs - x_mean) / x_sd, np.squeeze((outputs - y_mean) / y_sd))
    (first, last), (first_biases, last_biases) = model.coefs_, model.intercepts_
    hidden = first / x_sd[:, None], first_biases - (x_mean / x_sd) @ first
    return Network((hidden, (last * y_sd, last_biases * y_sd + y_mean)), model.activation)


def _scaling(rows: Floats) -> tuple[Floats, Floats]:
    return rows.mean(axis=0), np.where(np.ptp(rows, axis=0) > 0, rows.std(axis=0), 1.0)
