"""Fitting one column to others. Whatever is learnt, from scaling to lags, comes from the earlier rows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from cosim.analysis.correlation import Correlator, reach_in_rows
from cosim.analysis.data import (
    Data,
    Names,
    Sampling,
    as_list,
    as_table,
    like_table,
    moments,
    number_columns,
    refuse,
)
from cosim.analysis.holdout import FITTED, LATER, Holdout, Seed, first_later_row, parts, usable
from cosim.analysis.regression import expanded, fit_polynomial, scores, select_forward
from cosim.base.distributions import Floats
from cosim.base.drafts import write_json
from cosim.base.errors import InputError, Problem
from cosim.base.fields import Count
from cosim.base.settings import Settings
from cosim.monitoring.fitted_model import FORMAT, MAX_DEGREE, FittedModel
from cosim.monitoring.network_fit import fit_network
from cosim.tables import Table

MAX_NEURONS = 200


class _Recipe(Settings):
    degree: Annotated[Count, Field(le=MAX_DEGREE)]
    neurons: Annotated[Count, Field(le=MAX_NEURONS)] | None
    select: Count | None
    holdout: Holdout
    seed: Seed

    def problems(self) -> Iterable[Problem]:
        if self.neurons and self.degree > 1 and not self.select:
            yield Problem("a network has no degree, other than for `select`. Drop it.", ("degree",))

    def function(self, inputs: Floats, target: Floats) -> dict[str, Any]:
        if self.neurons:
            return {"network": fit_network(inputs, target[:, None], self.neurons, self.seed).document()}
        return {"polynomial": fit_polynomial(inputs, target, self.degree)}


@dataclass(frozen=True, eq=False, repr=False)
class ModelFit:
    """A model of one column, and how well it did."""

    inputs: pd.DataFrame
    """Each input's `lag` in rows, its fitted range from `low` to `high`, and after a selection, the `rmse`
    once it was added."""
    scores: pd.DataFrame
    """`n`, `rmse`, `mae`, `correlation` and `agreement`, for the `fitted` rows and for the `later` ones."""
    rows: pd.DataFrame
    """For each row of the table: the `measured` and the `estimated` value, and whether it is `later`."""
    notes: tuple[str, ...]
    """What was left out, and what makes the model doubtful."""
    _model: FittedModel

    @property
    def coefficients(self) -> "pd.Series[float] | None":
        """A polynomial's coefficients by term. For one input, they are in the order of a sensor's `curve`."""
        polynomial = self._model.polynomial
        return expanded(polynomial, list(self.inputs.index)) if polynomial else None

    def predict(self, table: Data, **options: Any) -> "pd.Series[float]":
        """The estimate at each row of another table with the same inputs."""
        table, model = as_table(table, options), self._model
        sampling = Sampling.of(table.data.index)
        if self.inputs["lag"].any() and model.every and table.timed and sampling.step != model.every.seconds:
            refuse(table, f"the model's lags count rows that are {model.every} apart. Resample the table.")
        names = number_columns(table, self.inputs.index)
        inputs = _lagged(table, sampling, dict(zip(names, self.inputs["lag"], strict=True)))
        return pd.Series(model.function()(inputs.to_numpy()), moments(table), name=model.target)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model as JSON, for a `soft_sensor`."""
        write_json(Path(path), self._model.document())

    def __repr__(self) -> str:
        return f"Model of {self._model.target}\n\n{self.inputs}\n\n{self.scores}"


def fit_model(
    table: Data,
    target: str,
    inputs: Names = None,
    *,
    degree: int = 1,
    neurons: int | None = None,
    select: int | None = None,
    max_lag: object = None,
    holdout: float = 0.3,
    seed: int = 0,
    **options: Any,
) -> ModelFit:
    """Fit `target` to `inputs`, by default all other columns, and judge it on the last `holdout` of its rows.

    The model is a polynomial of `degree`, or a network with one hidden layer of `neurons`. With `max_lag`, in
    rows or as a duration, each input is taken from as long before as it correlates best with the target.
    `select` picks at most that many inputs by forward selection, with a polynomial of `degree`.
    """
    recipe = _Recipe(degree=degree, neurons=neurons, select=select, holdout=holdout, seed=seed)
    table, notes = as_table(table, options), list[str]()
    target, names = number_columns(table, target)[0], number_columns(table, inputs)
    if as_list(inputs) and target in names:
        raise InputError(Problem(f"'{target}' is the target. Leave it out.", ("inputs",)))
    measured, sampling = table.data[target].to_numpy(), Sampling.of(table.data.index)
    cut = first_later_row(np.isfinite(measured), holdout)
    earlier = table.data.iloc[:cut]
    if earlier[target].nunique() < 2:
        refuse(table, f"'{target}' never changes in the rows to be fitted. Give more, or choose another.")
    lags = dict.fromkeys([name for name in names if name != target], 0)
    if max_lag is not None:
        lags = _leads(table, sampling, cut, target, lags, max_lag)
    frame = _lagged(table, sampling, lags)
    frame = frame[usable(frame.iloc[:cut][earlier[target].notna().to_numpy()], notes)]
    if frame.columns.empty:
        refuse(table, f"no input varies where '{target}' has values. Choose others, or resample the table.")
    selection = None
    if select:
        fitted, _ = parts(table, frame.assign(**{target: measured}), cut)
        selection = select_forward(frame[fitted], measured[fitted], select, degree)
        frame = frame[selection.index]
    fitted, later = parts(table, frame.assign(**{target: measured}), cut)
    chosen = pd.DataFrame({"low": frame[fitted].min(), "high": frame[fitted].max()}).rename_axis("input")
    chosen.insert(0, "lag", [lags[name] for name in frame.columns])
    function = recipe.function(np.ascontiguousarray(frame[fitted]), measured[fitted])
    model = _stored(table, target, chosen, sampling.step, function)
    estimated = model.function()(frame.to_numpy())
    judged = {
        name: scores(measured[rows], estimated[rows]) for name, rows in ((FITTED, fitted), (LATER, later))
    }
    notes += _doubts(frame[later], chosen, measured[later] - measured[fitted].mean(), judged[LATER]["rmse"])
    rows = {"measured": measured, "estimated": estimated, LATER: np.arange(len(frame)) >= cut}
    return ModelFit(
        chosen if selection is None else chosen.join(selection),
        pd.DataFrame.from_dict(judged, "index").rename_axis("rows"),
        like_table(pd.DataFrame(rows, table.data.index), table),
        tuple(notes),
        model,
    )


def _leads(
    table: Table, sampling: Sampling, cut: int, target: str, names: Iterable[str], max_lag: object
) -> dict[str, int]:
    """By how many rows the target follows each input. A model cannot wait for one that comes later."""
    if table.timed and not sampling.step:
        refuse(table, "lags need evenly spaced rows. Resample the table, or drop the option max_lag.")
    correlator = Correlator(sampling.places[:cut], reach_in_rows(table, sampling, max_lag))
    follower = correlator.spectra(table.data[target].to_numpy()[:cut])
    leaders = ((name, correlator.spectra(table.data[name].to_numpy()[:cut])) for name in names)
    return {name: correlator.peak(leader, follower, earliest=0).lag or 0 for name, leader in leaders}


def _lagged(table: Table, sampling: Sampling, lags: Mapping[str, int]) -> pd.DataFrame:
    columns = {name: sampling.shifted(table.data[name].to_numpy(), -lag) for name, lag in lags.items()}
    return pd.DataFrame(columns, table.data.index)


def _stored(
    table: Table, target: str, chosen: pd.DataFrame, step: float | None, function: Mapping[str, Any]
) -> FittedModel:
    inputs = [
        {"name": name, "unit": table.units.get(name), "lag": lag, "range": [low, high]}
        for name, lag, low, high in chosen.itertuples(name=None)
    ]
    about = {"format": FORMAT, "target": target, "unit": table.units.get(target), "every": step}
    return FittedModel.parse({**about, "inputs": inputs, **function})


def _doubts(later: pd.DataFrame, chosen: pd.DataFrame, from_mean: Floats, rmse: float) -> list[str]:
    notes = []
    if (outside := (later.lt(chosen["low"]) | later.gt(chosen["high"])).any(axis=1).mean()) > 0.1:
        notes.append(f"In {100 * outside:.0f} % of the later rows, an input is outside its fitted range.")
    if rmse >= np.sqrt(np.mean(from_mean**2)):
        notes.append("On the later rows, the model is no better than the mean of the fitted ones.")
    return notes
