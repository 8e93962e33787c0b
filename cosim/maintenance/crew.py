"""The crew."""

from collections.abc import Iterable

from pydantic import Field

from cosim.base.distributions import RandomDuration
from cosim.base.durations import Duration
from cosim.base.errors import Problem
from cosim.base.fields import ComponentNames, Count, NonNegative
from cosim.base.settings import Settings
from cosim.kernel.assets import Maintainable, find_assets
from cosim.kernel.component import Component
from cosim.kernel.context import Context
from cosim.maintenance.shifts import Shift
from cosim.maintenance.workforce import Workforce

NO_TIME = RandomDuration.parse(0)


class Callout(Settings):
    """The terms on which a crew comes outside its shifts."""

    takes: RandomDuration = NO_TIME
    """The time until someone sets out."""
    cost: NonNegative = 0.0
    """The fee for each call-out."""
    wage: NonNegative | None = None
    """The cost per hour of work taken on outside the shifts. By default, the crew's."""


class Site(Settings):
    """Assets that stand together, so that one visit serves them all."""

    assets: ComponentNames
    """The assets at this site."""
    travel: RandomDuration | None = None
    """The time to get there. By default, the crew's."""


class Crew(Component):
    """Workers, who take one order each: by priority, then those at the site they are at, then the oldest.

    The output is the number who are busy. Ports: `waiting`, the number of orders that wait for a worker.
    """

    size: Count = 1
    """How many orders it can work on at once."""
    shifts: tuple[Shift, ...] | None = None
    """When it works. By default, always; with an empty list, only when it is called out."""
    overtime: Duration = Duration(0)
    """How long it stays after a shift to finish an order. Longer work pauses until the next shift."""
    callout: Callout | None = None
    """Puts it on call outside its shifts, for the policies that have `callout: true`."""
    travel: RandomDuration = NO_TIME
    """The time to get to an asset, once for each visit."""
    sites: dict[str, Site] = Field(default_factory=dict)
    """Groups of assets that one visit serves. Any other asset is a site of its own."""
    wage: NonNegative = 0.0
    """The cost of an hour of one worker's travel or work."""

    def problems(self) -> Iterable[Problem]:
        if self.callout and self.shifts is None:
            message = "a crew without `shifts` is always at work. Add them, or `shifts: []` for none."
            yield Problem(message, ("callout",))
        seen: dict[str, str] = {}
        for name, site in self.sites.items():
            for asset in site.assets:
                if seen.setdefault(asset, name) != name:
                    yield Problem(f"'{asset}' is already at '{seen[asset]}'. Keep one.", ("sites", name))

    def build(self, ctx: Context) -> None:
        for site in self.sites.values():
            find_assets(ctx, site.assets, Maintainable, "asset")
        busy, waiting = ctx.output(initial=0.0), ctx.output("waiting", initial=0.0)

        def show(*counts: int) -> None:
            for signal, count in zip((busy, waiting), counts, strict=True):
                if signal.value != count:
                    signal.set(float(count))

        ctx.provide(Workforce(ctx, self, self.size, show))
