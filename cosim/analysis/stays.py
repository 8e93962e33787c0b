"""From labels over time to the stays in each state."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from cosim.analysis.data import Data, Sampling, as_table, refuse, rounded_time, span
from cosim.analysis.markov import MAX_STATES, Tally
from cosim.base.errors import suggest
from cosim.base.wording import counted, listed
from cosim.instruments.modes import KINDS
from cosim.kernel.assets import CALIBRATION, MAINTENANCE, OK
from cosim.results.folder import MANIFEST
from cosim.results.result import Result, load_run
from cosim.tables import Table
from cosim.tables.names import find, folded

UNKNOWN = "unknown"
_HEALTHY = {OK, "0", "good", "normal", "healthy", "operational"}
_EVENT_COLUMNS = {"component", "event", "detail"}
_GAP_IN_STEPS, _GAP_IN_UNEVEN_ROWS = 1.5, 10


@dataclass(frozen=True, eq=False)
class History:
    """A table and, from a run's events, each component's state at the exact times of its changes."""

    table: Table
    logs: dict[str, "pd.Series[Any]"] = field(default_factory=dict)


def read_history(data: "Data | Result | History", options: Mapping[str, Any]) -> History:
    if isinstance(data, History):
        return data
    if isinstance(data, str | PathLike) and (Path(data) / MANIFEST).exists():
        data = load_run(data)
    if isinstance(data, Result):
        signals = as_table(data.signals, options) if len(data.signals) else Table(data.signals)
        return History(signals, _logs(data.events.set_index("time"), data.info.get("reached")))
    table = as_table(data, options)
    if not _EVENT_COLUMNS.issubset(table.data.columns):
        return History(table)
    table = table if isinstance(data, Table) else as_table(data, {**options, "repeats": "keep"})
    return History(Table(table.data, file=table.file), _logs(table.data, None))


def _logs(events: pd.DataFrame, end: float | None) -> dict[str, "pd.Series[Any]"]:
    """Components start as `ok`, and are watched until the run's `end`, or else its last event."""
    logs = {}
    for name, rows in events[events["event"] == "state"].groupby("component"):
        times = pd.Index([0.0, *rows.index, end or events.index[-1]], name="time")
        logs[f"{name}.state"] = pd.Series([OK, *rows["detail"], rows["detail"].iloc[-1]], times)
    return logs


def state_name(label: object) -> str:
    """A label as the name of a state: `Wrong gain` is `wrong_gain`, `2` is `flag_2`, `<` is `flag_3c`."""
    text = re.sub(r"^-(?=\d)", "minus ", _text(label))
    name = "_".join(re.findall(r"[^\W_]+", text) or [f"{ord(sign):x}" for sign in text])
    return name if name[:1].isalpha() and name not in ("true", "false", "null") else f"flag_{name}"


def _text(label: object) -> str:
    """One spelling for a label, whether it was read as a number or as text."""
    text = "" if label is None or label != label else folded(normalize("NFKC", str(label)))
    return re.sub(r"^(-?\d+)\.0*$", r"\1", text)


def find_stays(
    history: History, column: str | None, labels: Mapping[Any, str], max_gap: object, notes: list[str]
) -> tuple[Tally, pd.DataFrame]:
    """The tally, and each stay's `state`, `start`, `end`, and whether it was seen `whole`.

    A label holds until the next row, unless a gap lies between.
    """
    series, is_log = _series(history, column)
    series = series[~series.index.duplicated(keep="last")]
    states = _states(history.table, series, labels, notes)
    times, changed = series.index.to_numpy(dtype=float), states[1:] != states[:-1]
    spans = np.diff(times)
    step = None if is_log or changed.all() else Sampling.of(series.index).step
    if max_gap is not None:
        longest = span(max_gap, "max_gap", step, "s")
    elif step:
        longest = _GAP_IN_STEPS * step
    elif is_log or not len(spans) or changed.mean() > 0.5:
        longest = np.inf
    else:
        longest = _GAP_IN_UNEVEN_ROWS * float(np.median(spans[~changed]))
    if not (step or is_log):
        notes.append("The rows are not evenly spaced, so each label is taken to hold until the next row.")
    if (gaps := spans > longest).any():
        notes.append(
            f"Left out {counted(int(gaps.sum()), 'gap')} of over {rounded_time(longest)} between rows,"
            f" {rounded_time(spans[gaps].sum())} in all. If labels hold that long, raise the option max_gap."
        )
    seen = ~gaps & (states[:-1] != UNKNOWN) & ((states[1:] != UNKNOWN) | (step is None))
    moved = seen & changed & (states[1:] != UNKNOWN)
    if not moved.any() or OK not in states[:-1][seen]:
        refuse(
            history.table,
            f"'{series.name}' never changes between ok and another state. Give a longer history.",
        )
    begins = seen & ~np.r_[False, (seen & ~changed)[:-1]]
    ends = seen & ~np.r_[(seen & ~changed)[:-1] & seen[1:], False]
    stays = pd.DataFrame({"state": states[:-1][begins], "start": times[:-1][begins], "end": times[1:][ends]})
    stays["next"] = pd.Series(states[1:][ends]).where(moved[ends])
    stays["whole"] = moved[ends] & np.r_[False, moved[:-1]][begins]
    return _tally(stays, step), stays


def _tally(stays: pd.DataFrame, step: float | None) -> Tally:
    found = {*stays["state"], *stays["next"].dropna()}
    names = [*(state for state in KINDS if state in found), *sorted(found - KINDS.keys())]
    seconds = (stays["end"] - stays["start"]).groupby(stays["state"]).sum().reindex(names, fill_value=0)
    changes = pd.crosstab(stays["state"], stays["next"]).reindex(index=names, columns=names, fill_value=0)
    # A state that is first seen in the last row has no time, and no way out that would be divided by it.
    return Tally(tuple(names), np.maximum(seconds.to_numpy(float), 1e-9), changes.to_numpy(float), step)


def _series(history: History, column: str | None) -> tuple["pd.Series[Any]", bool]:
    """The labels, and whether they are a run's log of changes."""
    table, logs = history.table, history.logs
    names = list(dict.fromkeys([*logs, *table.data.columns]))
    if column is None:
        likely = list(logs) or [name for name in names if table.data[name].dtype != float]
        likely = likely or [name for name in names if table.labels(name).dtype != float] or names
        if len(likely) != 1:
            refuse(table, f"say which column holds the labels, with the option column.{suggest('', likely)}")
        column = likely[0]
    name = f"{column}.state" if f"{column}.state" in names else find(column, names, table.file)
    return (logs[name].rename(name), True) if name in logs else (table.require_time().labels(name), False)


def _states(table: Table, series: "pd.Series[Any]", given: Mapping[Any, str], notes: list[str]) -> Any:
    """Each row's state. Empty cells are healthy in a column that only flags faults, and else unknown."""
    numbers = pd.to_numeric(series, errors="coerce")
    if numbers.nunique() > MAX_STATES and series[numbers.isna()].notna().any():
        notes.append(f"Took each number in '{series.name}' as ok, and the words among them as its faults.")
        series = series.where(numbers.isna(), OK)
    codes, found = pd.factorize(series, use_na_sentinel=False)
    texts = [_text(label) for label in found]
    meaning = {_text(label): state_name(state) for label, state in given.items()}
    if len({meaning.get(text, text) for text in texts}) > MAX_STATES:
        refuse(table, f"'{series.name}' has over {MAX_STATES} different values. Choose a column of labels.")
    if absent := [label for label in meaning if label not in texts]:
        notes.append(f"No row of '{series.name}' has the label {listed(absent)}.")
    healthy = [text for text in texts if text in _HEALTHY and text not in meaning]
    meaning |= dict.fromkeys(healthy, OK)
    if "" in texts and "" not in meaning:
        meaning[""] = UNKNOWN if OK in meaning.values() else OK
        notes.append(
            f"Took the empty cells of '{series.name}' as {meaning['']}. The option labels changes that."
        )
    if others := [text for text in healthy if text != OK]:
        notes.append(f"Took the label {listed(others)} as ok.")
    names = [meaning.get(text) or state_name(text) for text in texts]
    if OK not in names:
        refuse(table, f"none of the labels {listed(texts)} means ok. Say which does, with the option labels.")
    if MAINTENANCE in names:
        notes.append("Counted maintenance as calibration, since only a policy can bring it about.")
    return np.array([CALIBRATION if name == MAINTENANCE else name for name in names], object)[codes]


def cautions(tally: Tally, stays: pd.DataFrame) -> list[str]:
    """Where the stays that were seen whole do not look like those of a Markov chain."""
    notes = []
    whole = stays[stays["whole"]]
    for state, lengths in (whole["end"] - whole["start"]).groupby(whole["state"]):
        count, mean = len(lengths), lengths.mean()
        if tally.step and mean < 2 * tally.step:
            notes.append(f"Stays in {state} last under two rows, so shorter ones are likely to be missed.")
        elif count >= 10:
            # The logarithm of an exponential sample's coefficient of variation has about this error.
            ratio = lengths.std() / np.sqrt(mean * (mean - (tally.step or 0)))
            if not np.exp(-3 / np.sqrt(count)) < ratio < np.exp(3 / np.sqrt(count)):
                notes.append(
                    f"Stays in {state} vary {'more' if ratio > 1 else 'less'} than a Markov chain's: their"
                    f" mean is {rounded_time(mean)} and their standard deviation"
                    f" {rounded_time(lengths.std())}. The intervals are too"
                    f" {'narrow' if ratio > 1 else 'wide'}, and a lognormal or Weibull time may suit better."
                )
    return notes
