"""What all figures share. A figure is plain data, as plotly takes it."""

from typing import Any

from cosim.report.wording import clipped

Figure = dict[str, Any]

INK, MUTED, RULE = "#17212f", "#5d6b7e", "#e6eaf0"
BLUE, GREEN, AMBER, RED, GREY = "#2563c9", "#0c8a5f", "#f0a81c", "#d93a3a", "#8793a4"
PALETTE = (BLUE, "#e0701a", GREEN, "#8b4fc9", "#0f9bb0", "#cf3f83", "#8a6d1d", MUTED)
FONT = 'Inter, -apple-system, "Segoe UI", Roboto, Helvetica, Arial, sans-serif'

_ENTITIES = {ord(character): f"&#{ord(character)};" for character in "&<>%$"}


def literal(text: str, longest: int = 60) -> str:
    """Text that plotly shows as it is, and reads neither as tags, nor as a template, nor as TeX."""
    return clipped(text, longest).translate(_ENTITIES)


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    return {
        "title": {"text": literal(title), "font": {"size": 12}, "standoff": 8},
        "type": "linear",
        "gridcolor": RULE,
        "linecolor": "#c5cdd8",
        "zeroline": False,
        "exponentformat": "e",
        "minexponent": 7,
        "ticklabelstandoff": 4,
    } | settings


def legend(**settings: Any) -> dict[str, Any]:
    """A row above the plot."""
    place = {"x": 0, "y": 1.02, "xanchor": "left", "yanchor": "bottom"}
    return {"orientation": "h", "font": {"color": INK}, "bgcolor": "rgba(0,0,0,0)", **place} | settings


def layout(**settings: Any) -> dict[str, Any]:
    return {
        "template": {},
        "font": {"family": FONT, "size": 12, "color": MUTED},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hoverlabel": {"bgcolor": "white", "bordercolor": GREY, "font": {"color": INK}, "namelength": -1},
        "modebar": {"bgcolor": "rgba(255,255,255,0.85)", "color": GREY, "activecolor": INK},
    } | settings
