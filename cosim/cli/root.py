"""The `cosim` command itself: its help and its options."""

from typing import Annotated

import typer


def _show_version(wanted: bool) -> None:
    if wanted:
        from cosim.base.versions import versions

        print(f"cosim {versions()['plant-cosim']}")
        raise typer.Exit


def command(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Simulate a plant with its faulty instruments, maintenance, SCADA links and controllers.

    Start with `cosim list`, which shows the bundled examples, and then `cosim run NAME`.
    """
