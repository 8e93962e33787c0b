"""The frame of a report: one HTML file that holds its style, its figures and plotly, and fetches nothing."""

import json
from base64 import b64encode
from collections.abc import Iterable, Mapping
from hashlib import sha256
from importlib.resources import files
from pathlib import PureWindowsPath
from typing import Any

import numpy as np

from cosim.report.markup import Content, Html, join, left_out, table, tag
from cosim.report.style import Figure
from cosim.report.wording import clipped
from cosim.results.folder import REPORT_MARK

MOST_FILES = 50


class Page:
    def __init__(self, kind: str, info: Mapping[str, Any]) -> None:
        self._kind, self._info = kind, info
        self._sections: dict[str, Html] = {}
        self._has_figures = False

    def section(self, title: str, *content: Content) -> None:
        """Add a section, unless there is nothing in it."""
        if body := join(*content):
            self._sections[title] = body

    def figure(self, figure: Figure, kind: str = "") -> Html:
        """A place for the figure, in which the page's script draws it."""
        self._has_figures = True
        text = json.dumps(figure, default=_packed, separators=(",", ":")).replace("<", "\\u003c")
        return join(
            tag(f"div.figure.{kind}", style=f"height: {figure['layout']['height']}px"),
            tag("script", Html(text), type="application/json"),
        )

    def html(self, description: str, facts: Iterable[str], lead: Content) -> str:
        """The whole file. `lead` stands between the heading and the sections."""
        name, status = clipped(self._info["name"], 200), self._info["status"]
        header = tag(
            "header",
            tag("p.kicker", tag("b", "cosim"), f" {self._kind}"),
            tag("h1", name),
            tag("p.description", clipped(description, 2000)) if description else None,
            tag(
                "ul.facts",
                tag("li.good" if status == "done" else "li.bad", status),
                (tag("li", f) for f in facts),
            ),
        )
        links = (tag("a", title, href=f"#{_anchor(title)}") for title in self._sections)
        sections = (tag("section", tag("h2", t), body, id=_anchor(t)) for t, body in self._sections.items())
        scripts = [_plotly()] * self._has_figures + [_asset("page.js")]
        head = (
            Html(f'<meta charset="utf-8">\n{REPORT_MARK}\n'),
            Html('<meta name="viewport" content="width=device-width, initial-scale=1">\n'),
            Html(f'<meta http-equiv="Content-Security-Policy" content="{_policy(scripts)}">\n'),
            Html('<link rel="icon" href="data:,">\n'),
            tag("title", f"{name} · cosim {self._kind}"),
            tag("style", _asset("page.css")),
        )
        body = tag("main", header, tag("nav", links), lead, sections), (tag("script", s) for s in scripts)
        return f"<!doctype html>\n{tag('html', tag('head', head), tag('body', body), lang='en')}\n"


def cautions(texts: Iterable[str]) -> Html:
    return join(tag("p.caution", clipped(text, 2000)) for text in texts)


def folded(summary: str, *content: Content) -> Html:
    return tag("details", tag("summary", summary), *content)


def provenance(info: Mapping[str, Any]) -> Html:
    """When, from what and with what it was made. Files go by their names, since a report travels."""
    hashes = list(info["hashes"].items())
    rows = [
        ("started", f"{info['started'][:19].replace('T', ' ')} UTC"),
        *((PureWindowsPath(path).name, f"SHA-256 {digest}") for path, digest in hashes[:MOST_FILES]),
        *info["versions"].items(),
    ]
    more = left_out(len(hashes), MOST_FILES, "files", "The manifest has them all.")
    return folded("Files and versions", table(["what", "version"], rows), more)


def _anchor(title: str) -> str:
    return title.lower().replace(" ", "-")


def _packed(array: np.ndarray[Any, Any]) -> dict[str, str]:
    """Numbers as plotly's typed arrays, which are exact and short."""
    return {"dtype": "f8", "bdata": b64encode(array.astype("<f8").tobytes()).decode()}


def _asset(name: str) -> Html:
    return Html(files("cosim.report").joinpath(name).read_text("utf-8"))


def _plotly() -> Html:
    from plotly.offline import get_plotlyjs

    return Html(get_plotlyjs().replace("\r\n", "\n"))


def _policy(scripts: Iterable[str]) -> str:
    """The browser may run these scripts and no others, and may connect to nothing."""
    hashes = " ".join(
        f"'sha256-{b64encode(sha256(script.encode()).digest()).decode()}'" for script in scripts
    )
    return f"default-src 'none'; script-src {hashes}; style-src 'unsafe-inline'; img-src data: blob:"
