"""What an inspection or a laboratory cross-check can find."""

from collections.abc import Callable, Iterable

from cosim.base.distributions import RandomDuration
from cosim.base.errors import Problem
from cosim.base.fields import NonNegative, Probability
from cosim.base.settings import Settings
from cosim.kernel.assets import Maintainable
from cosim.kernel.context import Context
from cosim.maintenance.crew import NO_TIME


class Inspection(Settings):
    """How good an inspection is. It judges the asset as it is when the work starts."""

    detects: Probability | dict[str, Probability] = 1.0
    """The chance of finding a fault: one for all, or one for each state that can be found."""
    false_alarm: Probability = 0.0
    """The chance of reporting a fault where there is none."""
    tolerance: NonNegative | None = None
    """Makes it a cross-check: it reports a sensor whose last reading is further than this from its own."""
    noise: NonNegative = 0.0
    """The standard deviation of the cross-check's own measurement."""
    delay: RandomDuration = NO_TIME
    """The time from the end of the work until the result is known."""

    def problems(self) -> Iterable[Problem]:
        if self.tolerance is None and self.noise:
            yield Problem("noise belongs to a cross-check. Add its `tolerance`.", ("noise",))
        if self.tolerance is not None and (self.detects != 1 or self.false_alarm):
            message = "a cross-check errs by its `tolerance` and `noise`. Remove `detects` and `false_alarm`."
            yield Problem(message, ("tolerance",))

    def judge(self, ctx: Context, asset: Maintainable) -> Callable[[], bool]:
        """A function that inspects `asset`, and tells whether a fault is reported."""
        rng, tolerance = ctx.rng(f"inspection {asset.name}"), self.tolerance
        if tolerance is not None:
            error = ctx.input(f"{asset.name}.error", key=("inspection", "tolerance"))
            return lambda: not abs(error.value - self.noise * rng.standard_normal()) <= tolerance

        def chance() -> float:
            if not asset.faulty:
                return self.false_alarm
            return self.detects.get(asset.condition, 0.0) if isinstance(self.detects, dict) else self.detects

        return lambda: rng.random() < chance()
