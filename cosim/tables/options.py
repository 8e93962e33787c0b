"""How to read a table: the same keys in a scenario, in Python and on the command line."""

import zoneinfo
from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, field_validator

from cosim.base.durations import Period, unit_length
from cosim.base.errors import Problem, suggest
from cosim.base.fields import one_or_more
from cosim.base.settings import Settings

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "whitespace": " "}


class TableOptions(Settings):
    """How to read a table. Each option is needed only where the file does not settle the matter itself."""

    # The commands' help shows these docstrings.
    model_config = ConfigDict(use_attribute_docstrings=True)

    time: Annotated[tuple[str | int, ...], one_or_more(str | int, or_none=True), Field(max_length=2)] = ()
    """The time column, by its name or its position from 1, or a date column and a time-of-day column."""
    time_unit: str | None = None
    """What the numbers in the time column count: a unit such as `ms`, `h` or `d`; `excel` for Excel's serial
    dates; or `unix` for time since 1970. By default the unit in the header, or else seconds."""
    every: Period | None = None
    """The time between rows, for a table with no time column."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in dates such as 03/04/24."""
    timezone: str | None = None
    """The zone of date-times that have no offset, such as `Europe/Berlin`, so that changes to and from summer
    time are undone. With `UTC`, they are taken as written."""
    repeats: Literal["last", "first", "mean", "keep", "refuse"] | None = None
    """What becomes of rows with the same time: each column's last or first valid value stays, or their mean;
    or all the rows are kept; or the table is refused. By default `last`, but `keep` for a list of intervals,
    which has a second column of date-times."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark. The other of the two may group thousands."""
    separator: str | None = None
    """What separates cells: one character, or `comma`, `semicolon`, `tab` or `space` (any run of blanks)."""
    encoding: str | None = None
    """The text's encoding, such as `cp1251`. By default Unicode, or failing that Windows-1252."""
    header: Annotated[int, Field(ge=0)] | None = None
    """The line that names the columns, counting from 1. With 0 there is none, and the columns are called
    `column1`, `column2` and so on."""
    sheet: str | int | None = None
    """A workbook's sheet, by its name or its position from 1. By default the first that holds a table."""
    missing: Annotated[tuple[float | str, ...], one_or_more(float | str, or_none=True)] = ()
    """Numbers or words that stand for a missing value, such as -9999, besides `Bad`, `NULL` and the like."""
    tag_column: str | int | None = None
    """In a long table, which has a row for each sample of each tag, the column that names the tag."""
    value_column: str | int | None = None
    """In a long table, the column that holds the values."""
    transpose: bool = False
    """Whether each line of the file is a variable, and each column a sample."""

    def table_options(self) -> dict[str, Any]:
        """The options that were given, as arguments for `read_table`, without those that a subclass adds."""
        return {key: value for key, value in self.document().items() if key in TableOptions.model_fields}

    def problems(self) -> Iterable[Problem]:
        if self.every and (self.time or self.time_unit):
            yield Problem(
                "this is for a table with no time column. Drop it, or time and time_unit.", ("every",)
            )

    @field_validator("time", "missing", mode="before")
    @classmethod
    def _none_is_empty(cls, value: Any) -> Any:
        return () if value is None else value

    @field_validator("time_unit")
    @classmethod
    def _known_time_unit(cls, name: str | None) -> str | None:
        if name is None or name.casefold() in ("excel", "unix"):
            return name and name.casefold()
        try:
            unit_length(name)
        except ValueError as error:
            raise ValueError(f"{error} For dates, write excel or unix.") from None
        return name

    @field_validator("timezone")
    @classmethod
    def _known_timezone(cls, name: str | None) -> str | None:
        try:
            return name and zoneinfo.ZoneInfo(name).key
        except (LookupError, ValueError, OSError):
            hint = suggest(str(name), zoneinfo.available_timezones()) or " Write one such as Europe/Berlin."
            raise ValueError(f"unknown time zone '{name}'.{hint}") from None

    @field_validator("separator")
    @classmethod
    def _one_character(cls, name: str | None) -> str | None:
        if name is None:
            return None
        character = _SEPARATORS.get(name.casefold(), name)
        if len(character) != 1 or not character.isascii() or character.isalnum() or character in '"\r\n\0':
            raise ValueError(
                f"{name!r} cannot separate cells. Write one character, such as ';', or tab or space."
            )
        return character

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None:
                b"text".decode(name, "replace")
        except (LookupError, ValueError):
            raise ValueError(
                f"unknown encoding '{name}'. Write one such as utf-8, cp1252 or cp1251."
            ) from None
        return name
