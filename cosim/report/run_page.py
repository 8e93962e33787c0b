"""A run's report: its KPIs, signals, timeline, wiring and events."""

import math
from collections.abc import Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

import pandas as pd

from cosim.base.wording import counted
from cosim.kernel.assets import OK
from cosim.report.diagram import diagram
from cosim.report.markup import Content, Html, left_out, note, table, tag
from cosim.report.page import Page, cautions, folded, provenance
from cosim.report.run_figures import MOST_BARS, RunFigures
from cosim.report.wording import clipped, clock, number, span
from cosim.results.result import Result
from cosim.study.cases import written

MOST_KPIS = 60
MOST_ROWS = 300
MOST_EVENTS = 1000
MOST_NODES, MOST_WIRES = 60, 200
MOST_KEYS = 24


def run_page(result: Result) -> str:
    info, figures = result.info, RunFigures(result)
    page = Page("run", info)
    page.section("KPIs", _kpis(result))
    page.section("Signals", _signals(page, figures, result.arrow("signals").num_rows))
    page.section("Timeline", _timeline(page, figures))
    page.section("Wiring", _wiring(info))
    page.section("Events", _events(result.events))
    page.section("Set-up", tag("div.card", _components(info), provenance(info)))
    facts = [f"{span(figures.end)} simulated", counted(len(info["scenario"]["components"]), "component")]
    facts += [f"seed {info['seed']}"] + [f"replicate {info['replicate']}"] * bool(info["replicate"])
    return page.html(info["scenario"].get("description", ""), facts, cautions(shortfalls(info)))


def shortfalls(info: Mapping[str, Any]) -> Iterator[str]:
    """Why the run tells less than it was meant to."""
    if "reached" not in info:
        yield "This run is still going, or was killed. This is what it had stored, and there are no KPIs."
    elif info["status"] != "done":
        ended = "failed" if info["status"] == "failed" else "was interrupted"
        reached = f"{span(info['reached'])} of {span(info['duration'])}"
        yield f"This run {ended} after {reached}. Its KPIs cover only that time."
    if error := info.get("error"):
        yield error


def _kpis(result: Result) -> Iterator[Content]:
    def tile(name: str, value: float, unit: str) -> Html:
        long = unit == "s" and 180 <= value < math.inf
        text, unit = span(value).split() if long else (number(value), "" if math.isnan(value) else unit)
        size = tag("dd", text, " ", tag("small", clipped(unit, 30) if unit != "1" else ""), title=repr(value))
        return tag("div.card", tag("dt", clipped(name, 100)), size)

    if kpis := result.arrow("kpis").to_pylist():
        yield tag("dl.tiles", (tile(**kpi) for kpi in kpis[:MOST_KPIS]))
        yield left_out(len(kpis), MOST_KPIS, "KPIs", "kpis.parquet has them all.")


def _signals(page: Page, figures: RunFigures, rows: int) -> Iterator[Content]:
    if not figures.panels:
        yield note("No numeric signal was recorded.")
        return
    shaded = figures.key([lane for panel in figures.panels for lane in figures.shaded(panel)])
    states = [(state, colour) for state, colour in shaded.items() if state != OK][:MOST_KEYS]
    key = (tag("span.key", tag("i", style=f"background: {c}"), clipped(state, 30)) for state, c in states)
    yield note("Drag to zoom every panel, and double-click to go back. ", "Shaded: " * bool(states), key)
    stacks = (figures.stack([figures.strip(panel)]) for panel in figures.panels)
    yield tag("div.card", (page.figure(stack, "timed") for stack in stacks))
    yield left_out(len(figures.numeric), figures.lines, "signals", "In Python, result.plot(names) draws any.")
    if rows > figures.most_points:
        yield note(
            f"Each line is thinned from {rows:,} rows to at most {figures.most_points:,} points, with its "
            "peaks and gaps kept. signals.parquet has every row."
        )


def _timeline(page: Page, figures: RunFigures) -> Iterator[Content]:
    if not figures.lanes:
        return
    yield tag("div.card", page.figure(figures.stack([figures.timeline()]), "timed"))
    yield left_out(len(figures.all_lanes), len(figures.lanes), "lanes", "events.parquet has every change.")
    if any(len(lane.stays) > MOST_BARS for lane in figures.lanes):
        yield note(
            f"Where a lane has more than {MOST_BARS} stays, neighbouring ones are joined in a bar, which is "
            "paler the less of it they fill. Such lanes are not shaded behind the signals."
        )


def _wiring(info: Mapping[str, Any]) -> Iterator[Content]:
    types = {name: str(each.get("type", "python")) for name, each in info["scenario"]["components"].items()}
    signals = [
        (signal, reader)
        for signal, reader in info["wiring"]["signals"]
        if reader in types and signal.partition(".")[0] in types
    ]
    wires = {(signal.partition(".")[0], reader) for signal, reader in signals}
    wired = {name for wire in wires for name in wire}
    parts: list[Content] = []
    if len(wired) > MOST_NODES or len(wires) > MOST_WIRES:
        yield note(f"{len(wired):,} components and {len(wires):,} connections are too many to draw.")
    elif wires:
        parts.append(tag("div.scroll", diagram(types, signals)))
    for summary, headers, pairs in (
        ("Who reads which signal", ["signal", "is read by"], signals),
        ("Who works on or uses whom", ["component", "works on or uses"], info["wiring"]["services"]),
    ):
        others: dict[str, list[str]] = {}
        for first, second in pairs:
            others.setdefault(first, []).append(second)
        rows = [(clipped(first), clipped(", ".join(rest))) for first, rest in others.items()]
        more = left_out(len(rows), MOST_ROWS, "rows", "run.json has them all.")
        parts += [folded(summary, table(headers, rows[:MOST_ROWS]), more)] * bool(rows)
    yield tag("div.card", parts) if parts else None


def _events(events: pd.DataFrame) -> Iterator[Content]:
    if events.empty:
        yield note("Nothing was logged.")
        return
    half = MOST_EVENTS // 2
    shown = pd.concat([events.head(half), events.tail(half)]) if len(events) > MOST_EVENTS else events
    decimals = 0 if not (shown["time"] % 1).any() else 3 if shown["time"].max() >= 1 else 9
    rows = (
        (clock(time, decimals), *(clipped(text) for text in texts))
        for time, *texts in shown.fillna("").itertuples(index=False)
    )
    sizes = events.groupby(["component", "event"]).size().nlargest(MOST_ROWS).sort_index().reset_index()
    counts = ((clipped(who), clipped(what), f"{n:,}") for who, what, n in sizes.itertuples(index=False))
    search = f'<input type="search" aria-label="Filter" placeholder="Filter {counted(len(shown), "event")}">'
    yield tag(
        "div.card.log",
        Html(search),
        table(["time", "component", "event", "detail"], rows, numeric=[0]),
        folded("The commonest events", table(["component", "event", "count"], counts, numeric=[2])),
    )
    where = f"These are the first and the last {half}, and events.parquet has them all."
    yield left_out(len(events), len(shown), "events", where)


def _components(info: Mapping[str, Any]) -> Html:
    def unplaced(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: unplaced(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(unplaced, value))
        is_path = isinstance(value, str) and value.startswith(tuple(info["hashes"]))
        return PureWindowsPath(value).name if is_path else value

    def row(name: str, settings: Mapping[str, Any]) -> tuple[Content, ...]:
        rest = written(unplaced({key: value for key, value in settings.items() if key != "type"}))
        return clipped(name), clipped(str(settings.get("type", ""))), tag("code", clipped(rest[1:-1]))

    components = list(info["scenario"]["components"].items())
    return folded(
        "Components",
        table(["name", "type", "settings"], (row(*each) for each in components[:MOST_ROWS])),
        left_out(len(components), MOST_ROWS, "components", "run.json has them all."),
    )
