"""The command line: parse, call, print. Exit status: 0 done, 2 bad input, 1 failed, 130 interrupted.

This module imports next to nothing, so that Ctrl-C is handled from the first moment.
"""

import io
import os
import signal
import sys
import threading
from collections.abc import Collection
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import typer

_interrupted = threading.Event()


def application(words: Collection[str] | None = None) -> "typer.Typer":
    """All the commands. Given the `words` of a command line, only those among them are imported."""
    import typer

    from cosim.cli import catalogue, root

    app = typer.Typer(
        callback=root.command,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in catalogue.names():
        app.command(name)(catalogue.load(name) if words is None or name in words else catalogue.outline(name))
    return app


def main() -> None:
    sys.unraisablehook = _unraisable
    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) != signal.SIG_IGN]
    for number in numbers:
        signal.signal(number, _interrupt)
    try:
        try:
            _run()
        finally:
            for number in numbers:  # all that is left is Python's own shutting down
                signal.signal(number, lambda *_: os._exit(130))
    except BaseException:
        # A library that is being imported may turn an interrupt into any other error.
        if not _interrupted.is_set():
            raise
        sys.exit(130)


def _run() -> None:
    from cosim.base.errors import CosimError, InputError

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        application(sys.argv[1:])(prog_name="cosim")
    except CosimError as error:
        if not (_interrupted.is_set() and isinstance(error, InputError)):
            print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


def _interrupt(*_: object) -> None:
    _interrupted.set()
    raise KeyboardInterrupt


def _unraisable(report: "sys.UnraisableHookArgs") -> None:
    """Python drops an interrupt that lands in a finaliser or in a callback from C. Have it come again."""
    if not issubclass(report.exc_type, KeyboardInterrupt):
        sys.__unraisablehook__(report)
        return
    again = threading.Timer(0.01, signal.raise_signal, [signal.SIGTERM])
    again.daemon = True
    again.start()
