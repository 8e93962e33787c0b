"""What can befall a transmission, on a link and on a channel alike."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Literal

from pydantic import field_validator

from cosim.base.distributions import RandomDuration, one_by_one
from cosim.base.fields import Probability
from cosim.base.settings import Settings
from cosim.kernel.context import Context
from cosim.scada.loss import Chance, GilbertElliott, loss_model
from cosim.scada.outages import Outage, RandomOutages, health_of
from cosim.scada.trace import Trace

Direction = Literal["up", "down"]
"""`up` is from a station to the control room."""
Outcome = Callable[[bool], object]
"""Called once for a transmission: with True as it arrives, or with False as it is lost."""


class MediumOptions(Settings):
    """The options that links and channels share."""

    delay: RandomDuration = RandomDuration.parse(0)
    """The time on the way. A random one lets messages overtake, and a draw at or below 0 counts as 1 ns."""
    loss: Probability | GilbertElliott = 0.0
    """The probability that a transmission is lost, or a chain that loses them in bursts."""
    outages: tuple[Outage, ...] | RandomOutages = ()
    """A list of `{start, end}`, or `{up, down}` for random ones. All that is sent while down is lost."""
    trace: Trace | None = None
    """Recorded delays and losses to replay, on top of `delay` and `loss`."""

    @field_validator("outages", mode="before")
    @classmethod
    def _one_outage_is_a_list(cls, value: object) -> object:
        return (
            [value]
            if isinstance(value, Outage) or (isinstance(value, Mapping) and "start" in value)
            else value
        )


class Medium:
    """Decides the fate of each transmission.

    The n-th message always meets the n-th draws, whatever became of the others and however many retries and
    replies there were. So cases of a study that differ in those stay paired.
    """

    def __init__(self, ctx: Context, options: MediumOptions) -> None:
        self.health = health_of(ctx, options.outages)
        self.takes_time = bool(options.trace) or not options.delay.is_zero
        """Either every transmission takes at least 1 ns, or none takes any: the wiring relies on that."""
        self._ctx, self._delay, self._loss = (
            ctx,
            options.delay,
            loss_model(options.loss) if options.loss else None,
        )
        self._delays: dict[str, Callable[[], int]] = {}
        self._chances: dict[str, Chance] = {}
        with ctx.blame("trace"):
            self._replay = options.trace.replay(ctx) if options.trace else None

    def fate(self, kind: str) -> int | None:
        """The delay of the next transmission, or None if it is lost. Each `kind` has its own streams."""
        delay = self._draw_delay(kind) if self.takes_time else 0
        lost = self._loss and self._loss(self._chances.get(kind) or self._open_chances(kind))
        return None if lost or self.health.down else delay

    def conclude(self, fate: int | None, outcome: Outcome) -> None:
        """Let a transmission meet its fate."""
        if fate:
            self._ctx.after_ns(fate, partial(outcome, True))
        else:
            outcome(fate is not None)

    def _draw_delay(self, kind: str) -> int | None:
        if kind not in self._delays:
            self._delays[kind] = self._delay.sampler(self._ctx.rng(f"delay of {kind}"))
        drawn, replayed = self._delays[kind](), self._replay() if self._replay else 0
        return None if replayed is None else drawn + replayed or 1

    def _open_chances(self, kind: str) -> Chance:
        self._chances[kind] = one_by_one(self._ctx.rng(f"loss of {kind}").random)
        return self._chances[kind]
