"""Who was in which state when, from a run's events and its recorded text signals."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from cosim.kernel.assets import OK
from cosim.results.result import Result

HEALTH, WORK = "state", "work"
WAITING, WORKING, OTHER = "work waiting", "work in hand", "other"
MOST_STATES = 12
"""In one lane. The rarer ones become `OTHER`."""

_MEANINGS: dict[str, dict[str, str | None]] = {
    HEALTH: {"state": None},
    "alarm": {"alarm": "alarm", "clear": ""},
    "quality": {"quality": None},
    "fallback": {"trip": "fallback", "fallback": "fallback", "restore": ""},
    "mode": {"mode": None},
}
"""For each kind of lane, its events and the state that each begins. None stands for the event's detail."""
_STAGES = {"raised": WAITING, "paused": WAITING, "started": WORKING, "resumed": WORKING}
_STAGES |= dict.fromkeys(("finished", "failed", "cancelled"), "")
_UNREMARKABLE = ("", "good", "auto")


@dataclass(frozen=True)
class Lane:
    """One row of the timeline, about `component`. Each of the `states` lasts from its time until the next."""

    label: str
    component: str
    kind: str
    times: Any
    states: Any
    end: float

    @cached_property
    def stays(self) -> pd.DataFrame:
        """The `state`, `start` and `end` of each stay."""
        codes, names = pd.factorize(self.states, use_na_sentinel=False)
        changed = np.diff(codes, prepend=-1) != 0
        start = np.asarray(self.times)[changed]
        end = np.append(start, self.end)[1:]
        stays = pd.DataFrame({"state": names[codes[changed]], "start": start, "end": end})
        # An order that is taken up at once never waited, but work that takes no time was still done.
        stays = stays[~stays["state"].isin(_UNREMARKABLE) & ((end > start) | (stays["state"] != WAITING))]
        common = stays["state"].value_counts().index[:MOST_STATES]
        known: pd.DataFrame = stays.assign(state=stays["state"].where(stays["state"].isin(common), OTHER))
        return known

    def bars(self, most: int) -> pd.DataFrame:
        """The stays, with those of a state joined that begin in the same of `most` slices of time.

        `count` tells how many a bar stands for, and `held` how long they took together.
        """
        stays = self.stays.assign(held=self.stays["end"] - self.stays["start"], count=1)
        if len(stays) <= most:
            return stays
        slices = (stays["start"] * most // (self.end or 1)).rename("slice")
        how = {"start": "min", "end": "max", "held": "sum", "count": "sum"}
        return stays.groupby([stays["state"], slices], sort=False).agg(how).reset_index()


def lanes_of(result: Result, end: float) -> list[Lane]:
    """Health first, then alarms and the like, then work, and last the other text signals."""
    components = result.info["scenario"]["components"]
    lanes = [*_conditions(result.events, components, end), *_work(result.events, components, end)]
    drawn = {f"{lane.component}.{lane.kind}" for lane in lanes}
    signals = result.arrow("signals")
    for name in (field.name for field in signals.schema if field.type == pa.string()):
        if name not in drawn and signals.num_rows:
            component, _, port = name.partition(".")
            states = signals[name].to_pandas().fillna("")
            lanes.append(Lane(name, component, port, signals["time"].to_numpy(), states, end))
    return lanes


def _conditions(events: pd.DataFrame, components: dict[str, Any], end: float) -> Iterator[Lane]:
    for kind, meanings in _MEANINGS.items():
        logs = dict(iter(events[events["event"].isin(meanings)].groupby("component")))
        for name, settings in components.items():
            can_fail = kind == HEALTH and (settings.get("faults") or settings.get("outages"))
            if name not in logs and not can_fail:
                continue
            log = logs.get(name, events.iloc[:0])
            states = log["event"].map(meanings).astype(object).where(lambda s: s.notna(), log["detail"])
            label, first = (name, OK) if kind == HEALTH else (f"{name} · {kind}", "")
            yield Lane(label, name, kind, np.append(0, log["time"]), np.append([first], states), end)


def _work(events: pd.DataFrame, components: dict[str, Any], end: float) -> Iterator[Lane]:
    policies = [name for name, settings in components.items() if settings.get("type") == "maintenance"]
    orders = events[events["component"].isin(policies) & events["event"].isin(_STAGES)]
    for (policy, asset), log in orders.groupby(["component", "detail"]):
        yield Lane(f"{policy} · {asset}", str(asset), WORK, log["time"], log["event"].map(_STAGES), end)
