"""Reading source text (scenarios, studies, Modelica) however the user's editor saved it."""

import codecs
from pathlib import Path

from cosim.base.errors import InputError, Problem

MAX_BYTES = 16 * 2**20

# UTF-32 comes first, since its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes show, by a byte-order mark or by UTF-16's zero bytes."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:200:2], head[1:200:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None


def shown(path: Path) -> str:
    """A path as messages show it: relative to the working folder where it lies below that."""
    try:
        return str(path.relative_to(Path.cwd()))
    except ValueError:
        return str(path)


def read_text(path: Path) -> str:
    """The file's text with `\\n` line ends. Text that is not Unicode is read as Windows-1252."""
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(Problem(f"cannot read the file: {error.strerror}.", file=shown(path))) from None
    if len(data) > MAX_BYTES:
        message = f"the file is larger than {MAX_BYTES // 2**20} MiB. Move long series into a table file."
        raise InputError(Problem(message, file=shown(path)))
    marked = marked_encoding(data)
    if not marked and (line := _stray_byte_line(data)):
        message = "the file is UTF-8, but for a character on this line. Type it again, and save as UTF-8."
        raise InputError(Problem(message, file=shown(path), line=line))
    for encoding in [marked] if marked else ["utf-8", "cp1252"]:
        try:
            return data.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeDecodeError:
            continue
    raise InputError(Problem("this is not text in a known encoding. Save it as UTF-8.", file=shown(path)))


def _stray_byte_line(data: bytes) -> int | None:
    """Where text that is mostly UTF-8 is not. Read as Windows-1252, all its other accents would be wrong."""
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        sound = data.decode("utf-8", "ignore")
        if len(sound) - len(sound.encode("ascii", "ignore")) >= len(data) - len(sound.encode()):
            return data.count(b"\n", 0, error.start) + 1
    return None
