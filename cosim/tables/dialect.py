"""How a text file is written: its encoding, and what separates its cells."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator

import numpy as np

from cosim.base.text import marked_encoding
from cosim.tables.cells import FAILURES, Kind, is_number, kind
from cosim.tables.grid import Grid

SEPARATORS = ("\t", ";", "|", ",", " ")

# Between blanks, a date and its time of day stay together, as do their two names, a name and its unit,
# and the words of `I/O Timeout`.
_TOKEN = re.compile(
    r'"(?:[^"]|"")*"|\d+[-/.]\w+[-/.]\d+ +\d+:\d\S*(?: [AP]M\b)?'
    r"|(?i:date +time\b)|[^\s\[(]+ [\[(][^\s\])]+[\])]"
    rf"|(?i:{'|'.join(sorted(words for words in FAILURES if ' ' in words))})(?!\S)|\S+"
)
_NOT_ONLY_NUMBERS = re.compile(r"[^-+.,\deE\s]")
_PIECE = 2**16
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_AS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def as_utf8(grid: Grid, data: bytes, encoding: str | None) -> bytes:
    """The file's text in UTF-8, with `\\n` line ends."""
    encoding = encoding or marked_encoding(data)
    if encoding not in (None, "utf-8-sig"):
        data = _transcoded(grid, data, str(encoding))
    if len(_CONTROL.findall(data, 0, 4096)) > 2:
        grid.refuse(
            "this is not text, a workbook or Parquet. Unpack it, export it as CSV, or set the option"
            " encoding."
        )
    if b"\r" in data or not data.isascii():
        data = b"".join(_mended_pieces(grid, data.removeprefix(codecs.BOM_UTF8)))
    data = data.rstrip(b"\0\x1a")  # left by loggers that lose power, and by DOS
    if (zero := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, zero) + 1
        grid.notes.append(f"Ignored zero bytes in the text, from line {line}.")
        data = data.replace(b"\0", b"")
    return data


def _transcoded(grid: Grid, data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        grid.refuse(f"this is not {encoding} text. Set the option encoding to the file's own.", line)


def _mended_pieces(grid: Grid, data: bytes) -> Iterator[bytes]:
    """The text a few lines at a time, so that a degree sign in the header does not slow the rest."""
    start, is_noted = 0, False
    while start < len(data):
        end = data.find(b"\n", start + _PIECE) + 1 or len(data)
        piece = data[start:end]
        try:
            piece.decode()
        except UnicodeDecodeError as error:
            if not is_noted:
                line, is_noted = len(data[: start + error.end].splitlines()), True
                grid.notes.append(
                    f"Text that is not UTF-8 is read as Windows-1252, from line {line}. If names look wrong,"
                    " set the option encoding."
                )
            # Byte by byte, since another program may have added a line to a UTF-8 file.
            piece = piece.decode("utf-8", "surrogateescape").translate(_AS_1252).encode()
        yield _with_plain_line_ends(piece)
        start = end


def _with_plain_line_ends(text: bytes) -> bytes:
    codes = np.frombuffer(text + b" ", np.uint8)
    if (codes[np.flatnonzero(codes == ord("\r")) + 1] != ord("\n")).any():
        return text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.replace(b"\r", b"")  # several times quicker


def tokens(line: str) -> list[str]:
    """The cells of a line in which blanks separate them, each with its quotes."""
    if not _NOT_ONLY_NUMBERS.search(line):
        return line.split()
    return _TOKEN.findall(re.sub(r"^#\s+", "#", line))


def records(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each record's first line, counting from 1, and its cells."""
    if separator == " ":
        lines, separator = ("\t".join(tokens(line)) for line in lines), "\t"
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    line = 1
    for cells in reader:
        yield line, cells
        line = reader.line_num + 1


def find_separator(lines: list[str]) -> str:
    """The separator that, on most lines, leaves the most text in cells that are numbers or times."""
    if lines and (declared := re.fullmatch(r'"?sep=([\t -/:-@|])"?\s*', lines[0])):  # Excel's convention
        return declared[1]
    lines = [line.strip(" \n")[:2000] for line in lines if line.strip()]
    if _is_one_column(lines):
        return "\t"
    votes = dict.fromkeys(SEPARATORS, 0)
    for weight, line in enumerate(lines[-50:], 1):  # titles come first, and so count least
        sizes = {separator: _size_of_values(line, separator) for separator in SEPARATORS}
        if sizes[" "] <= sizes["\t"]:
            del sizes[" "]  # a tab is a blank too
        for separator, size in sizes.items():
            votes[separator] += weight * (0 < size == max(sizes.values()))

    def score(separator: str) -> tuple[int, int]:
        return votes[separator], sum(separator in line for line in lines[-50:]) * (separator != " ")

    best = max(SEPARATORS, key=score)
    # Blanks can find values inside cells that are not understood, so a header that matches the data prevails.
    return next((other for other in SEPARATORS[:-1] if best == " " and _matches_header(lines, other)), best)


def _size_of_values(line: str, separator: str) -> int:
    if separator not in line and separator != " ":
        return 0
    rows = (cells for _, cells in records([line], separator) if len(cells) > 1)
    return sum(len("".join(cell.split())) for cells in rows for cell in cells if kind(cell) is Kind.VALUE)


def _matches_header(lines: list[str], separator: str) -> bool:
    counts = {line.count(separator) for line in lines}
    return (
        len(counts) == 1
        and 0 not in counts
        and all(kind(cell) is Kind.WORD for cell in lines[0].split(separator))
        and all(kind(cell.strip('"')) is not Kind.VALUE for cell in tokens(lines[0])[:1])
    )


def _is_one_column(lines: list[str]) -> bool:
    """Whether one name stands above single values, such as `1,5`, which a comma would split in two."""
    first = next((index for index, line in enumerate(lines) if kind(line) is Kind.VALUE), 0)
    if not first or re.search(r"[\t;|,]", lines[first - 1]):
        return False
    values = [line for line in lines[first:] if re.search(r"\d", line)]
    return all(kind(line) is Kind.VALUE and not _may_be_several(line) for line in values)


def _may_be_several(value: str) -> bool:
    """Whether what looks like one value may be several cells, as `1 234` and `08:30:00,5` may."""
    return bool(re.fullmatch(r"[\d ,.-]+ [\d,.-]+", value)) or ("," in value and not is_number(value))
