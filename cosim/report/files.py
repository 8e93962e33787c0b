"""Writing a report, in place of nothing but an earlier one."""

from os import PathLike
from pathlib import Path

from cosim.base.drafts import drafting
from cosim.base.errors import InputError, Problem
from cosim.base.text import shown
from cosim.report.run_page import run_page
from cosim.report.study_page import study_page
from cosim.results.folder import REPORT, is_our_report
from cosim.results.result import Result
from cosim.study.result import StudyResult


def write_report(result: Result | StudyResult, path: str | PathLike[str] | None = None) -> Path:
    """By default it goes into the result's folder, or else into the working folder."""
    path = (result.folder or Path()) / REPORT if path is None else Path(path)
    try:
        _refuse_if_taken(path)
        page = run_page(result) if isinstance(result, Result) else study_page(result)
        path.parent.mkdir(parents=True, exist_ok=True)
        with drafting(path.resolve()) as draft:
            draft.write_bytes(page.encode("utf-8", "replace"))
    except OSError as error:
        message = f"cannot write the report: {error.strerror}. Choose another file with --out."
        raise InputError(Problem(message, file=shown(path))) from None
    return path


def _refuse_if_taken(path: Path) -> None:
    if path.is_dir():
        message = f"this is a folder. Name a file, such as {path / REPORT}."
    elif path.exists() and not (path.is_file() and is_our_report(path)):
        message = "this file is not a report of cosim's. Move it, or choose another file with --out."
    else:
        return
    raise InputError(Problem(message, file=shown(path)))
