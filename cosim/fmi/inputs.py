"""The values on their way into an FMU: converted, checked, and held until they are written."""

import math
from collections.abc import Collection, Mapping, Sequence

from cosim.base.errors import RunError
from cosim.fmi.assignments import Feed
from cosim.fmi.variables import Value, Variable
from cosim.kernel.signals import Signal


class Converted:
    """A signal as one variable takes it: in that variable's unit and type."""

    def __init__(self, feed: Feed, gain: float, offset: float) -> None:
        self._variable, self._source, self._gain, self._offset = feed.variable, feed.source, gain, offset

    @property
    def value(self) -> Value:
        value = self._source.value * self._gain + self._offset
        try:
            return value if math.isnan(value) else self._variable.fit(value)
        except ValueError as error:
            raise RunError(f"from '{self._source.name}': {error}") from None


Source = Signal | Converted


class Inputs:
    """Variables that are written together, whenever one of them has changed."""

    __slots__ = ("changed", "held", "sources", "variables")

    def __init__(self, sources: Mapping[Variable, Source], starts: Mapping[Variable, Value]) -> None:
        given = {variable.slot: value for variable, value in starts.items()}
        self.variables = list(sources)
        self.sources: Sequence[tuple[int, Source]] = list(enumerate(sources.values()))
        self.held = [given.get(item.slot, item.start or ("" if item.is_text else 0)) for item in sources]
        self.changed = False

    def take(self, sources: Sequence[tuple[int, Source]] = ()) -> None:
        """Hold the present values of all the sources, or of these. A NaN leaves the previous value."""
        held = self.held
        for place, source in sources or self.sources:
            value = source.value
            if value != held[place] and value == value:
                held[place] = value
                self.changed = True

    def take_only(self, variables: Collection[Variable]) -> None:
        if sources := [
            (place, source) for place, source in self.sources if self.variables[place] in variables
        ]:
            self.take(sources)
