"""A study's cases as points with their intervals: one KPI by case, and one KPI against another."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from cosim.report import style
from cosim.report.comparison import Comparison, Place
from cosim.report.style import Figure, literal
from cosim.report.wording import with_unit
from cosim.study.answer import figure

MOST_POINTS = 1000
_MOST_LABELS = 12
_MOST_TICKS = 30
_SYMBOLS = {"excluded": "circle-open"}


class StudyFigures:
    def __init__(self, comparison: Comparison) -> None:
        self._comparison, self._result = comparison, comparison.result
        self.cases = comparison.cases(MOST_POINTS)
        self._key, self._places = comparison.sweep or ("", {})
        self._series: dict[str, list[str]] = {}
        for case in sorted(self._places.keys() & self.cases, key=self.cases.index):
            self._series.setdefault(self._places[case].series, []).append(case)
        self._joined = 0 < len(self._series) <= len(style.PALETTE)
        if not self._joined:
            self._key, self._series = "", {"": self.cases}
            self._places = {case: Place("", case, index) for index, case in enumerate(self.cases)}
        for cases in self._series.values():
            cases.sort(key=lambda case: self._places[case].value)

    def by_case(self, kpi: str) -> Figure:
        ticks = {place.value: literal(place.label, 24) for place in self._places.values()}
        x_axis = style.axis(self._key, showgrid=False, showline=True, automargin=True)
        if self._joined and min(ticks) > 0 and max(ticks) > 20 * min(ticks):
            x_axis["type"] = "log"
        if self._joined or len(ticks) <= _MOST_TICKS:
            values = sorted(ticks)[:: math.ceil(len(ticks) / _MOST_TICKS)]
            x_axis |= {"tickvals": values, "ticktext": [ticks[value] for value in values]}
        else:
            x_axis = style.axis("cases, in the order written", showticklabels=False, showgrid=False)
        if not self._joined:
            x_axis["range"] = [-0.5, len(ticks) - 0.5]
        traces = [
            trace | {"x": [self._places[case].value for case in cases]}
            for cases, trace in self._traces({"y": kpi})
        ]
        return self._figure(traces, x_axis, {"y": kpi})

    def trade_off(self, x: str, y: str) -> Figure:
        kpis = {"x": x, "y": y}
        traces = []
        for cases, trace in self._traces(kpis):
            if len(self.cases) <= _MOST_LABELS:
                labels = [f" {literal(self._places[case].label, 20)}" for case in cases]
                trace |= {"mode": f"{trace['mode']}+text", "text": labels, "textposition": "top right"}
            traces.append(trace)
        return self._figure(traces, self._axis(x) | {"showline": True}, kpis)

    def _axis(self, kpi: str) -> dict[str, Any]:
        return style.axis(with_unit(kpi, self._result.units[kpi]), automargin=True, nticks=7)

    def _traces(self, kpis: dict[str, str]) -> Iterator[tuple[list[str], dict[str, Any]]]:
        """A trace for each series, with these KPIs along its axes."""
        size = 9 if len(self.cases) <= _MOST_TICKS else 5
        for colour, (name, cases) in zip(style.PALETTE, self._series.items(), strict=False):
            verdicts = [self._comparison.ranking[case]["verdict"] for case in cases]
            trace: dict[str, Any] = {
                "name": literal(name, 40),
                "mode": "lines+markers" if self._joined else "markers",
                "line": {"color": colour, "width": 1.5},
                "marker": {
                    "color": colour,
                    "size": size,
                    "symbol": [_SYMBOLS.get(v, "circle") for v in verdicts],
                },
                "textfont": {"color": style.INK},
                "cliponaxis": False,
                "hovertext": [self._hover(case, kpis) for case in cases],
                "hoverinfo": "text",
            }
            for side, kpi in kpis.items():
                estimates = self._comparison.estimates(kpi, cases)
                trace[side] = [_finite(each.mean) for each in estimates]
                trace[f"error_{side}"] = {
                    "array": [_finite(each.high - each.mean) or 0 for each in estimates],
                    "arrayminus": [_finite(each.mean - each.low) or 0 for each in estimates],
                    "symmetric": False,
                    "color": colour,
                    "thickness": 1.3,
                    "width": 4 if size > 5 else 0,
                }
            yield cases, trace

    def _hover(self, case: str, kpis: dict[str, str]) -> str:
        lines = [f"<b>{literal(case)}</b>"]
        for kpi in kpis.values():
            (estimate,) = self._comparison.estimates(kpi, [case])
            lines.append(literal(f"{kpi}: {figure(estimate, self._result.units[kpi])}", 100))
        return "<br>".join(lines)

    def _figure(self, traces: list[dict[str, Any]], x_axis: dict[str, Any], kpis: dict[str, str]) -> Figure:
        several = len(self._series) > 1
        layout = style.layout(
            height=340,
            margin={"l": 60, "r": 28, "t": 32 if several else 16, "b": 44},
            xaxis=x_axis,
            yaxis=self._axis(kpis["y"]),
            showlegend=several,
            legend=style.legend(),
            hovermode="closest",
            shapes=[shape for side, kpi in kpis.items() for shape in self._limits(side, kpi)],
        )
        return {"data": [*traces, *self._halo(traces)], "layout": layout}

    def _halo(self, traces: Sequence[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        """A ring around the best case."""
        for cases, trace in zip(self._series.values(), traces, strict=True):
            if (best := self._result.best) in cases and len(self.cases) > 1:
                point = {side: [trace[side][cases.index(str(best))]] for side in "xy"}
                ring = {
                    "size": 20,
                    "color": "rgba(12,138,95,0.14)",
                    "line": {"color": style.GREEN, "width": 2},
                }
                yield point | {"name": "best", "mode": "markers", "marker": ring, "hoverinfo": "skip"}

    def _limits(self, side: str, kpi: str) -> Iterator[dict[str, Any]]:
        """A dashed line at each limit of a constrained KPI."""
        constraint, other = self._result.constraints.get(kpi), "y" if side == "x" else "x"
        limits = zip(("at least", "at most"), constraint.limits if constraint else (), strict=False)
        for word, limit in limits:
            if math.isfinite(limit):
                text = {"text": f"{word} {limit:g}", "textposition": "end", "font": {"color": style.RED}}
                yield {
                    "type": "line",
                    f"{side}0": limit,
                    f"{side}1": limit,
                    f"{other}ref": "paper",
                    f"{other}0": 0,
                    f"{other}1": 1,
                    "line": {"color": style.RED, "width": 1.2, "dash": "dash"},
                    "label": text | {"yanchor": "bottom", "xanchor": "right"},
                }


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
