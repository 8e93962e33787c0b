from typing import Annotated, Any

import typer

from cosim.cli.tables import pairs, takes_table_options, tell


def _each(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=f"{text} Repeatable.")


@takes_table_options
def command(
    table: Annotated[
        str | None, typer.Argument(metavar="[TABLE]", help="A table with labels, or a run's folder.")
    ] = None,
    column: Annotated[
        str | None, typer.Option("--column", metavar="COLUMN", help="The labels, or a run's component.")
    ] = None,
    labels: Annotated[
        list[str] | None,
        _each("--label", "LABEL=STATE", "What a label means, as in 2=failure, 9=unknown, or =ok for none."),
    ] = None,
    max_gap: Annotated[
        str | None, typer.Option(metavar="DURATION", help="The longest that a label holds without a row.")
    ] = None,
    reading: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The sensor's readings, for the faults' magnitudes.")
    ] = None,
    reference: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="What the sensor should have read.")
    ] = None,
    stays: Annotated[
        list[str] | None,
        _each("--stay", "STATE=DURATION", "Without a table: a mean stay, as in failure=2.6d or =251steps."),
    ] = None,
    shares: Annotated[
        list[str] | None, _each("--share", "STATE=SHARE", "That state's share of the time.")
    ] = None,
    counts: Annotated[
        list[str] | None, _each("--count", "STATE=N", "Or how often that state occurred.")
    ] = None,
    duration: Annotated[
        str | None, typer.Option("--duration", metavar="DURATION", help="The length of that history.")
    ] = None,
    step: Annotated[
        str | None, typer.Option(metavar="DURATION", help="Give that chain as probabilities per this step.")
    ] = None,
    modes: Annotated[
        list[str] | None, _each("--mode", "STATE=YAML", "A state's magnitudes, as in 'shift={bias: 0.5}'.")
    ] = None,
    repairs: Annotated[
        bool, typer.Option(help="Whether the block also ends faults and calibrates, or policies will.")
    ] = True,
    *,
    options: dict[str, Any],
) -> None:
    """Turn a sensor's history into a `faults:` block, from its labels or from its totals."""
    from cosim.analysis.fault_fit import fit_faults
    from cosim.analysis.stays import read_history

    history = read_history(table, options) if table else None
    tell(history.table.notes if history else ())
    fit = fit_faults(
        history,
        column,
        labels=pairs("--label", labels),
        max_gap=max_gap,
        reading=reading,
        reference=reference,
        stays=pairs("--stay", stays),
        shares=pairs("--share", shares, as_yaml=True),
        counts=pairs("--count", counts, as_yaml=True),
        duration=duration,
        step=step,
        modes=pairs("--mode", modes, as_yaml=True),
        repairs=repairs,
        **({} if history else options),
    )
    tell(fit.notes)
    print(fit)
