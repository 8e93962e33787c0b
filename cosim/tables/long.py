"""Long tables, which have a row for each sample of each tag."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cosim.base.wording import counted, listed
from cosim.tables import roles
from cosim.tables.cells import Kind, kind
from cosim.tables.grid import Grid, Integers, as_mask, matches, sample, trimmed
from cosim.tables.names import folded, tidy
from cosim.tables.options import TableOptions


@dataclass
class Long:
    """The columns of a long table that hold tags and values."""

    tag: str
    value: str


def stack_pairs(grid: Grid, dated: list[str]) -> None:
    """Make a long table of one in which each signal follows a time column of its own, as trend exports do."""
    names = list(grid.columns)
    signals = names[1::2]
    if len(dated) < 2 or dated != names[::2] or len(signals) != len(dated):
        return
    grid.notes.append(f"Each of {listed(signals)} takes its times from the column before it.")
    rows = len(grid.lines)
    parts = {
        "time": [trimmed(grid.columns[name]) for name in dated],
        "value": [trimmed(grid.columns[name]) for name in signals],
        "tag": [pa.repeat(name, rows) for name in signals],
        "unit": [pa.repeat(pa.scalar(grid.units.get(name), pa.string()), rows) for name in signals],
    }
    grid.columns = {name: pa.chunked_array(columns) for name, columns in parts.items()}
    grid.lines, grid.units = np.tile(grid.lines, len(signals)), {}
    grid.keep(as_mask(grid.columns["time"].is_valid()) | as_mask(grid.columns["value"].is_valid()))


def find_long(grid: Grid, times: list[str], options: TableOptions) -> Long | None:
    """The tag and value columns, if the options name them or the table's names or shape show them."""
    rest = [name for name in grid.columns if name not in times]
    tag = grid.find(options.tag_column) if options.tag_column is not None else _named(rest, roles.TAG)
    value = grid.find(options.value_column) if options.value_column is not None else _named(rest, roles.VALUE)
    if options.tag_column is None and options.value_column is None:
        tag = _named(rest, roles.TAG | roles.PERHAPS_TAG) if tag is None and value else tag
        if tag and value and (_holds_words(grid, tag) or roles.plain(tag).startswith("tag")):
            return Long(tag, value) if times else None
        return _by_shape(grid, rest, times)
    others = [name for name in rest if name not in (tag, value)]
    if (tag is None or value is None) and len(others) == 1:
        tag, value = tag or others[0], value or others[0]
    if tag is None or value is None or len({tag, value, *times}) < 2 + len(times):
        grid.refuse(
            "a long table needs the options tag_column and value_column, naming two columns besides time."
        )
    return Long(tag, value)


def _named(names: list[str], role: set[str]) -> str | None:
    return next((name for name in names if roles.plain(name) in role), None)


def _holds_words(grid: Grid, name: str) -> bool:
    cells = sample(grid.columns[name])
    return 2 * sum(kind(cell) is Kind.WORD for cell in cells) > len(cells)


def _by_shape(grid: Grid, rest: list[str], times: list[str]) -> Long | None:
    """A column of words and one of numbers make a long table if each time comes with several of the words."""
    words = [name for name in rest if _holds_words(grid, name)] if times and len(rest) == 2 else []
    if len(words) != 1:
        return None
    stamps = pc.binary_join_element_wise(*(trimmed(grid.columns[name]) for name in times), " ")
    pairs = pc.binary_join_element_wise(stamps, trimmed(grid.columns[words[0]]), " ")
    if len(pairs.unique()) < max(1.5 * len(stamps.unique()), 2 * len(grid.columns[words[0]].unique())):
        return None
    long = Long(words[0], next(name for name in rest if name not in words))
    grid.notes.append(
        f"Read as a long table, with tags in the column '{long.tag}' and values in '{long.value}'."
    )
    return long


def rows_by_tag(grid: Grid, long: Long) -> dict[str, Integers]:
    """Each tag's rows. Tags that differ only in case or spaces are one, spelled as it first is."""
    encoded = trimmed(grid.columns[long.tag]).combine_chunks().dictionary_encode()
    spellings = [tidy(tag) for tag in encoded.dictionary.to_pylist()]
    grid.check_size(0, len(spellings))
    first = {folded(tag): code for code, tag in reversed(list(enumerate(spellings)))}
    codes = np.array([*(first[folded(tag)] for tag in spellings), -1])[
        np.asarray(encoded.indices.fill_null(-1))
    ]
    if merged := [tag for tag in spellings if tag != spellings[first[folded(tag)]]]:
        grid.notes.append(f"Merged {listed(merged)} with tags that differ only in letter case.")
    if (codes < 0).all():
        grid.refuse(f"the column '{long.tag}' holds no tags. Set tag_column to the one that does.")
    if (codes < 0).any():
        grid.notes.append(
            f"Dropped {counted((codes < 0).sum(), 'row')} with no tag, from {grid.place(codes.argmin())}."
        )
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)
    return {spellings[codes[rows[0]]]: rows for rows in groups if codes[rows[0]] >= 0}


def apply_side_columns(grid: Grid, long: Long, times: list[str], tags: dict[str, Integers]) -> dict[str, str]:
    """Blank the values whose quality is bad, and return each tag's unit."""
    rest = [name for name in grid.columns if name not in (long.tag, long.value, *times)]
    unit, quality = _named(rest, roles.UNIT), _named(rest, roles.QUALITY)
    if quality and not _holds_words(grid, quality) and sample(grid.columns[quality]):
        quality = None  # codes mean different things in different historians
    if unused := [name for name in rest if name not in (unit, quality)]:
        grid.notes.append(f"Left out {listed(unused)}: a long table gives only its tags' values.")
    if quality:
        values = grid.columns[long.value]
        bad = "false" if roles.plain(quality) == "good" else "(?:bad|schlecht|mauvais).*"
        is_bad = matches(trimmed(grid.columns[quality]), f"(?i){bad}") & as_mask(values.is_valid())
        if is_bad.any():
            grid.columns[long.value] = pc.if_else(is_bad, None, values)
            grid.notes.append(
                f"Read {counted(is_bad.sum(), 'value')} as missing where '{quality}' is bad, first on"
                f" {grid.place(is_bad.argmax())}."
            )
    if unit is None:
        return dict.fromkeys(tags, grid.units[long.value]) if long.value in grid.units else {}
    cells = trimmed(grid.columns[unit]).combine_chunks()
    units = {tag: cells.take(rows).drop_null().unique().to_pylist() for tag, rows in tags.items()}
    if mixed := [tag for tag, found in units.items() if len(found) > 1]:
        grid.notes.append(f"The unit of {listed(mixed)} changes within the file; values are not converted.")
    return {tag: found[0] for tag, found in units.items() if len(found) == 1}
