"""The plots of the commands for plant history, on a page that works offline. Users' names stay text."""

import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from cosim.analysis.correlation import cross_correlations
from cosim.analysis.data import moments
from cosim.analysis.model_fit import ModelFit
from cosim.analysis.state_map import StateMap
from cosim.cli.tables import tell
from cosim.cli.writing import writing
from cosim.report.page import Page
from cosim.report.style import GREY, PALETTE, RULE, layout, literal
from cosim.report.thinning import thinned
from cosim.tables import Table

MAX_COLUMNS = 60
MAX_POINTS = 4000
_MAIN, _OTHER, _FAINT = *PALETTE[:2], GREY
_CORRELATION = {"zmin": -1, "zmax": 1, "colorscale": "RdBu", "colorbar_title": "correlation"}

Figures = Iterator[tuple[str, go.Figure]]


def write_page(out: Path, title: str, figures: Iterable[tuple[str, go.Figure]]) -> None:
    page = Page("analysis", {"name": title, "status": "done"})
    for heading, figure in figures:
        figure.update_layout(layout(margin={"t": 30, "b": 50, "l": 60, "r": 20}), template="none")
        for update in (figure.update_xaxes, figure.update_yaxes):
            update(gridcolor=RULE, zeroline=False, automargin=True)
        page.section(heading, page.figure(json.loads(figure.to_json())))
    with writing(out) as draft:
        draft.write_bytes(page.html("", (), None).encode("utf-8", "replace"))


def _few(names: Iterable[str]) -> list[str]:
    if len(names := list(names)) > MAX_COLUMNS:
        tell([f"Drew the first {MAX_COLUMNS} of {len(names)} columns. Choose others with --column."])
    return names[:MAX_COLUMNS]


def _line(series: "pd.Series[Any]", name: str, colour: str = _MAIN) -> go.Scatter:
    """A series over its index. A long one keeps the extremes of each stretch, so that no spike is lost."""
    if series.isna().mean() > 0.5:  # a laboratory's values, say, which would be lost among the gaps
        return _dots(series.index.to_series(), series, name, colour)
    series = series.iloc[thinned(series.to_numpy(float), MAX_POINTS)]
    alone = series.notna() & series.shift().isna() & series.shift(-1).isna()
    return go.Scatter(
        x=series.index,
        y=series.to_numpy(),
        name=literal(name),
        mode="lines+markers" if alone.any() else "lines",
        line={"color": colour, "width": 1.2},
        marker_size=4 * alone.to_numpy(int) if alone.any() else None,
        marker_line_width=0,
    )


def _dots(x: "pd.Series[Any]", y: "pd.Series[Any]", name: str = "", colour: str = _MAIN) -> go.Scatter:
    rows = np.flatnonzero(x.notna().to_numpy() & y.notna().to_numpy())
    rows = rows[:: len(rows) // MAX_POINTS + 1]
    marker = {"color": colour, "size": 4, "opacity": 0.5}
    return go.Scatter(
        x=x.to_numpy()[rows], y=y.to_numpy()[rows], name=literal(name), mode="markers", marker=marker
    )


def _axis(index: "pd.Index[Any]") -> str:
    return "" if isinstance(index, pd.DatetimeIndex) else "time, s" if index.name == "time" else "row"


def _panels(titles: Sequence[str], traces: Iterable[Any], across: int, height: int = 200) -> go.Figure:
    """Small plots in a grid, each with one trace or a list of them."""
    down = -(-len(titles) // across)
    figure = make_subplots(
        down, across, subplot_titles=[literal(title) for title in titles], vertical_spacing=70 / height / down
    )
    for index, trace in enumerate(traces):
        figure.add_traces(trace, rows=index // across + 1, cols=index % across + 1)
    figure.update_annotations(font_size=13)
    return figure.update_layout(height=height * down + 40, showlegend=False)


def _trends(titles: Sequence[str], traces: Iterable[Any], axis: str) -> go.Figure:
    figure = _panels(titles, traces, 1).update_xaxes(matches="x")
    return figure.update_xaxes(title=axis, row=len(titles))


def _matrix(values: pd.DataFrame, labels: pd.DataFrame) -> go.Figure:
    names = _few(values.index)
    shown = [literal(name, 200) for name in names]
    text = labels.loc[names, names].astype(object).where(labels.notna(), "").astype(str).to_numpy()
    cells = go.Heatmap(z=values.loc[names, names].to_numpy(), x=shown, y=shown, text=text, **_CORRELATION)
    figure = go.Figure(cells).update_traces(texttemplate="%{text}").update_xaxes(type="category")
    return figure.update_yaxes(type="category", autorange="reversed").update_layout(
        height=300 + 16 * len(names)
    )


def description_figures(
    table: Table, columns: Sequence[str], reference: str | None, moving: pd.DataFrame | None
) -> Figures:
    names, data = _few(columns), table.data.set_axis(moments(table))
    yield "Trends", _trends(names, (_line(data[name], name) for name in names), _axis(data.index))
    yield "Histograms", _panels(names, (_histogram(data[name]) for name in names), 3)
    if len(names) > 1:
        yield "Correlations", _matrix(correlations := data[names].corr(), correlations.round(2) + 0.0)
    if moving is not None and (others := [name for name in names if name != reference]):
        dots = (_dots(data[name], data[reference]) for name in others)
        yield f"{reference} against each column", _panels(others, dots, 3, 280)
        lines = _trends(others, (_line(moving[name], name) for name in others), _axis(data.index))
        yield f"Correlation with {reference} over time", lines.update_yaxes(range=[-1.05, 1.05])


def _histogram(series: "pd.Series[float]") -> go.Bar:
    counts, edges = np.histogram(series.dropna() - (centre := np.nan_to_num(series.median())), 40)
    return go.Bar(x=centre + (edges[1:] + edges[:-1]) / 2, y=counts, name="", marker_color=_MAIN)


def cleaning_figures(table: Table, cleaned: pd.DataFrame) -> Figures:
    raw = table.data.set_axis(moments(table))
    if names := _few(name for name in cleaned.columns if cleaned[name].dtype == float):
        before = ([_line(raw[name], "before", _FAINT)] if name in raw else [] for name in names)
        traces = ([*old, _line(cleaned[name], "after")] for old, name in zip(before, names, strict=True))
        yield "Before, in grey, and after", _trends(names, traces, _axis(raw.index))


def matrix_figures(matrix: pd.DataFrame) -> Figures:
    figure = _matrix(pd.DataFrame(matrix["correlation"]), pd.DataFrame(matrix["lag"]))
    yield "Rows by which each column follows the reference", figure.update_yaxes(title="reference")


def lag_figures(table: Table, found: pd.DataFrame, max_lag: object) -> Figures:
    reference, names = str(found.index[0]), _few(found.index[1:])
    if names:
        curves = cross_correlations(table, reference, names, max_lag)
        titles = [f"{name}: lag {lag}" if pd.notna(lag := found["lag"][name]) else name for name in names]
        figure = _trends(titles, (_line(curves[name], name) for name in names), "lag, rows")
        yield f"Correlation with {reference} at each lag", figure.update_yaxes(range=[-1.05, 1.05])


def model_figures(fit: ModelFit) -> Figures:
    rows = fit.rows
    earlier, later = rows[~rows["later"]], rows[rows["later"]]
    lines = [
        _line(rows["measured"], "measured", _FAINT),
        _line(earlier["estimated"], "estimated, fitted rows"),
        _line(later["estimated"], "estimated, later rows", _OTHER),
    ]
    yield "Over time", go.Figure(lines).update_layout(height=400, xaxis_title=_axis(rows.index))
    ends = [rows["measured"].min(), rows["measured"].max()]
    dots = [
        _dots(earlier["measured"], earlier["estimated"], "fitted rows"),
        _dots(later["measured"], later["estimated"], "later rows", _OTHER),
        go.Scatter(x=ends, y=ends, mode="lines", name="equal", line_color=_FAINT),
    ]
    layout = {"height": 500, "xaxis_title": "measured", "yaxis_title": "estimated"}
    yield "Estimated against measured", go.Figure(dots).update_layout(**layout)
    if "rmse" in fit.inputs:
        bars = go.Bar(
            x=[literal(name, 200) for name in fit.inputs.index], y=fit.inputs["rmse"], marker_color=_MAIN
        )
        figure = go.Figure(bars).update_layout(height=350, xaxis_type="category", yaxis_title="RMSE")
        yield "The error as each input is added", figure


def state_figures(found: StateMap) -> Figures:
    cells, names = found.cells.reset_index("state", allow_duplicates=True), _few(found.cells.columns)
    planes = [cells.iloc[:, index].unstack(0).to_numpy() for index in range(len(names) + 1)]
    maps = [go.Heatmap(z=plane, colorscale="Viridis", showscale=False, name="") for plane in planes]
    maps[0].update(texttemplate="%{z}", colorscale="Portland")
    yield "The map: dark is low", _panels(["state", *names], maps, 3, 320)
    rows = found.rows
    traces = [
        [_line(rows[name][~rows["later"]], "fitted"), _line(rows[name][rows["later"]], "later", _OTHER)]
        for name in ("state", "distance")
    ]
    figure = _trends(["state", "distance from the map"], traces, _axis(rows.index))
    yield "Over time, with the later rows in orange", figure.update_yaxes(dtick=1, row=1)
