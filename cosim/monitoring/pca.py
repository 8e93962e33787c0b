"""Monitoring by principal component analysis."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field

from cosim.base.fields import AnyNumber
from cosim.kernel.context import Context
from cosim.monitoring.detector import NORMAL, Verdict
from cosim.monitoring.principal import PrincipalDetector, Statistic, q_limit

_Limit = Annotated[AnyNumber, Field(gt=0)]


class Pca(PrincipalDetector):
    """Judges many correlated signals together, against the principal components of healthy data.

    A sample is abnormal if T2, its distance along the components, or Q, its squared distance from them,
    exceeds its limit. The suspect gives the signal that contributes most to the one that exceeds it further.

    It has the ports and events of all detectors; the ports `t2`, `q`, `t2_limit` and `q_limit`; and for each
    input its contributions `t2.NAME` and `q.NAME`, which add up to them. `note` events say what it learnt.
    """

    t2_limit: _Limit | None = None
    """The limit of T2, or .inf for none. By default the F distribution's, at `confidence`."""
    q_limit: _Limit | None = None
    """The limit of Q, or .inf for none. By default that of a chi-squared distribution fitted to the training
    data's Q, at `confidence`."""

    def build(self, ctx: Context) -> None:
        sample, subspace, signals = self.learn(ctx, self.inputs)
        suspects, healthy = self.nameable(ctx, signals), subspace.q_parts(sample.rows).sum(axis=1)
        t2 = Statistic(ctx, "t2", sample.names, self.t2_limit or subspace.t2_limit(self.confidence))
        q = Statistic(ctx, "q", sample.names, self.q_limit or q_limit(healthy, self.confidence))

        def judge(values: list[float]) -> Verdict | None:
            row = np.array(values)
            t2.set(subspace.t2_parts(row))
            q.set(subspace.q_parts(row))
            if math.isnan(q.total.value):
                return None
            worse = max(q, t2, key=lambda statistic: statistic.ratio)
            if worse.ratio <= 1:
                return NORMAL
            return Verdict(True, suspects[max(suspects, key=worse.parts.__getitem__)])

        self.watch(ctx, signals, judge)
