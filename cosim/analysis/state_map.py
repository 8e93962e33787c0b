"""Process states from a self-organising map, whose cells are grouped by k-means."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field

from cosim.analysis.data import Data, Names, as_table, like_table, number_columns, refuse
from cosim.analysis.holdout import FITTED, LATER, Holdout, Seed, first_later_row, parts, usable
from cosim.base.distributions import Floats
from cosim.base.errors import Problem, missing_extra
from cosim.base.fields import Count
from cosim.base.settings import Settings

MAX_SIZE = 30
_UPDATES_PER_CELL = 100
_USUAL = 0.99


class _Recipe(Settings):
    states: Count
    size: Annotated[int, Field(ge=2, le=MAX_SIZE)]
    holdout: Holdout
    seed: Seed

    def problems(self) -> Iterable[Problem]:
        if self.states > self.size**2:
            yield Problem(f"the map has only {self.size**2} cells. Lower this, or raise `size`.", ("states",))


@dataclass(frozen=True, eq=False, repr=False)
class StateMap:
    """The states of a process. They are numbered from 1, the commonest first."""

    states: pd.DataFrame
    """The mean of each column over each state's fitted rows."""
    shares: pd.DataFrame
    """Each state's share of the `fitted` rows and of the `later` ones."""
    cells: pd.DataFrame
    """The map: the value of each column in each cell, by the cell's `x`, `y` and `state`."""
    rows: pd.DataFrame
    """For each row of the table: its cell's `x`, `y` and `state`; its `distance` from the cell, as the root
    mean square over the columns in standard deviations; and whether it is `later`."""
    scores: pd.DataFrame
    """For the `fitted` and the `later` rows: their number `n`, their mean `distance`, and the share that is
    `unfamiliar`, which is further from the map than 99 % of the fitted ones."""
    notes: tuple[str, ...]
    """What was left out, and what makes the map doubtful."""

    def __repr__(self) -> str:
        return f"{self.states}\n\n{self.shares}\n\n{self.scores}"


def map_states(
    table: Data,
    columns: Names = None,
    *,
    states: int = 4,
    size: int = 8,
    holdout: float = 0.3,
    seed: int = 0,
    **options: Any,
) -> StateMap:
    """Sort the rows into `states`, with a map of `size` by `size` cells that learns from the earlier rows."""
    recipe = _Recipe(states=states, size=size, holdout=holdout, seed=seed)
    table, notes = as_table(table, options), list[str]()
    frame = table.data[number_columns(table, columns)]
    cut = first_later_row(frame.notna().any(axis=1), holdout)
    frame = frame[usable(frame.iloc[:cut], notes)]
    if frame.shape[1] < 2:
        refuse(table, "a map needs at least two columns that vary. Choose more.")
    fitted, later = parts(table, frame, cut)
    mean, sd = frame[fitted].mean(), frame[fitted].std().replace(0, 1)
    scaled = ((frame - mean) / sd).to_numpy()
    weights, cell, distance, state = _learn(scaled[fitted | later], fitted.sum(), recipe)

    x, y = np.divmod(np.arange(size**2), size)
    rows = pd.DataFrame(np.nan, frame.index, ["x", "y", "state", "distance"])
    rows.loc[fitted | later] = np.column_stack([x[cell], y[cell], state[cell], distance])
    usual = rows["distance"][fitted].quantile(_USUAL)
    judged = {FITTED: rows[fitted], LATER: rows[later]}
    scores = {
        name: {
            "n": len(part),
            "distance": part["distance"].mean(),
            "unfamiliar": (part["distance"] > usual).mean(),
        }
        for name, part in judged.items()
    }
    if (unfamiliar := scores[LATER]["unfamiliar"]) > 0.1:
        notes.append(f"{100 * unfamiliar:.0f} % of the later rows are unlike any state that the map learnt.")
    shares = {name: part["state"].astype(int).value_counts(normalize=True) for name, part in judged.items()}
    places = pd.MultiIndex.from_arrays([x, y, state], names=["x", "y", "state"])
    return StateMap(
        frame[fitted].groupby(rows["state"][fitted].to_numpy(int)).mean().rename_axis("state"),
        pd.DataFrame(shares).fillna(0).sort_index(),
        pd.DataFrame(weights, places, frame.columns) * sd + mean,
        like_table(rows.assign(later=np.arange(len(rows)) >= cut), table),
        pd.DataFrame.from_dict(scores, "index").rename_axis("rows"),
        tuple(notes),
    )


def _learn(rows: Floats, fitted: int, recipe: _Recipe) -> tuple[Floats, Any, Floats, Any]:
    """Learn from the first `fitted` rows. Give the weights, rows' cells and distances, and cells' states."""
    try:
        from minisom import MiniSom
        from sklearn.cluster import KMeans
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.metrics import pairwise_distances_argmin_min
    except ImportError:
        raise missing_extra("a map of states", "analysis") from None

    size, width = recipe.size, rows.shape[1]
    updates = _UPDATES_PER_CELL * size**2
    som = MiniSom(size, size, width, sigma=size / 4, random_seed=recipe.seed)
    som.random_weights_init(rows[:fitted])
    som.train(rows[np.random.default_rng(recipe.seed).integers(fitted, size=updates)], updates)
    weights = som.get_weights().reshape(-1, width)
    cell, distance = pairwise_distances_argmin_min(rows, weights)
    hits = np.bincount(cell[:fitted], minlength=len(weights))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the data have fewer states than were asked for
        groups = KMeans(recipe.states, n_init=10, random_state=recipe.seed).fit_predict(weights, None, hits)
    by_size = np.argsort(-np.bincount(groups, hits, recipe.states), kind="stable")
    return weights, cell, distance / np.sqrt(width), 1 + np.argsort(by_size)[groups]
