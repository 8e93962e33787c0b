"""PCA with a limit that follows the disturbances, after Cembellin et al. (2024)."""

import math
from collections import deque
from collections.abc import Iterable
from typing import Annotated

import numpy as np
from pydantic import Field

from cosim.base.distributions import Floats
from cosim.base.durations import Period
from cosim.base.errors import InputError, Problem
from cosim.base.fields import Count
from cosim.base.wording import counted
from cosim.kernel.context import Context
from cosim.monitoring.detector import NORMAL, Verdict
from cosim.monitoring.network import Network
from cosim.monitoring.network_fit import fit_network, require_fitting
from cosim.monitoring.principal import PrincipalDetector, Signals, Statistic, q_limit
from cosim.monitoring.samples import WindowLength


class AdaptivePca(PrincipalDetector):
    """Judges Q against a limit from a moving window of what a healthy plant would have done.

    A neural network, driven by the disturbances and by its own last outputs, gives healthy values of the
    inputs. The limit is fitted to their Q over the last `window` samples, so nothing is judged before that
    many. The principal components are those of the training data. Training needs the `analysis` extra; it is
    done as the first run starts, and cached.

    It has the ports and events of all detectors; the ports `q` and `q_limit`; each signal's contribution
    `q.NAME`; and the network's value of each input, `expected.NAME`. `note` events say what it learnt.
    """

    inputs: Annotated[Signals, Field(min_length=1)]
    """The signals that respond to the disturbances: states, set points and controller outputs."""
    disturbances: Annotated[Signals, Field(min_length=1)]
    """The measured signals that drive the plant from outside. They count in Q too, but are never suspects."""
    every: Period
    """The sampling period. The network learns from training rows that lie this far apart."""
    window: WindowLength = 50
    """How many samples the limit is fitted to."""
    alarm_after: Count = 20
    """The abnormal samples in a row that raise the alarm."""
    diagnose_from: Count = 10
    """The suspect gives the input that contributes most to Q in this many of the first abnormal samples."""
    neurons: Annotated[Count, Field(le=500)] = 25
    """The size of the network's hidden layer."""
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    """The seed of the network's first weights. The run's seed has no part, so replicates share a network."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        for index, name in enumerate(self.disturbances):
            if name in (*self.inputs, *self.disturbances[:index]):
                yield Problem(f"'{name}' is already listed. Remove one.", ("disturbances", index))

    def build(self, ctx: Context) -> None:
        require_fitting()
        sample, subspace, signals = self.learn(ctx, (*self.inputs, *self.disturbances))
        suspects, q = self.nameable(ctx, signals[: len(self.inputs)]), Statistic(ctx, "q", sample.names)
        twin = _Twin(self, ctx, *sample.steps(self.every))
        window: deque[float] = deque(maxlen=self.window)
        first: list[Floats] = []

        def judge(values: list[float]) -> Verdict | None:
            row = np.array(values)
            q.set(subspace.q_parts(row))
            if (healthy := twin.step(row)) is not None:
                window.append(float(subspace.q_parts(healthy).sum()))
            q.limit.set(
                q_limit(np.array(window), self.confidence) if len(window) == self.window else math.nan
            )
            if math.isnan(q.ratio):
                return None
            if q.ratio <= 1:
                first.clear()
                return NORMAL
            if len(first) < self.diagnose_from:
                first.append(q.parts)
            if len(first) < min(self.diagnose_from, self.alarm_after):
                return Verdict(True)
            return Verdict(True, suspects[max(suspects, key=np.sum(first, axis=0).__getitem__)])

        def restart() -> None:
            window.clear()
            first.clear()
            twin.state = None

        self.watch(ctx, signals, judge, restart=restart)


class _Twin:
    """The healthy plant, as the network has learnt it. It keeps to the range that it has seen."""

    _network: Network

    def __init__(self, pca: AdaptivePca, ctx: Context, earlier: Floats, later: Floats) -> None:
        if len(later) <= later.shape[1]:
            message = f"the training data have only {counted(len(later), 'pair')} of rows {pca.every} apart."
            raise InputError(Problem(f"{message} Choose a multiple of the table's period.", ("every",)))
        self._size = size = len(pca.inputs)
        self._low, self._high = later[:, :size].min(axis=0), later[:, :size].max(axis=0)
        self._ports = [ctx.output(f"expected.{name}", like=ctx.input(name)) for name in pca.inputs]
        self.state: Floats | None = None

        def train() -> None:
            given = np.hstack([earlier[:, :size], later[:, size:]])
            self._network = fit_network(given, later[:, :size], pca.neurons, pca.seed)

        ctx.on_start(train)

    def step(self, row: Floats) -> Floats | None:
        """`row` with healthy inputs. It starts from the first whole row, and waits for disturbances."""
        disturbances = row[self._size :]
        if np.isnan(row if self.state is None else disturbances).any():
            return None
        if self.state is None:
            self.state = row[: self._size]
        else:
            self.state = self._network(np.concatenate([self.state, disturbances])).clip(self._low, self._high)
        for port, value in zip(self._ports, self.state.tolist(), strict=True):
            port.set(value)
        return np.concatenate([self.state, disturbances])
