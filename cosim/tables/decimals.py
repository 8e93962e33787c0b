"""Which mark is the decimal one, and numbers from text once that is known."""

import contextlib

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from cosim.base.distributions import Floats
from cosim.base.wording import listed, quoted
from cosim.tables.cells import ANY_NUMBER, GROUPING, MINUS, NUMBER
from cosim.tables.grid import SAMPLE, Grid, is_text, matches, trimmed

OTHER_MARK = {".": ",", ",": "."}
_BATCH = 2**15


def decimal_marks(grid: Grid, option: str | None) -> dict[str, str]:
    """Each text column's decimal mark: the one that its own numbers show, or else the rest of the file's."""
    texts = {name: column for name, column in grid.columns.items() if is_text(column)}
    if option:
        return dict.fromkeys(texts, option)
    heads = {name: trimmed(column[:SAMPLE]) for name, column in texts.items()}
    # A stray '1,2' among remarks says nothing about numbers.
    numeric = [name for name, head in heads.items() if _is_numeric(head)]
    shown = {name: mark for name in numeric if (mark := _mark_shown(heads[name]))}
    if len(set(shown.values())) != 1:
        # Between commas, a point is taken for what it seems, so only quoted commas need a search.
        doubtful = "," if grid.separator == "," and not shown else "[,.]"
        marked = {name: _holding(texts[name], doubtful) for name in numeric if name not in shown}
        for name in (name for name, cells in marked.items() if len(cells)):
            if mark := _mark_shown(trimmed(_holding(texts[name], "[,.]"))):
                shown[name] = mark
        if len(set(shown.values())) != 1:
            _refuse_ambiguity(
                grid, [name for name, cells in marked.items() if len(cells) and name not in shown]
            )
    common = next(iter(shown.values())) if len(set(shown.values())) == 1 else "."
    borrowed = [name for name in numeric if name not in shown]
    if grouped := [name for name in borrowed if matches(heads[name], _doubtful(OTHER_MARK[common])).any()]:
        grid.notes.append(
            f"Read '{OTHER_MARK[common]}' as grouping thousands in {listed(grouped)}, since other columns"
            f" have the decimal mark '{common}'. If that is wrong, set the option decimal."
        )
    return {name: shown.get(name, common) for name in texts}


def _doubtful(marks: str) -> str:
    """The pattern of a number in which one of `marks` may be the decimal mark or group thousands."""
    return f"[-+{MINUS}(]?[1-9][0-9]{{0,2}}[{marks}][0-9]{{3}}[-)]?"


def _is_numeric(head: pa.ChunkedArray) -> bool:
    with_digits = matches(head, ".*[0-9].*").sum()
    return bool(2 * matches(head, ANY_NUMBER).sum() >= with_digits)


def _holding(column: pa.ChunkedArray, marks: str) -> pa.ChunkedArray:
    found = pc.match_substring(column, ",")
    return column.filter(pc.or_(found, pc.match_substring(column, ".")) if "." in marks else found)


def _mark_shown(text: pa.ChunkedArray) -> str | None:
    """The mark under which more of the cells are numbers."""
    lead = int(matches(text, NUMBER["."]).sum()) - int(matches(text, NUMBER[","]).sum())
    return None if not lead else "." if lead > 0 else ","


def _refuse_ambiguity(grid: Grid, names: list[str]) -> None:
    """Refuse 1,234 where nothing settles it; and 1.234 between semicolons, which go with decimal commas."""
    marks = ",." if grid.separator == ";" else ","
    for name in names:
        text = trimmed(grid.columns[name])
        rows = np.flatnonzero(matches(text, _doubtful(marks)))
        if len(rows):
            cell = text[rows[0]].as_py()
            grid.refuse(
                f"{quoted(cell)} in the column '{name}' is ambiguous: its mark may be a decimal mark or"
                " group thousands, and no other number shows which. Set the option decimal to ',' or '.'.",
                grid.lines[rows[0]],
            )


def plain_numbers(text: pa.ChunkedArray, mark: str) -> Floats:
    """The quick way, for plain numbers. It leaves NaN for other cells, and for those near a damaged one."""
    if mark == ".":
        with contextlib.suppress(pa.ArrowInvalid):
            return np.require(np.asarray(text.cast(pa.float64()), float), requirements="W")
    numbers = np.frombuffer(pa.allocate_buffer(8 * len(text)))  # reuses the memory of text that is done with
    numbers.fill(np.nan)
    for start in range(0, len(text), _BATCH):
        batch = pa.concat_arrays(text[start : start + _BATCH].chunks)
        with contextlib.suppress(pa.ArrowInvalid):
            numbers[start : start + _BATCH] = _likely_numbers(batch, mark).cast(pa.float64())
    return numbers


def _likely_numbers(text: pa.Array, mark: str) -> pa.Array:
    """The cells that end in a digit, with decimal points. Working on raw bytes makes it cheap."""
    data = np.frombuffer(text.buffers()[2], np.uint8)
    if data.min(initial=255) <= ord(" "):
        text = pc.ascii_trim_whitespace(text)
        data = np.frombuffer(text.buffers()[2], np.uint8)
    if not len(data):
        return pa.nulls(len(text))
    offsets = np.frombuffer(text.buffers()[1], np.int32, len(text) + 1)
    last = data.take(offsets[1:] - 1)
    is_likely = (last >= ord("0")) & (last <= ord("9")) & (offsets[1:] > offsets[:-1])
    if text.null_count:
        is_likely &= np.asarray(text.is_valid())
    if mark == ",":
        # The two marks differ in one bit. Once swapped, a point that groups thousands fails the cast.
        is_mark = ((data | 2) == ord(".")).view(np.uint8)
        data = data ^ (is_mark + is_mark)
    validity = np.packbits(is_likely, bitorder="little")
    return pa.StringArray.from_buffers(
        len(text), text.buffers()[1], pa.py_buffer(data), pa.py_buffer(validity)
    )


def any_numbers(text: pa.Array, mark: str) -> Floats:
    """The thorough way: numbers with grouped thousands, other signs or digits, or Fortran's exponents too."""
    text = pc.if_else(matches(text, "[ -~\uff01-\uff5e]+"), pc.utf8_normalize(text, "NFKC"), text)
    text = pc.if_else(matches(text, NUMBER[mark]), text, None)
    for pattern, replacement in [
        (f"[+{OTHER_MARK[mark]}{GROUPING}]", ""),
        (",", "."),
        (f"[{MINUS}]", "-"),
        ("[dD]", "e"),
        (r"^\(?(.*)[-)]$", r"-\1"),
    ]:
        text = pc.replace_substring_regex(text, pattern, replacement)
    return np.array(text.cast(pa.float64()))
