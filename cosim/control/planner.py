"""The optimisation within predictive control, free of signals and settings.

The state z holds the plant's states and the previous inputs, and after them what stays constant over the
horizon: disturbances, offsets, a 1, and set points. Each sample costs the weighted squares of some residuals.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from cosim.base.distributions import Floats
from cosim.control.riccati import riccati, series

Terminal = Literal["riccati", "fixed", "none"]

STIFFNESS = 1e4
"""By default, a soft limit gives way by about one part in this many of what the cost alone would ask."""
_SOFT = 8
_FAILURES = {-1: "the limits cannot all be met", -4: "the solver did not converge"}


class NoPlan(Exception):
    """The optimisation failed. The message says why."""


@dataclass(frozen=True)
class Stage:
    """One sample: next z = a z + b u, with the residuals c z + d u. Only the first `moving` of z change."""

    a: Floats
    b: Floats
    c: Floats
    d: Floats
    moving: int

    def cost_to_go(self, weights: Floats) -> Floats:
        """The `moving` rows of P, where z' P z is the cost of going on for ever without limits."""
        size, weighted = self.moving, self.d.T * weights
        inverse = np.linalg.inv(weighted @ self.d)
        # Counting the input from the one that is best for this sample alone removes the cross terms.
        greedy = inverse @ weighted @ self.c
        a, c, b = (self.a - self.b @ greedy)[:size], self.c - self.d @ greedy, self.b[:size]
        g, q = b @ inverse @ b.T, c.T[:size] * weights @ c
        p, identity = riccati(a[:, :size], g, q[:, :size]), np.eye(size)
        closed = np.asarray(np.linalg.solve(identity + g @ p, a[:, :size]), float).T
        return np.hstack([p, series(closed, q[:, size:] + closed @ p @ a[:, size:])])


class Planner:
    """Finds the inputs over the horizon, starting from the limits that were active the last time."""

    def __init__(self, stage: Stage, horizon: int, limit_weights: Floats, terminal: Terminal) -> None:
        """Each residual has a limit weight: 0 for no limits, infinite for hard ones, NaN for the default."""
        self._stage, self._horizon, self._terminal = stage, horizon, terminal
        size, inputs = stage.b.shape
        state, residuals = np.eye(size, size + horizon * inputs), []
        for step in range(horizon):
            move = np.eye(inputs, state.shape[1], size + step * inputs)
            residuals.append(stage.c @ state + stage.d @ move)
            state = stage.a @ state + stage.b @ move
        # Both are linear in [z, planned inputs].
        self._residuals, self._end, self._size = np.vstack(residuals), state, size
        self._kinds = np.tile(np.arange(len(stage.c)), horizon)
        self._columns = np.tile(np.arange(inputs), horizon)
        # A limit that no input can affect, as within a dead time, could only make the problem infeasible.
        limited = (limit_weights[self._kinds] != 0) & self._residuals[:, size:].any(axis=1)
        self._limited, self._free = self._kinds[limited], self._residuals[limited, :size]
        self._forced, self._limit_weights = self._residuals[limited, size:], limit_weights[self._limited]
        self._weights = self._pattern = b""
        self._last = np.zeros(1)
        """The terminal cost's share of the Hessian and the gradient."""
        self._solver: Any = None

    def plan(self, z: Floats, weights: Floats, inputs: Floats, residuals: Floats) -> Floats:
        """The inputs, a row for each sample. `inputs` and `residuals` are limits: a low and a high row."""
        news = self._weigh(weights) if weights.tobytes() != self._weights else {}
        room = (residuals[:, self._limited] - self._free @ z) / self._lengths
        low, high = np.concatenate([inputs[:, self._columns] / self._scale, room], axis=1)
        gradient = self._gradient @ z
        if not np.isfinite(gradient).all():
            raise NoPlan("the prediction overflows")
        # The solver's active set is of no use once a limit has vanished, or has ceased to be an equality.
        pattern = np.concatenate([np.isinf(low), np.isinf(high), low == high]).tobytes()
        status = 0
        if pattern == self._pattern and self._solver.update(f=gradient, bupper=high, blower=low, **news) >= 0:
            solution, _, status, _ = self._solver.solve()
        self._pattern = b""
        if status <= 0 and (status := self._set_up(gradient, low, high)) >= 0:
            solution, _, status, _ = self._solver.solve()
        if status <= 0 or not np.isfinite(solution).all():
            raise NoPlan(_FAILURES.get(status, f"the solver ended with status {status}"))
        self._pattern = pattern
        return np.reshape(solution * self._scale, (self._horizon, -1))

    def _weigh(self, weights: Floats) -> dict[str, Floats]:
        """Form the cost for these weights, and return the solver's new data."""
        size, moving = self._size, self._stage.moving
        if (weights < 0).any():
            raise NoPlan("a weight is negative")
        try:
            with np.errstate(all="ignore"):
                if self._terminal == "riccati" or (self._terminal == "fixed" and not self._weights):
                    self._last = self._end[:moving, size:].T @ self._stage.cost_to_go(weights) @ self._end
                cost = self._residuals[:, size:].T * weights[self._kinds] @ self._residuals + self._last
                if not (np.isfinite(cost).all() and cost[:, size:].diagonal().min() > 0):
                    raise np.linalg.LinAlgError
                if not self._weights:
                    self._calibrate(cost[:, size:])
        except np.linalg.LinAlgError:
            raise NoPlan("with these weights, the cost has no single minimum") from None
        cost *= self._scale[:, None] / self._unit
        self._hessian, self._gradient = cost[:, size:] * self._scale, cost[:, :size]
        self._weights = weights.tobytes()
        return {"H": self._hessian}

    def _calibrate(self, hessian: Floats) -> None:
        """Scale the problem to suit the solver's tolerances, and choose the default limit weights."""
        give = (np.linalg.solve(hessian, self._forced.T).T * self._forced).sum(axis=1)
        most = np.zeros(len(self._stage.c))
        np.maximum.at(most, self._limited, give)
        self._unit = float(np.exp(np.log(hessian.diagonal()).mean()))
        self._scale = np.sqrt(self._unit / hessian.diagonal())
        given = self._limit_weights
        softness = self._unit * np.where(np.isnan(given), most[self._limited] / STIFFNESS, 1 / given)
        # The solver would take a row of small numbers for zero, and ignore its limit.
        self._lengths = np.linalg.norm(self._forced * self._scale, axis=1)
        self._rows = self._forced * self._scale / self._lengths[:, None]
        self._softness = np.concatenate([np.zeros(len(hessian)), softness / self._lengths**2])

    def _set_up(self, gradient: Floats, low: Floats, high: Floats) -> int:
        import daqp

        sense: NDArray[np.intc] = np.where(self._softness > 0, _SOFT, 0).astype(np.intc)
        self._solver = daqp.Model()
        self._solver.settings = {"primal_tol": 1e-9}
        status: int = self._solver.setup(self._hessian, gradient, self._rows, high, low, sense)[0]
        if status >= 0 and sense.any():
            self._solver.soft_weights(rho_l=self._softness, rho_u=self._softness)
        return status
