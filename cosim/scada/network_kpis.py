"""KPIs of links and channels. A percentile of a link's age is the `percentile` of its port `age`."""

import math
from collections.abc import Callable

import numpy as np

from cosim.base.durations import SECOND, Duration
from cosim.base.fields import ComponentName, ComponentNames
from cosim.kernel.component import ReadKpi
from cosim.kernel.context import Context
from cosim.results.percentile_kpis import Histogram, Percent
from cosim.results.time_kpis import TimeIn
from cosim.results.window import WindowKpi, ratio
from cosim.scada.channel import Carrier
from cosim.scada.ledger import Ledger, Receipt
from cosim.scada.medium import Direction

_BLOCK = 2048


class MessageKpi(WindowKpi):
    link: ComponentNames
    """A link, or a list of links whose messages are taken together."""

    def watch(self, ctx: Context, note: Callable[[Receipt], object]) -> None:
        """Call `note` as each message that was sent within the window is delivered or lost."""
        start, end = self.window(ctx)
        for name in dict.fromkeys(self.link):
            if ledger := ctx.find(name, Ledger, "link", key=("link",)):
                ledger.watchers.append(
                    lambda receipt: note(receipt) if start <= receipt.sent <= end else None
                )


class DeliveryRatio(MessageKpi):
    """Delivered / (delivered + lost), of the messages sent in the window. Those in flight are left out."""

    within: Duration | None = None
    """A deadline: a message whose latency is longer counts as lost."""

    def build(self, ctx: Context) -> ReadKpi:
        deadline, good, total = math.inf if self.within is None else self.within, 0, 0

        def note(receipt: Receipt) -> None:
            nonlocal good, total
            good += receipt.latency is not None and receipt.latency <= deadline
            total += 1

        self.watch(ctx, note)
        return lambda: (ratio(good, total), "")


class Latency(MessageKpi):
    """The time from a value's sending, by the first link of a chain, to its delivery.

    Each delivered message counts once, but for those that were stored and forwarded.
    """

    percent: Percent | None = None
    """Give this percentile, as accurately as the `percentile` KPI does, in place of the mean."""

    def build(self, ctx: Context) -> ReadKpi:
        histogram, total, count = Histogram(), 0, 0
        block: list[float] = []

        def hand_over() -> None:
            histogram.add(np.ones(len(block)), np.array(block), np.array(block))
            block.clear()

        def note(receipt: Receipt) -> None:
            nonlocal total, count
            if receipt.latency is not None and receipt.quality != "backfilled":
                total, count = total + receipt.latency, count + 1
                if self.percent is not None:
                    block.append(receipt.latency / SECOND)
                    if len(block) == _BLOCK:
                        hand_over()

        def read() -> tuple[float, str]:
            hand_over()
            mean = ratio(total / SECOND, count)
            return mean if self.percent is None else histogram.percentile(self.percent), "s"

        self.watch(ctx, note)
        return read


class LongestGap(WindowKpi):
    """The longest time in which no newer value reached a link's output, cut off at the window's edges."""

    link: ComponentName
    """The link to watch."""

    def build(self, ctx: Context) -> ReadKpi:
        (start, end), clock = self.window(ctx), ctx.clock
        since, longest = start, 0

        def gap() -> int:
            return min(clock.now, end) - since

        def note(receipt: Receipt) -> None:
            nonlocal since, longest
            if receipt.quality in ("good", "stale") and start <= clock.now <= end:
                since, longest = clock.now, max(longest, gap())

        if ledger := ctx.find(self.link, Ledger, "link"):
            ledger.watchers.append(note)
        return lambda: (max(longest, gap()) / SECOND if clock.now >= start else math.nan, "s")


class TimeStale(WindowKpi):
    """The time in which a link's output is stale, as its `timeout` says."""

    link: ComponentName
    """The link to watch."""
    share: bool = False
    """Give the share of the window, from 0 to 1, in place of seconds."""

    def build(self, ctx: Context) -> ReadKpi:
        if not (ledger := ctx.find(self.link, Ledger, "link")):
            return _unknown
        receiver, signal = ledger.receiver, ledger.receiver.stale.name
        if not receiver.can_turn_stale:
            ctx.problem(f"'{self.link}' never turns stale. Give it a `timeout`.", "link")
        return TimeIn(signal=signal, share=self.share, start=self.start, end=self.end).build(ctx)


class ChannelUtilisation(WindowKpi):
    """The share of the time, from 0 to 1, in which a channel transmits or turns around."""

    channel: ComponentName
    """The channel to watch."""
    direction: Direction | None = None
    """Count only this direction. By default, the time in which either is busy."""

    def build(self, ctx: Context) -> ReadKpi:
        if not ctx.find(self.channel, Carrier, "channel"):
            return _unknown
        signal = f"{self.channel}.busy_{self.direction}" if self.direction else f"{self.channel}.busy"
        return TimeIn(signal=signal, share=True, start=self.start, end=self.end).build(ctx)


def _unknown() -> tuple[float, str]:
    return math.nan, ""
