"""Tables and progress on the terminal. Users' text is never read as markup."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from cosim.base.wording import printable


def cell(value: object) -> str:
    """A value as a table shows it."""
    text = f"{value:.6g}" if isinstance(value, float) else "" if value is None else str(value)
    return printable(text)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print the rows, if there are any, and an empty line. Columns of numbers are aligned to the right."""
    if not (rows := list(rows)):
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, header in enumerate(headers):
        numeric = all(isinstance(row[index], int | float | None) for row in rows)
        table.add_column(
            Text(header), justify="right" if numeric else "left", overflow="fold", no_wrap=not index
        )
    for row in rows:
        table.add_row(*(Text(cell(value)) for value in row))
    console = Console()
    Console(width=console.width if console.is_terminal else 10_000).print(table, Text(), sep="")


@contextmanager
def progress(label: str, read: Callable[[], tuple[float, float]]) -> Iterator[None]:
    """On a terminal, show a bar with the time left while this block runs. `read` gives (done, total)."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield
        return
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
    )
    finished = threading.Event()
    with Progress(
        *columns, console=console, transient=True, auto_refresh=False, redirect_stdout=False
    ) as bar:
        task = bar.add_task(label)

        def refresh() -> None:
            while not finished.wait(0.2):
                done, total = read()
                bar.update(task, completed=done, total=total, refresh=True)

        thread = threading.Thread(target=refresh, daemon=True)
        thread.start()
        try:
            yield
        finally:
            finished.set()
            thread.join()
