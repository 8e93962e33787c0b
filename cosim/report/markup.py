"""HTML in which text stays text: whatever `tag` did not make is escaped."""

from collections.abc import Collection, Iterable, Sequence
from html import escape
from typing import TypeAlias


class Html(str):
    """Markup that is safe as it stands."""


Content: TypeAlias = "str | Iterable[Content] | None"


def join(*children: Content) -> Html:
    return Html("".join(map(_rendered, children)))


def _rendered(child: Content) -> str:
    if isinstance(child, str):
        return child if isinstance(child, Html) else escape(child)
    return "" if child is None else join(*child)


def tag(name: str, /, *children: Content, **attributes: object) -> Html:
    """`tag("p.note", "text", data_id=1)` is `<p class="note" data-id="1">text</p>`."""
    element, *classes = name.split(".")
    attributes = {"class": " ".join(filter(None, classes)) or None} | attributes
    written = "".join(
        f' {key.replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Html(f"<{element}{written}>{join(*children)}</{element}>")


def table(headers: Sequence[str], rows: Iterable[Sequence[Content]], numeric: Collection[int] = ()) -> Html:
    """A table that scrolls where it does not fit. The `numeric` columns are aligned to the right."""

    def row(cell: str, values: Sequence[Content]) -> Html:
        return tag("tr", (tag(cell + ".number" * (i in numeric), value) for i, value in enumerate(values)))

    body = tag("tbody", (row("td", values) for values in rows))
    return tag("div.scroll", tag("table", tag("thead", row("th", headers)), body))


def note(*text: Content) -> Html:
    return tag("p.note", *text)


def left_out(total: int, shown: int, what: str, where: str) -> Html | None:
    """The note that a part of the page shows only so many of its things."""
    return note(f"Showing {shown:,} of {total:,} {what}. {where}") if total > shown else None
