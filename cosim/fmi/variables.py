"""An FMU's variables, one for each number or text, and the values that they can take."""

import struct
from dataclasses import dataclass, field

from cosim.base.errors import suggest

Value = float | str

TYPE_CODES = {
    "Float64": "d",
    "Float32": "f",
    "Int8": "b",
    "UInt8": "B",
    "Int16": "h",
    "UInt16": "H",
    "Int32": "i",
    "UInt32": "I",
    "Int64": "q",
    "UInt64": "Q",
    "Boolean": "B",
    "String": "P",
}
"""FMI 3's types, as `struct` knows them. FMI 2's are among them, under other names."""

_LARGEST_FLOAT32 = 3.4028234663852886e38


@dataclass(eq=False, slots=True)
class Variable:
    """A scalar variable, or one element of an array."""

    name: str
    reference: int
    type: str
    causality: str
    variability: str
    has_start: bool = False
    """Whether the importer may choose its start value."""
    start: Value | None = None
    unit: str = ""
    relative: bool = False
    """Whether it is a difference, so that a unit's offset does not apply."""
    description: str = ""
    low: float | None = None
    high: float | None = None
    items: dict[str, int] = field(default_factory=dict)
    """An enumeration's values, by name."""
    is_alias: bool = False
    index: int = 0
    """Its place in its array, in row-major order."""
    array: tuple[Value, ...] = ()
    """The start values of its whole array."""

    @property
    def slot(self) -> tuple[str, int, int]:
        """What aliases have in common."""
        return self.type, self.reference, self.index

    @property
    def is_text(self) -> bool:
        return self.type == "String"

    @property
    def is_fixed(self) -> bool:
        return self.variability in ("constant", "fixed") or self.causality == "structuralParameter"

    @property
    def is_drivable(self) -> bool:
        """Whether it can be set while the FMU runs."""
        return self.causality == "input" or (self.causality, self.variability) == ("parameter", "tunable")

    def fit(self, value: Value) -> Value:
        """`value` as this variable's type holds it, or a `ValueError`: nothing wraps or is cut off."""
        if isinstance(value, str):
            if self.is_text:
                return value
            if value in self.items:
                return self.items[value]
            if self.items:
                raise ValueError(f"'{self.name}' has no value '{value}'.{suggest(value, self.items)}")
            unit = f" in {self.unit}, without the unit" if self.unit else ""
            raise ValueError(f"'{self.name}' takes a number{unit}, not the text '{value}'.")
        if self.is_text:
            raise ValueError(f"'{self.name}' takes text, not a number. Put it in quotes.")
        if self.type == "Boolean":
            return int(value != 0)
        if self.type == "Float32" and abs(value) > _LARGEST_FLOAT32:
            raise ValueError(f"'{self.name}' is a Float32, which cannot hold {value:g}.")
        return float(value) if self.type.startswith("Float") else self._whole(value)

    def _whole(self, value: float) -> int:
        if value % 1 != 0:
            raise ValueError(f"'{self.name}' takes whole numbers, not {value:g}. Round the value.")
        if self.items and value not in self.items.values():
            choices = ", ".join(f"{number} ({name})" for name, number in self.items.items())
            raise ValueError(f"'{self.name}' has no value {value:g}. Choose from: {choices}.")
        count = 2 ** (8 * struct.calcsize(TYPE_CODES[self.type]))
        low = 0 if self.type.startswith("U") else -count // 2
        if not low <= value < low + count:
            span = f"{low} to {low + count - 1}"
            raise ValueError(f"'{self.name}' is of type {self.type}, which holds {span}, not {value:g}.")
        return int(value)
