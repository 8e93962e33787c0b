"""How a text file is written: its encoding, and what separates its cells."""

import csv
import re
from collections.abc import Iterable, Iterator

from cosim.base.text import marked_encoding
from cosim.tables.cells import Kind, is_number, kind
from cosim.tables.grid import Grid

SEPARATORS = ("\t", ";", "|", ",", " ")

# Between blanks, a date and its time of day stay together, as do their two names, and a name and its unit.
_TOKEN = re.compile(
    r'"(?:[^"]|"")*"|\d+[-/.]\w+[-/.]\d+ +\d+:\d\S*(?: [AP]M\b)?'
    r"|(?i:date +time\b)|[^\s\[(]+ [\[(][^\s\])]+[\])]|\S+"
)
_NOT_ONLY_NUMBERS = re.compile(r"[^-+.,\deE\s]")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_AS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


def as_utf8(grid: Grid, data: bytes, encoding: str | None) -> bytes:
    """The file's text in UTF-8, with `\\n` line ends."""
    encoding = encoding or marked_encoding(data)
    if encoding or not data.isascii():
        data = _decoded(grid, data, encoding).removeprefix("\ufeff").encode(errors="replace")
    if len(_CONTROL.findall(data, 0, 4096)) > 2:
        grid.refuse(
            "this is not text, a workbook or Parquet. Unpack it, export it as CSV, or set the option"
            " encoding."
        )
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    data = data.rstrip(b"\0\x1a")  # left by loggers that lose power, and by DOS
    if (zero := data.find(b"\0")) >= 0:
        line = data.count(b"\n", 0, zero) + 1
        grid.notes.append(f"Ignored zero bytes in the text, from line {line}.")
        data = data.replace(b"\0", b"")
    return data


def _decoded(grid: Grid, data: bytes, encoding: str | None) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    if encoding not in (None, "utf-8-sig"):
        grid.refuse(f"this is not {encoding} text. Set the option encoding to the file's own.", line)
    grid.notes.append(
        f"Text that is not UTF-8 is read as Windows-1252, from line {line}. If names look wrong, set the"
        " option encoding."
    )
    # Byte by byte, since a UTF-8 file may have had a line added by another program.
    text = data.decode("utf-8", "surrogateescape")
    return re.sub(r"[\udc80-\udcff]+", lambda match: match[0].translate(_AS_1252), text)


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
    """The separator that leaves the most text in cells that are numbers or times."""
    if lines and (declared := re.fullmatch(r'"?sep=([\t -/:-@|])"?\s*', lines[0])):  # Excel's convention
        return declared[1]
    lines = [line.strip(" \n")[:2000] for line in lines if line.strip()]
    if _is_one_column(lines):
        return "\t"

    def score(separator: str) -> tuple[int, int]:
        rows = [cells for line in lines[-50:] for _, cells in records([line], separator) if len(cells) > 1]
        values = (cell for cells in rows for cell in cells if kind(cell) is Kind.VALUE)
        return sum(len(re.sub(r"\s", "", cell)) for cell in values), len(rows) * (separator != " ")

    return max(SEPARATORS, key=score)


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
