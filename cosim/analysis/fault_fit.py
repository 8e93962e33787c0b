"""From a sensor's history to the `faults` of a scenario."""

import textwrap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cosim.analysis.data import Data, number_columns, rounded_time
from cosim.analysis.magnitudes import NO_EFFECT, measure
from cosim.analysis.markov import Tally, estimates
from cosim.analysis.stays import History, cautions, find_stays, read_history, state_name
from cosim.analysis.totals import Totals
from cosim.base.durations import Period
from cosim.base.errors import InputError, Problem, suggest
from cosim.base.wording import listed
from cosim.instruments.faults import Faults
from cosim.instruments.modes import KINDS, Mode, is_complete
from cosim.kernel.assets import NO_FAULTS, OK
from cosim.results.result import Result
from cosim.scenario.yaml_text import as_yaml

_FEW = 5


@dataclass(frozen=True, eq=False, repr=False)
class FaultFit:
    """A fitted fault model. As text, it is the `faults` block in YAML, below its figures as comments."""

    faults: dict[str, Any]
    """The value for a sensor's, actuator's or asset's `faults`."""
    states: pd.DataFrame
    """For each state: how many stays `ended`, the `observed` share of the time, the chain's stationary
    `share`, and the mean `stay` in seconds. `_low` and `_high` are the ends of 95 % intervals."""
    transitions: pd.DataFrame
    """For each `from` and `to`: the `count`, and the `probability` per step or the mean `time` until it."""
    notes: tuple[str, ...]
    """What was assumed or left out, and what makes the figures doubtful."""

    def __repr__(self) -> str:
        return "\n".join([*_comments(self.states), *_comments(self.transitions), *_block(self.faults)])


def fit_faults(
    table: "Data | Result | History | None" = None,
    column: str | None = None,
    *,
    labels: Mapping[Any, str] | None = None,
    max_gap: object = None,
    reading: str | None = None,
    reference: str | None = None,
    stays: Mapping[str, object] | None = None,
    shares: Mapping[str, float] | None = None,
    counts: Mapping[str, float] | None = None,
    duration: object = None,
    step: object = None,
    modes: Mapping[str, Mapping[str, Any]] | None = None,
    repairs: bool = True,
    **options: Any,
) -> FaultFit:
    """Fit a Markov chain of faults to a labelled history, or to its totals.

    From a table: `column` holds the labels, or names a component of a run. `labels` gives the state of each
    label that is not a state's name; `""` is an empty cell, and the state `unknown` leaves rows out. So does
    more than `max_gap` between rows. The columns `reading` and `reference` give the faults' magnitudes.
    `options` are those of `read_table`.

    Without a table: each state but `ok` has its mean in `stays`, and an entry in `shares` or `counts`.
    `duration` is the history's length. With a `step`, times may be written as `251 steps`.

    `modes` gives magnitudes as in a scenario. Without `repairs`, the block leaves it to maintenance policies
    to calibrate and to end the faults.
    """
    totals = _given(stays=stays, shares=shares, counts=counts, duration=duration, step=step)
    about_table = _given(column=column, labels=labels, max_gap=max_gap, reading=reading, reference=reference)
    notes: list[str] = []
    episodes = pair = None
    if table is None:
        if stray := [*about_table, *options]:
            raise InputError(Problem("this is for a table, and there is none. Give one.", (stray[0],)))
        tally = Totals.parse(totals).tally()
    else:
        if totals:
            hint = " For a table without times, set the option every." * ("step" in totals)
            raise InputError(Problem(f"this is for fitting without a table. Drop it.{hint}", (*totals,)[:1]))
        if (reading is None) != (reference is None):
            raise InputError("magnitudes come from `reading` and `reference` together. Give both.")
        history = read_history(table, options)
        tally, episodes = find_stays(history, column, labels or {}, max_gap, notes)
        notes += cautions(tally, episodes)
        if reading and reference:
            names = [number_columns(history.table, name)[0] for name in (reading, reference)]
            pair = history.table.data[names]
    states, transitions = estimates(tally)
    faults = _chain(tally, transitions, repairs, notes)
    entered = {state for row in faults["transitions"].values() for state in row} | {*faults["transitions"]}
    found = _modes(tally, modes or {}, episodes, pair, notes)
    if found := {state: mode for state, mode in found.items() if mode and (state in entered or not repairs)}:
        faults["modes"] = found
    Faults.parse(faults)
    return FaultFit(faults, states, transitions, (*notes, *_doubts(tally)))


def _given(**arguments: object) -> dict[str, object]:
    return {name: value for name, value in arguments.items() if value not in (None, {})}


def _chain(tally: Tally, transitions: pd.DataFrame, repairs: bool, notes: list[str]) -> dict[str, Any]:
    rows: dict[str, dict[str, Any]] = {}
    sizes = transitions["probability" if tally.step else "time"]
    for (source, target), size in zip(transitions.index, sizes, strict=True):
        if repairs or (target not in NO_FAULTS and (source == OK or source not in NO_FAULTS)):
            value = float(f"{size:.4g}") if tally.step else {"exponential": rounded_time(size)}
            rows.setdefault(source, {})[target] = value
        elif target not in NO_FAULTS:
            ways = tally.changes[tally.states.index(source)]
            chance = ways[tally.states.index(target)] / ways.sum()
            notes.append(f"For the policy that does the {source}, add leaves: {{{target}: {chance:.3g}}}.")
    if not tally.step:
        return {"transitions": rows}
    for row in rows.values():
        if (excess := sum(row.values()) - 1) > 0:  # from rounding, in a state that is always left at once
            largest = max(row, key=row.__getitem__)
            row[largest] = round(row[largest] - excess, 12)
    return {"step": str(Period.parse(tally.step)), "transitions": rows}


def _modes(
    tally: Tally,
    given: Mapping[str, Mapping[str, Any]],
    episodes: pd.DataFrame | None,
    pair: pd.DataFrame | None,
    notes: list[str],
) -> dict[str, dict[str, Any]]:
    """Each state's magnitudes: those that are given, or else measured, or else stand-ins."""
    modes: dict[str, dict[str, Any]] = {state: {} for state in tally.states[1:]}
    for label, mode in given.items():
        if (state := state_name(label)) not in modes:
            raise InputError(
                Problem(f"the history has no such fault.{suggest(state, modes)}", ("modes", label))
            )
        try:
            modes[state] = Mode.parse(mode).document()
        except InputError as error:
            raise InputError(*(problem.under("modes", label) for problem in error.problems)) from None
    if unnamed := [state for state, mode in modes.items() if state not in KINDS and "like" not in mode]:
        notes.append(
            f"Assumed that there is no signal in {listed(unnamed)}. The option labels says which state a"
            " label stands for, and the option modes what a state is `like`."
        )
    for state, mode in modes.items():
        if state in unnamed:
            mode["like"] = "no_signal"
        kind = mode.get("like") or state
        if episodes is not None and pair is not None and mode.keys() <= {"like"}:
            mode |= measure(kind, episodes[episodes["state"] == state], pair)
        if not is_complete(kind, mode):
            mode |= NO_EFFECT[kind] | mode
            notes.append(
                f"The {KINDS[kind].needs[0]} of {state} is a stand-in that has no effect. Put in its size, or"
                " measure it with the option reading and the option reference."
            )
    return modes


def _doubts(tally: Tally) -> Iterator[str]:
    if trapped := tally.trapped():
        yield f"No way back to ok was seen from {listed(trapped)}, so the chain has no stationary shares."
    ended = dict(zip(tally.states, tally.changes.sum(axis=1), strict=True))
    if not tally.counted:
        yield "The intervals need the history's length. Give it with the option duration."
    elif rare := [state for state, count in ended.items() if 0 < count < _FEW]:
        yield f"Fewer than {_FEW} stays ended in {listed(rare)}, which gives only rough figures."


def _comments(frame: pd.DataFrame) -> list[str]:
    """A table of estimates, each with its interval in one column."""
    shown = frame.index.to_frame()
    for name in (name for name in frame.columns if not name.endswith(("_low", "_high"))):
        spell = rounded_time if name in ("stay", "time") else _number
        shown[{"stay": "mean stay", "time": "mean time"}.get(name, name)] = frame[name].map(spell)
        if f"{name}_low" in frame and frame[f"{name}_low"].notna().any():
            ends = frame[f"{name}_low"].map(spell) + " to " + frame[f"{name}_high"].map(spell)
            shown.insert(shown.shape[1], "95 % interval", ends.where(frame[name].notna(), "-"), True)
    rows = [list(shown.columns), *shown.to_numpy().tolist()]
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return [*(f"# {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in rows), "#"]


def _number(value: float) -> str:
    return "-" if value != value else f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def _block(faults: Mapping[str, Any]) -> Iterator[str]:
    yield "faults:"
    for key, value in faults.items():
        if isinstance(value, dict) and value:
            lines = "\n".join(f"{state}: {as_yaml(item)}" for state, item in value.items())
            yield f"  {key}:\n{textwrap.indent(lines, '    ')}"
        else:
            yield f"  {key}: {as_yaml(value)}"
