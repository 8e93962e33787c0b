"""Lags between columns, from the peaks of their cross-correlations."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cosim.analysis.data import (
    Data,
    Names,
    Sampling,
    as_list,
    as_table,
    left_out,
    like_table,
    number_columns,
    refuse,
    span_along,
)
from cosim.base.distributions import Floats
from cosim.base.errors import InputError, Problem
from cosim.base.wording import listed
from cosim.tables import Table

MAX_MATRIX = 200
MAX_STEPS = 50_000_000
_DEFAULT_REACH = 1000
_FEWEST_PAIRS = 4
_CHANCE = 0.01


class Peak(NamedTuple):
    """The strongest correlation of two columns, and whether chance is unlikely to give it."""

    lag: int | None = None
    correlation: float = np.nan
    significant: bool = False


class Correlator:
    """Pearson's correlation at each lag up to `reach`, over the pairs of rows in which both have a value."""

    def __init__(self, places: Any, reach: int) -> None:
        from scipy.fft import next_fast_len

        self.lags = np.arange(-reach, reach + 1)
        # No pair spans a gap that is longer than the reach, so it need not be held in full.
        self._places = np.cumsum(np.minimum(np.diff(places, prepend=places[:1]), reach + 1))
        if self._places[-1] > MAX_STEPS:
            raise InputError(f"with its gaps, the table has over {MAX_STEPS} rows. Resample it.")
        self._length = next_fast_len(int(self._places[-1]) + reach + 1, real=True)

    def spectra(self, values: Floats) -> Any:
        """The transforms of a column's presence, its standardised values, and their squares."""
        valid, powers = np.isfinite(values), np.zeros((3, self._length))
        if valid.any() and values[valid].min() < values[valid].max():
            small = values[valid] / abs(values[valid]).max()  # so that no square overflows
            scaled = (small - small.mean()) / small.std()
            powers[:, self._places[valid]] = scaled**0, scaled, scaled**2
        return np.fft.rfft(powers)

    def curve(self, leader: Any, follower: Any) -> tuple[Floats, Floats]:
        """The correlation and the number of pairs at each lag, from two columns' `spectra`."""
        products = leader[[0, 1, 0, 2, 0, 1]].conj() * follower[[0, 0, 1, 0, 2, 1]]
        n, x, y, xx, yy, xy = np.fft.irfft(products, self._length)[:, self.lags]
        n = np.rint(n)
        spread_x, spread_y = n * xx - x * x, n * yy - y * y
        usable = (n >= max(_FEWEST_PAIRS, n.max() / 2)) & (np.minimum(spread_x, spread_y) > 1e-9 * n * n)
        scale = np.sqrt(np.where(usable, spread_x * spread_y, np.nan))
        return np.clip((n * xy - x * y) / scale, -1, 1), n

    def peak(self, leader: Any, follower: Any, earliest: int | None = None) -> Peak:
        """The strongest correlation from the lag `earliest` on. Of equal ones, that nearest to 0."""
        curve, pairs = self.curve(leader, follower)
        strength = np.where(self.lags >= (self.lags[0] if earliest is None else earliest), abs(curve), np.nan)
        if np.isnan(strength).all():
            return Peak()
        best = np.nanargmax(strength - 1e-10 * abs(self.lags))
        # Smooth series hold fewer independent samples than rows (Bartlett), and each lag is one more try.
        alike = max(self._persistence(leader) * self._persistence(follower), 0)
        independent = pairs[best] * (1 - alike) / (1 + alike)
        bar = NormalDist().inv_cdf(1 - _CHANCE / (2 * np.isfinite(strength).sum()))
        significant = strength[best] > min(np.tanh(bar / np.sqrt(max(independent - 3, 1))), 1 - 1e-6)
        return Peak(int(self.lags[best]), round(float(curve[best]), 12), bool(significant))

    def _persistence(self, spectra: Any) -> float:
        """A column's correlation with itself one step later."""
        power = abs(spectra[:2]) ** 2
        pairs, product = power @ np.cos(2 * np.pi * np.arange(power.shape[1]) / self._length) / power.sum(1)
        return float(np.clip(product / pairs, -1, 1)) if pairs > 0.01 else 0.0


def reach_in_rows(table: Table, sampling: Sampling, max_lag: object) -> int:
    rows = len(table.data)
    if rows < _FEWEST_PAIRS:
        refuse(table, f"lags need at least {_FEWEST_PAIRS} rows. Give more.")
    if max_lag is None:
        return min(rows // 4, _DEFAULT_REACH)
    if str(max_lag).strip().isdecimal():
        return min(int(str(max_lag)[:18]), rows)
    if table.timed and not sampling.step:
        raise InputError(Problem("the rows are not evenly spaced. Give a number of rows.", ("max_lag",)))
    return min(int(span_along(table, max_lag, "max_lag", "rows") / (sampling.step or 1) + 1e-9), rows)


def lags(
    table: Data,
    reference: str,
    columns: Names = None,
    *,
    max_lag: object = None,
    chain: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """For each column, the `lag` in rows at which it correlates most strongly with the reference.

    The lag is positive if the column follows the reference. `seconds` is the same as a time, `correlation`
    is Pearson's at that lag, and `significant` says that chance is unlikely to give it. `max_lag` is a number
    of rows or a duration: by default a quarter of the table, up to 1000 rows.

    With `chain`, lags add up along the strongest correlations between any columns, which suits stages that
    follow each other. The correlation is then that with the column named in `via`.
    """
    table = as_table(table, options)
    sampling = Sampling.of(table.data.index)
    reach = reach_in_rows(table, sampling, max_lag)
    reference = number_columns(table, reference)[0]
    names = list(dict.fromkeys([reference, *number_columns(table, columns)]))
    if table.data[reference].nunique() < 2:
        refuse(table, f"the reference '{reference}' never changes. Choose another.")
    correlator = Correlator(sampling.places, reach)
    if chain:
        peaks, via = _chained(_all_peaks(table, names, correlator), names)
    else:
        leader = correlator.spectra(table.data[reference].to_numpy())
        followers = (correlator.spectra(table.data[name].to_numpy()) for name in names)
        peaks = [correlator.peak(leader, follower) for follower in followers]
    found = pd.DataFrame(peaks, pd.Index(names, name="column")).astype({"lag": "Int64"})
    found.insert(1, "seconds", found["lag"].astype(float) * (sampling.step or np.nan))
    notes = left_out([] if as_list(columns) else table.data.columns.difference(names), "no numbers")
    if table.timed and not sampling.step:
        notes.append("The rows are not evenly spaced, so a lag in rows is no fixed time. Resample the table.")
    if chain:
        found["via"] = via
    elif at_edge := [
        name for name, peak in zip(names, peaks, strict=True) if peak.lag in {reach, -reach} - {0}
    ]:
        notes.append(f"The lag of {listed(at_edge)} is the longest that was tried. Raise the option max_lag.")
    found.attrs["notes"] = notes
    return found


def lag_matrix(table: Data, columns: Names = None, *, max_lag: object = None, **options: Any) -> pd.DataFrame:
    """The lags between all columns. In `["lag"]` and `["correlation"]`, each row is a reference."""
    table = as_table(table, options)
    sampling, names = Sampling.of(table.data.index), number_columns(table, columns)
    peaks = _all_peaks(table, names, Correlator(sampling.places, reach_in_rows(table, sampling, max_lag)))
    parts = {
        part: pd.DataFrame([[getattr(peaks[a, b], part) for b in names] for a in names], names, names, kind)
        for part, kind in (("lag", "Int64"), ("correlation", "float64"))
    }
    return pd.concat(parts, axis=1).rename_axis("reference")


def cross_correlations(table: Table, reference: str, columns: Sequence[str], max_lag: object) -> pd.DataFrame:
    """Each column's correlation with the reference, by lag."""
    sampling = Sampling.of(table.data.index)
    correlator = Correlator(sampling.places, reach_in_rows(table, sampling, max_lag))
    leader = correlator.spectra(table.data[reference].to_numpy())
    curves = {
        name: correlator.curve(leader, correlator.spectra(table.data[name].to_numpy()))[0] for name in columns
    }
    return pd.DataFrame(curves, pd.Index(correlator.lags, name="lag"))


def _all_peaks(table: Table, names: Sequence[str], correlator: Correlator) -> dict[tuple[str, str], Peak]:
    if len(names) > MAX_MATRIX or len(names) * len(table.data) > MAX_STEPS:
        refuse(
            table,
            f"lags between all columns take up to {MAX_MATRIX} columns and {MAX_STEPS} cells. Choose fewer"
            " columns, or resample the table.",
        )
    spectra = {name: correlator.spectra(table.data[name].to_numpy()) for name in names}
    peaks = {(name, name): Peak(0, 1.0, True) if spectra[name].any() else Peak() for name in names}
    for a, b in combinations(names, 2):
        peaks[a, b] = peak = correlator.peak(spectra[a], spectra[b])
        peaks[b, a] = peak._replace(lag=peak.lag and -peak.lag)
    return peaks


def _chained(peaks: Mapping[tuple[str, str], Peak], names: Sequence[str]) -> tuple[list[Peak], list[str]]:
    """Grow a tree from the first column, always by the strongest significant correlation."""
    root = names[0]
    reached, via = {root: peaks[root, root]}, dict.fromkeys(names, root)
    while links := [(a, b) for a in reached for b in names if b not in reached and peaks[a, b].significant]:
        a, b = max(links, key=lambda link: abs(peaks[link].correlation))
        reached[b], via[b] = peaks[a, b]._replace(lag=(reached[a].lag or 0) + (peaks[a, b].lag or 0)), a
    return [reached.get(name, peaks[root, name]) for name in names], list(via.values())


def align(table: Data, lags: pd.DataFrame | Mapping[str, int], **options: Any) -> pd.DataFrame:
    """The table with each column moved back by its lag, so that causes and effects share a row.

    `lags` is what the function of that name gives, of which the significant ones are used, or maps columns
    to rows.
    """
    table = as_table(table, options)
    sampling, aligned = Sampling.of(table.data.index), table.data.copy()
    notes = []
    if isinstance(lags, pd.DataFrame):
        if not lags["significant"].all():
            unsure = list(lags.index[~lags["significant"]])
            notes.append(f"Did not move {listed(unsure)}, whose correlation may be chance.")
        lags = {str(name): int(lag) for name, lag in lags["lag"][lags["significant"]].items()}
    for column, lag in lags.items():
        if not isinstance(lag, int | np.integer) or abs(lag) > MAX_STEPS:
            raise InputError(Problem(f"a lag is a whole number of rows, not {lag!r}.", ("lags", column)))
        name = number_columns(table, column)[0]
        aligned[name] = sampling.shifted(table.data[name].to_numpy(), lag)
    return like_table(aligned, table, notes)
