"""The alarm balance of a process area."""

from typing import Annotated, Literal

from pydantic import Field

from cosim.base.fields import ComponentNames, NonNegative, Positive
from cosim.kernel.context import Context
from cosim.monitoring.detector import NORMAL, Detector, Verdict


class AlarmBalance(Detector):
    """A running count of the samples that control charts found beyond their limits.

    At each sample, balance = forgetting * balance + those newly above - those newly below. It has the ports
    and events of all detectors, and the port `balance`. The suspect is the chart that has added most to it.
    """

    charts: ComponentNames
    """The control charts of one unit or area."""
    forgetting: Annotated[Positive, Field(le=1)] = 1.0
    """The share of the balance that each sample keeps."""
    count: Literal["net", "sum"] = "net"
    """With `sum`, samples below count like those above, so that an oscillation does not cancel itself."""
    limit: NonNegative | None = None
    """The largest normal size of the balance. Without it, there is never an alarm."""

    def build(self, ctx: Context) -> None:
        counts = [
            ctx.input(f"{chart}.{side}", key=("charts", index))
            for index, chart in enumerate(self.charts)
            for side in ("above", "below")
        ]
        balance, sign = ctx.output("balance", initial=0.0), 1 if self.count == "sum" else -1
        seen, shares = [0.0] * len(self.charts), [0.0] * len(self.charts)

        def judge(values: list[float]) -> Verdict:
            for index, (above, below) in enumerate(zip(values[::2], values[1::2], strict=True)):
                total = above + sign * below
                total = total if total == total else seen[index]
                shares[index], seen[index] = self.forgetting * shares[index] + (total - seen[index]), total
            balance.set(sum(shares))
            if self.limit is None or abs(balance.value) <= self.limit:
                return NORMAL
            return Verdict(True, self.charts[shares.index(max(shares) if balance.value > 0 else min(shares))])

        def restart() -> None:
            shares[:] = [0.0] * len(shares)
            balance.set(0.0)

        self.watch(ctx, counts, judge, suspects=self.charts, restart=restart)
