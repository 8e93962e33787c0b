"""Writing a file so that it appears whole, or not at all."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

DRAFT = ".draft"
"""The suffix of a file that is being written."""


@contextmanager
def drafting(path: Path, draft: Path | None = None) -> Iterator[Path]:
    """A file to write, which then takes the place of `path`. By default it lies beside that."""
    draft = draft or path.with_name(path.name + DRAFT)
    try:
        yield draft
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def write_json(path: Path, data: dict[str, Any]) -> None:
    with drafting(path) as draft:
        draft.write_text(json.dumps(data, indent=2, ensure_ascii=False, allow_nan=False) + "\n", "utf-8")
