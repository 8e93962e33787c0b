"""A result as a plotly figure, for a notebook or a script."""

import warnings
from collections.abc import Sequence

import plotly.graph_objects as go

from cosim.base.errors import InputError, suggest
from cosim.report.comparison import Comparison
from cosim.report.run_figures import RunFigures
from cosim.report.study_figures import StudyFigures
from cosim.results.result import Result
from cosim.study.result import StudyResult


def plot_run(result: Result, signals: str | Sequence[str] | None) -> go.Figure:
    figures = RunFigures(result, [signals] if isinstance(signals, str) else signals)
    strips = [*map(figures.strip, figures.panels), *([figures.timeline()] if figures.lanes else [])]
    if not strips:
        raise InputError("there is nothing to plot: the run has no such rows or states. See its `record`.")
    _warn(figures.lines, len(figures.numeric), "signals. Name those that you want")
    _warn(len(figures.lanes), len(figures.all_lanes), "lanes of states. Name the signals that you want")
    return go.Figure(figures.stack(strips))


def plot_study(result: StudyResult, kpi: str | None, against: str | None) -> go.Figure:
    comparison = Comparison(result)
    if not comparison.kpis:
        raise InputError("there is nothing to plot: the study's scenario has no `kpis`.")
    kpi = comparison.kpis[0] if kpi is None else kpi
    if unknown := [name for name in (kpi, against) if name is not None and name not in result.units]:
        raise InputError(*(f"the study has no KPI '{n}'.{suggest(n, result.units)}" for n in unknown))
    figures = StudyFigures(comparison)
    _warn(len(figures.cases), len(result.info["cases"]), "cases. The summary has them all")
    return go.Figure(figures.by_case(kpi) if against is None else figures.trade_off(against, kpi))


def _warn(shown: int, total: int, what: str) -> None:
    if shown < total:
        warnings.warn(f"The plot shows {shown} of {total} {what}.", stacklevel=4)
