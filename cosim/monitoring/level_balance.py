"""A tank's level from the flows in and out."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Annotated, Literal

from pydantic import Field

from cosim.base.durations import SECOND, Period
from cosim.base.errors import Problem
from cosim.base.fields import Limits, Number, Positive
from cosim.kernel.context import Context
from cosim.monitoring.balance import Balance, net
from cosim.monitoring.measured import MISSING, Measured, Reading, Readings, agree


class LevelBalance(Balance):
    """A tank's level, as the sum over time of (`inflows` - `outflows`) / `area`.

    It serves a `voter` as a third measurement. The flows' errors add up as independent ones, so the port
    `tolerance` grows. When it has grown by the factor `growth`, the balance restarts from the mean of
    `levels`, with their mean tolerance. If those disagree, or only one has a value, it takes only one that
    agrees with the balance, and otherwise waits. While a flow is NaN or stale, so is the balance; then it
    starts as at time 0, once the `levels` that have a value agree.
    """

    levels: tuple[Measured, ...]
    """The tank's level sensors. They count only at a restart."""
    area: Positive
    """The volume per unit of level."""
    per: Period = Period(SECOND)
    """The flows' unit of time: `1 h` for m3/h."""
    readings: Literal["instant", "mean"] = "instant"
    """With `instant`, the trapezoid rule is used, and a flow's change between two samples adds to the
    tolerance, since it may have come at any time. With `mean`, each reading is the mean since the last."""
    range: Limits = (-math.inf, math.inf)
    """The [low, high] that the level cannot leave, such as the floor and the overflow."""
    growth: Annotated[Number, Field(gt=1)] = 2.0
    """The factor by which the tolerance grows before a restart."""
    restart_after: Period | None = None
    """Restart after this long at the latest. That ends the offset which a flow meter's fault has left."""

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if not self.levels:
            yield Problem("the balance needs a level to start from. List the tank's sensors.", ("levels",))

    def build(self, ctx: Context) -> None:
        (flows, signs), levels = self.flows(ctx), Readings(ctx, {"levels": self.levels})
        output = ctx.output(like=levels.values[0])
        tolerance = ctx.output("tolerance", like=output)
        net_flow = _mean_flow if self.readings == "mean" else _trapezoid_flow
        (low, high), scale, clock = self.range, 1 / (self.area * self.per), ctx.clock
        level, error = MISSING
        before, then = [MISSING] * len(signs), 0
        widest = due = math.inf

        def sample() -> None:
            nonlocal level, error, before, then, widest, due
            present, span = flows.read(), (clock.now - then) * scale
            flow, flow_error = net_flow(signs, before, present)
            level, error = min(max(level + flow * span, low), high), math.hypot(error, flow_error * span)
            before, then = present, clock.now
            wanted = (not error <= widest or then >= due) and MISSING not in present
            if wanted and (start := _restart((level, error), levels.read())):
                level, error = start
                widest, due = self.growth * error, then + (self.restart_after or math.inf)
            output.set(level)
            tolerance.set(error)

        self.schedule(ctx, flows, sample)


def _mean_flow(signs: Sequence[float], before: Sequence[Reading], present: Sequence[Reading]) -> Reading:
    return net(signs, present)


def _trapezoid_flow(signs: Sequence[float], before: Sequence[Reading], present: Sequence[Reading]) -> Reading:
    """A step at a uniformly random time leaves an error of variance step^2 / 12, and 3 sd are sqrt(3) / 2."""
    means = [
        ((old + new) / 2, math.hypot((old_error + error) / 2, (new - old) * math.sqrt(3) / 2))
        for (old, old_error), (new, error) in zip(before, present, strict=True)
    ]
    return net(signs, means)


def _restart(balance: Reading, levels: Sequence[Reading]) -> Reading | None:
    """The mean of the levels that can be trusted, if there are any."""
    trusted = [level for level in levels if level is not MISSING]
    if not math.isnan(balance[0]) and not (len(trusted) > 1 and _unanimous(trusted)):
        trusted = [level for level in trusted if agree(level, balance)]
    if not trusted or not _unanimous(trusted):
        return None
    values, tolerances = zip(*trusted, strict=True)
    return sum(values) / len(trusted), sum(tolerances) / len(trusted)


def _unanimous(levels: Sequence[Reading]) -> bool:
    return all(agree(*pair) for pair in combinations(levels, 2))
