"""What a study asks of its KPIs: which is to be best, which are limited, and how well one must be known."""

from collections.abc import Iterable

from cosim.base.errors import Problem
from cosim.base.fields import Count, Number, Positive
from cosim.base.settings import Settings


class Objective(Settings):
    """The KPI whose mean decides which case is best."""

    minimize: str | None = None
    """The KPI to make small."""
    maximize: str | None = None
    """The KPI to make large."""

    def problems(self) -> Iterable[Problem]:
        if (self.minimize is None) == (self.maximize is None):
            yield Problem("name one KPI, as in {minimize: cost} or {maximize: availability}.")

    @property
    def kpi(self) -> str:
        return str(self.minimize if self.maximize is None else self.maximize)

    @property
    def sign(self) -> int:
        """The factor that makes the KPI one to minimise."""
        return 1 if self.maximize is None else -1


class Constraint(Settings):
    """Limits on a KPI's mean. A case outside them cannot be the best."""

    min: Number | None = None
    """The mean must be at least this."""
    max: Number | None = None
    """The mean must be at most this."""

    def problems(self) -> Iterable[Problem]:
        if self.min is None and self.max is None:
            yield Problem("give `min`, `max` or both, as in {max: 0.02}.")
        elif self.min is not None and self.max is not None and self.min > self.max:
            yield Problem("`min` lies above `max`. Swap them.")

    @property
    def limits(self) -> tuple[float, float]:
        return -float("inf") if self.min is None else self.min, float("inf") if self.max is None else self.max


class Until(Settings):
    """Add replicates until a KPI's 95 % interval is narrow enough in every case."""

    kpi: str
    """The KPI to watch."""
    within: Positive
    """How far the interval may reach to either side: half its width."""
    relative: bool = False
    """Take `within` as a share of the case's mean: 0.02 is 2 %."""
    difference: bool = False
    """Watch the paired difference from the baseline, in place of the mean."""
    max_replicates: Count = 1000
    """Stop here, however wide the interval is."""
