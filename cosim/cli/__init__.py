"""The command line: parse, call, print. Exit status: 0 done, 2 bad input, 1 failed, 130 interrupted."""

import io
import pkgutil
import signal
import sys
from importlib import import_module
from typing import Annotated

import typer

from cosim.base.errors import CosimError, InputError
from cosim.cli import commands

_FIRST = ("run", "study", "report", "check", "list", "new", "build", "inspect")


def _show_version(wanted: bool) -> None:
    if wanted:
        from cosim.base.versions import versions

        print(f"cosim {versions()['plant-cosim']}")
        raise typer.Exit


def _cosim(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Simulate a plant with its faulty instruments, maintenance, SCADA links and controllers.

    Start with: cosim run quadtank/demo
    """


def application() -> typer.Typer:
    app = typer.Typer(
        callback=_cosim,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    names = {module.name for module in pkgutil.iter_modules(commands.__path__)}
    for name in [*(name for name in _FIRST if name in names), *sorted(names.difference(_FIRST))]:
        app.command(name.replace("_", "-"))(import_module(f"{commands.__name__}.{name}").command)
    return app


def main() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        application()(prog_name="cosim")
    except CosimError as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
