"""A run's signals and states, drawn on one time axis."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from cosim.base.distributions import Floats
from cosim.base.errors import InputError, suggest
from cosim.base.wording import counted
from cosim.kernel.assets import NO_FAULTS, OK
from cosim.report import style
from cosim.report.lanes import HEALTH, WAITING, WORK, WORKING, Lane, lanes_of
from cosim.report.panels import MOST_LINES, READING, RECEIVED, SET_POINT, TRUTH, Panel, panels_of
from cosim.report.style import Figure, literal
from cosim.report.thinning import corners, thinned
from cosim.report.wording import number, span, time_unit
from cosim.results.result import Result

MOST_PANELS = 20
MOST_LANES = 40
MOST_POINTS = 200_000
MOST_POINTS_OF_A_LINE = 12_000
MOST_BARS = 300
"""In one lane. Beyond that, neighbouring stays are joined."""

_LINES: dict[str, dict[str, Any]] = {
    TRUTH: {"color": style.INK, "width": 1.5},
    READING: {"color": "#e0701a", "width": 1},
    RECEIVED: {"color": style.BLUE, "width": 1},
    SET_POINT: {"color": style.GREEN, "width": 1.3, "dash": "dash"},
}
_STATES = {
    **dict.fromkeys(NO_FAULTS, "#3d8bf2"),
    OK: "#cfe8dc",
    "drift": style.AMBER,
    "shift": "#e0701a",
    "stuck": "#9c6b3f",
    "wrong_gain": "#f08a7a",
    "failure": style.RED,
    "down": "#56637a",
    "stale": "#a3adbc",
    "alarm": "#cf3f83",
    WAITING: "#c9c3f2",
    WORKING: "#5b4bd0",
}
_MORE_STATES = ("#0f9bb0", "#a457d6", "#8fa31e", "#e58ab0", "#1f6f78", "#c9a66b")
_PANEL_HEIGHT, _FLAG_HEIGHT, _LANE_HEIGHT = 180, 50, 38
_HEAD, _GAP, _FOOT = 32, 60, 28


@dataclass(frozen=True)
class Strip:
    """One plot of a stack. `height` is in pixels."""

    height: int
    traces: list[dict[str, Any]]
    y_axis: dict[str, Any]
    shapes: Sequence[dict[str, Any]] = ()
    labels: Sequence[dict[str, Any]] = ()


class RunFigures:
    """What can be drawn of a run: of all its recorded signals, or of the named ones."""

    def __init__(self, result: Result, signals: Sequence[str] | None = None) -> None:
        self._table = result.arrow("signals")
        self._components = result.info["scenario"]["components"]
        self._times: Floats = self._table["time"].to_numpy()
        self.end: float = max(
            result.info.get("reached", 0), *self._times[-1:], *result.events["time"].tail(1), 0
        )
        self._unit, self._length = time_unit(self.end)

        recorded, units = self._table.column_names[1:], result.units
        chosen = recorded if signals is None else signals
        if unknown := [name for name in chosen if name not in units or name == "time"]:
            raise InputError(*(f"the run did not record '{n}'.{suggest(n, recorded)}" for n in unknown))
        numeric = (name for name in chosen if self._table.field(name).type != pa.string())
        self.numeric = {name: units[name] for name in numeric} if len(self._times) else {}
        self.panels = panels_of(self.numeric, self._components)[: MOST_PANELS if signals is None else None]
        self.lines = sum(len(panel.roles) for panel in self.panels)
        self.most_points = min(MOST_POINTS_OF_A_LINE, max(MOST_POINTS // (self.lines or 1), 1000))

        self.all_lanes = lanes_of(result, self.end) if self.end else []
        if signals is not None:
            near = {name.partition(".")[0] for name in signals}.union(*(p.components for p in self.panels))
            self.all_lanes = [lane for lane in self.all_lanes if lane.component in near]
        eventful = sorted(self.all_lanes, key=lambda lane: len(lane.times) < 2)
        self.lanes = eventful[:MOST_LANES] if len(eventful) > MOST_LANES else self.all_lanes
        spare = cycle(_MORE_STATES)
        self._colours: dict[str, str] = defaultdict(lambda: next(spare), _STATES)

    def key(self, lanes: Sequence[Lane]) -> dict[str, str]:
        """The colour of each state in these lanes."""
        return {state: self._colours[state] for lane in lanes for state in lane.stays["state"].unique()}

    def shaded(self, panel: Panel) -> list[Lane]:
        """The health of what the panel's signals pass through, and the work on it, unless too crowded."""
        near = (lane for lane in self.all_lanes if lane.component in panel.components)
        return [lane for lane in near if lane.kind in (HEALTH, WORK) and len(lane.stays) <= MOST_BARS]

    def strip(self, panel: Panel) -> Strip:
        fixed = {role: _LINES[role] for role in panel.roles.values() if role in _LINES}
        spare = cycle(colour for colour in style.PALETTE if all(colour != f["color"] for f in fixed.values()))
        traces = []
        for rank, (name, role) in enumerate(panel.roles.items()):
            line = fixed.pop(role, None) or {"color": next(spare), "width": 1.3}
            traces.append(self._trace(name, role, line) | {"legendrank": rank})
        traces.reverse()  # so that the truth lies over the noise
        for value in sorted(panel.set_points)[:MOST_LINES]:
            line = {"x": [0, self.end / self._length], "y": [value, value], "line": _LINES[SET_POINT]}
            traces.append(
                {"name": f"{SET_POINT} {number(value)}", "mode": "lines", "hoverinfo": "skip", **line}
            )
        if not panel.unit and all(np.isin(trace["y"], (0, 1)).all() for trace in traces):
            height, y_axis = _FLAG_HEIGHT, style.axis(range=[-0.15, 1.15], tickvals=[0, 1])
        else:
            short = {"exponentformat": "SI", "minexponent": 3}  # so that all panels' margins stay the same
            height, y_axis = _PANEL_HEIGHT, style.axis(panel.unit, nticks=6, automargin=True, **short)
        return Strip(height, traces, y_axis, list(self._shading(panel)))

    def _trace(self, name: str, role: str, line: dict[str, Any]) -> dict[str, Any]:
        values = self._table[name].to_numpy()
        kept = thinned(values, self.most_points)
        kept = kept[corners(values[kept])]
        values = np.where(np.isfinite(values[kept]), values[kept], np.nan)
        owner = self._components.get(name.partition(".")[0], {})
        continuous = owner.get("type") == "fmu" or owner.get("interpolate") == "linear"
        return {
            "name": " · ".join(
                filter(None, (literal(name), role, "no value" * bool(np.isnan(values).all())))
            ),
            "x": self._times[kept] / self._length,
            "y": values,
            "line": line | {"shape": "linear" if continuous else "hv"},
            "hovertemplate": "%{y:.6~g}",
            **_lone_points(values),
        }

    def _shading(self, panel: Panel) -> Iterator[dict[str, Any]]:
        """A band for each state but `ok`, and a rim along the top for work."""
        for lane in self.shaded(panel):
            for state, stays in lane.stays[lane.stays["state"] != OK].groupby("state"):
                foot, opacity = (0.96, 1) if lane.kind == WORK else (0, 0.17)
                edges = stays[["start", "end"]].to_numpy() / self._length
                colour = self._colours[str(state)]
                yield {
                    "type": "path",
                    "path": "".join(f"M{a:.9f},{foot}H{b:.9f}V1H{a:.9f}Z" for a, b in edges),
                    "fillcolor": colour,
                    "fillrule": "nonzero",
                    "line": {"color": colour, "width": 1},
                    "opacity": opacity,
                    "layer": "below",
                }

    def timeline(self) -> Strip:
        bars = pd.concat([lane.bars(MOST_BARS).assign(row=row) for row, lane in enumerate(self.lanes)])
        states = sorted(self.key(self.lanes), key=OK.__ne__)  # `ok` lies lowest, so that it hides nothing
        traces = [self._bars(state, bars[bars["state"] == state]) for state in states]
        labels = [
            {"text": literal(lane.label, 44), "x": 0, "y": row - 0.42, "xanchor": "left", "borderpad": 0}
            for row, lane in enumerate(self.lanes)
        ]
        rows = len(self.lanes)
        y_axis = style.axis(range=[rows - 0.6, -0.7], visible=False, fixedrange=True)
        empty = {"x": [], "y": [], "showlegend": False}  # without a trace, plotly draws no axes
        return Strip(_LANE_HEIGHT * rows + 8, traces or [empty], y_axis, labels=labels)

    def _bars(self, state: str, bars: pd.DataFrame) -> dict[str, Any]:
        start, length, held = bars["start"].to_numpy(), (bars["end"] - bars["start"]).to_numpy(), bars["held"]
        share = np.divide(held.to_numpy(), length, out=np.ones(len(bars)), where=length > 0)
        colour = self._colours[state]
        return {
            "type": "bar",
            "orientation": "h",
            "name": literal(state, 30),
            "base": start / self._length,
            "x": length / self._length,
            "y": bars["row"].to_numpy(float),
            "width": 0.36,
            "marker": {
                "color": colour,
                "opacity": 1 if share.min() == 1 else 0.25 + 0.75 * share.clip(0, 1),
                "line": {"color": colour, "width": 0 if state == OK else 1},
            },
            "hovertext": [
                f"{span(time)} from {span(begin)}" + f", in {counted(count, 'stay')}" * (count > 1)
                for time, begin, count in zip(held, start, bars["count"], strict=True)
            ],
            "hovertemplate": "%{fullData.name}: %{hovertext}<extra></extra>",
        }

    def stack(self, strips: Sequence[Strip]) -> Figure:
        """The strips from the top down, each with its legend above it."""
        inner = sum(strip.height for strip in strips) + _GAP * (len(strips) - 1)
        time_axis = style.axis(
            range=[0, (self.end or 1) / self._length],
            ticksuffix=f" {self._unit}",
            ticklabeloverflow="allow",
            hoverformat=".6~g",
            showline=True,
        )
        layout = style.layout(
            height=_HEAD + inner + _FOOT,
            margin={"l": 60, "r": 24, "t": _HEAD, "b": _FOOT},
            hovermode="x unified" if any(not strip.labels for strip in strips) else "closest",
            barmode="overlay",
            showlegend=True,
            shapes=[],
            annotations=[],
        )
        data, top = [], inner
        for index, strip in enumerate(strips):
            n = str(index + 1) if index else ""
            domain = [(top - strip.height) / inner, top / inner]
            layout[f"xaxis{n}"] = time_axis | {"anchor": f"y{n}", "matches": "x" if index else None}
            layout[f"yaxis{n}"] = strip.y_axis | {"anchor": f"x{n}", "domain": domain}
            layout[f"legend{n}"] = style.legend(y=domain[1])
            data += [t | {"xaxis": f"x{n}", "yaxis": f"y{n}", "legend": f"legend{n}"} for t in strip.traces]
            layout["shapes"] += [shape | {"xref": f"x{n}", "yref": f"y{n} domain"} for shape in strip.shapes]
            place = {
                "xref": f"x{n} domain",
                "yref": f"y{n}",
                "showarrow": False,
                "font": {"color": style.INK},
            }
            layout["annotations"] += [label | place for label in strip.labels]
            top -= strip.height + _GAP
        return {"data": data, "layout": layout}


def _lone_points(values: Floats) -> dict[str, Any]:
    """Markers for the values that have a gap on each side, which a line would not show."""
    known = np.pad(~np.isnan(values), 1)
    lone = known[1:-1] & ~known[:-2] & ~known[2:]
    if not lone.any():
        return {"mode": "lines"}
    return {"mode": "lines+markers", "marker": {"size": 4.0 * lone, "opacity": 1, "line": {"width": 0}}}
