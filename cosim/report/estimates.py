"""Tables in which each estimate stands beside a small drawing of its interval."""

import math
from collections.abc import Iterable, Sequence

from cosim.report.markup import Content, Html, join, tag
from cosim.study.answer import figure
from cosim.study.intervals import Estimate


def estimate_text(estimate: Estimate, signed: bool = False) -> Html:
    """The mean, and more quietly its interval."""
    if math.isnan(estimate.mean):
        return tag("span.quiet", "no value")
    mean, _, interval = figure(estimate, signed=signed).partition(" ")
    return join(tag("b", mean), " ", tag("span.quiet", interval))


class Scale:
    """Draws estimates to a common scale, with a line at each of the `marks`."""

    def __init__(self, estimates: Iterable[Estimate], marks: Iterable[float] = ()) -> None:
        self._marks = list(filter(math.isfinite, marks))
        values = [*self._marks, *(value for each in estimates for value in each[1:] if math.isfinite(value))]
        self._low, self._high = min(values, default=0), max(values, default=0)

    def _at(self, value: float) -> str:
        width = self._high - self._low
        return f"{100 * (value - self._low) / width if width else 50:.1f}%"

    def drawn(self, estimate: Estimate, tone: str = "") -> Html:
        _, mean, low, high = estimate
        parts = [tag("line.mark", x1=self._at(at), x2=self._at(at), y1=-7, y2=27) for at in self._marks]
        if math.isfinite(high - low):
            parts.append(tag("line.reach", x1=self._at(low), x2=self._at(high), y1=10, y2=10))
        if math.isfinite(mean):
            parts.append(tag("circle", cx=self._at(mean), cy=10, r=3.5))
        return tag(f"svg.interval.{tone}", parts, aria_hidden="true")


def estimates_table(headers: Sequence[str], rows: Iterable[tuple[Content, Sequence[Content]]]) -> Html:
    """A row is a case, with a text and a drawing under each header. On a narrow screen, these stack."""
    head = tag("tr", tag("th", "case"), (tag("th", header, colspan=2) for header in headers))
    body = (tag("tr", tag("th", case), (tag("td", cell) for cell in cells)) for case, cells in rows)
    texts = ("value", "difference")[: len(headers)]
    columns = tag("colgroup", Html("<col>"), (Html(f'<col class="{text}"><col>') for text in texts))
    return tag("table.estimates", columns, tag("thead", head), tag("tbody", body))
