"""KPIs of assets' health."""

from collections.abc import Callable
from functools import partial

from cosim.base.durations import SECOND
from cosim.base.fields import ComponentNames, States
from cosim.kernel.assets import OK, Maintainable, find_assets
from cosim.kernel.component import ReadKpi
from cosim.kernel.context import Context
from cosim.maintenance.meter import Meter
from cosim.maintenance.orders import Logbook, Office
from cosim.maintenance.policy import check_states
from cosim.results.window import WindowKpi, ratio


class AssetKpi(WindowKpi):
    assets: ComponentNames
    """The assets to watch, taken together."""
    state: States | None = None
    """The faults that count. By default, all."""

    def watch(self, ctx: Context, changed: Callable[[Logbook], object]) -> None:
        """Call `changed` with each asset's logbook now, and whenever it changes."""
        assets = find_assets(ctx, self.assets, Maintainable, "asset")
        check_states(ctx, assets, self.state or (), "state")
        for book in map(ctx.shared(Office).logbook, assets):
            book.watch(partial(changed, book))
            changed(book)

    def has_fault(self, asset: Maintainable) -> bool:
        return asset.condition in self.state if self.state else asset.faulty

    def meter(self, ctx: Context) -> Meter:
        return Meter(ctx.clock, self.window(ctx))

    def episodes(self, ctx: Context, began: Callable[[], object], ended: Callable[[int], object]) -> None:
        """Report as each spell with a fault begins, and its nanoseconds as it ends."""
        since: dict[Logbook, int] = {}

        def changed(book: Logbook) -> None:
            if self.has_fault(book.asset) and book not in since:
                since[book] = ctx.clock.now
                began()
            elif not self.has_fault(book.asset) and book in since:
                ended(ctx.clock.now - since.pop(book))

        self.watch(ctx, changed)


class Availability(AssetKpi):
    """The share of the time in which an asset is not down, as a mean over the assets."""

    state: States | None = None
    """The states that count as down. By default all but `ok`, so calibration and hidden faults too."""

    def build(self, ctx: Context) -> ReadKpi:
        up, total = self.meter(ctx), self.meter(ctx)

        def changed(book: Logbook) -> None:
            asset = book.asset
            down = (
                (asset.state.value in self.state or self.has_fault(asset))
                if self.state
                else asset.state.value != OK
            )
            up.run(book, not down)
            total.run(book, 1)

        self.watch(ctx, changed)
        return lambda: (ratio(up.total, total.total), "")


class UndetectedTime(AssetKpi):
    """The time in service with a fault that no policy's `when`, and no inspection, has revealed."""

    share: bool = False
    """Give the share of the assets' time, from 0 to 1, in place of the sum of their seconds."""

    def build(self, ctx: Context) -> ReadKpi:
        hidden, total = self.meter(ctx), self.meter(ctx)

        def changed(book: Logbook) -> None:
            hidden.run(book, self.has_fault(book.asset) and not book.known and not book.asset.offline)
            total.run(book, 1)

        self.watch(ctx, changed)
        return lambda: (ratio(hidden.total, total.total), "") if self.share else (hidden.total, "s")


class Mtbf(AssetKpi):
    """The mean time between failures: the time in service without a fault, over the faults that began.

    It is NaN if none did.
    """

    def build(self, ctx: Context) -> ReadKpi:
        up, faults = self.meter(ctx), self.meter(ctx)
        self.watch(ctx, lambda book: up.run(book, not (self.has_fault(book.asset) or book.asset.offline)))
        self.episodes(ctx, lambda: faults.add(1), lambda _: None)
        return lambda: (ratio(up.total, faults.total), "s")


class Mttr(AssetKpi):
    """The mean time to restoration: from a fault's onset to its end, with all detection and waiting.

    It counts the faults that end within the window, and is NaN if none did.
    """

    def build(self, ctx: Context) -> ReadKpi:
        down, faults = self.meter(ctx), self.meter(ctx)

        def ended(span: int) -> None:
            down.add(span / SECOND)
            faults.add(1)

        self.episodes(ctx, lambda: None, ended)
        return lambda: (ratio(down.total, faults.total), "s")
