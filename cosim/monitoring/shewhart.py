"""The Shewhart chart."""

import math
from collections.abc import Iterable

from cosim.base.errors import Problem
from cosim.monitoring.charts import MeanChart


class Shewhart(MeanChart):
    """A chart of single samples against the mean plus and minus `limit` standard deviations.

    It has the ports and events of all control charts, and its `statistic` is the sample.
    """

    def problems(self) -> Iterable[Problem]:
        yield from super().problems()
        if self.window and self.limit >= (farthest := (self.window - 1) / math.sqrt(self.window)):
            message = (
                f"none of {self.window} samples can lie more than {farthest:.3g} standard deviations from "
                "their mean, so this chart could never alarm. Lower the limit, or lengthen the window."
            )
            yield Problem(message, ("limit",))
