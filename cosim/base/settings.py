"""The base of everything that a scenario or study file describes: one schema for YAML and Python."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NoReturn, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import core_schema

from cosim.base.errors import InputError, Problem, suggest
from cosim.base.validation import Marker, missing_key, problems_of


class FrozenDict(dict[Any, Any]):
    """A mapping within settings, which like them cannot be changed."""

    def _refuse(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("settings cannot be changed; make a changed copy with Scenario.override")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def _frozen(value: Any) -> Any:
    return FrozenDict({key: _frozen(item) for key, item in value.items()}) if type(value) is dict else value


_AKIN = (
    ("range", "limits"),
    ("every", "step", "period", "interval"),
    ("on_stale", "on_missing"),
    ("limit", "threshold", "above", "below"),
    ("preset", "protocol"),
)
"""Keys that users take for each other, though they are not spelled alike."""


def _unknown(key: str, value: object, allowed: list[str]) -> Problem:
    akin = [other for group in _AKIN if key in group for other in group if other in allowed]
    hint = suggest(akin[0] if akin else key, allowed)
    if value is None and ":" in key:
        hint = " Put a space after the colon."
    elif value is None and not key.isidentifier():
        hint = " Between { and }, a comma ends a value. Quote a formula, and write decimal points."
    return Problem(f"unknown key.{hint}", (key,))


class Settings(BaseModel):
    """Immutable, validated options. Wrong ones raise an `InputError` that lists every problem."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        defer_build=True,
        serialize_by_alias=True,
        protected_namespaces=(),
    )

    def __init__(self, /, **options: Any) -> None:
        try:
            super().__init__(**options)
        except ValidationError as error:
            raise InputError(*problems_of(error, options)) from None

    # Tells pydantic that nested models need not be made through this constructor.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    @classmethod
    def parse(cls, data: object) -> Self:
        """The settings that a mapping describes."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(*problems_of(error, data)) from None

    @classmethod
    def keys_allowed(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    def problems(self) -> Iterable[Problem]:
        """What is wrong between options that are each valid. Keys are relative to these settings."""
        return ()

    def document(self) -> dict[str, Any]:
        """The options that were given, as plain data from which `parse` makes equal settings."""
        return {
            field.alias or name: plain(getattr(self, name))
            for name, field in type(self).model_fields.items()
            if name in self.model_fields_set
        }

    @classmethod
    def _is_given(cls, key: str, value: object) -> bool:
        """A section such as `kpis:` may be left empty, where a value may not."""
        if value is None and key in cls.model_fields:
            return cls.model_fields[key].default_factory is None
        return value is not Marker.REMOVED

    @model_validator(mode="wrap")
    @classmethod
    def _validate(cls, data: Any, handler: Callable[[Any], Self]) -> Self:
        if isinstance(data, cls):
            return data
        found = []
        if isinstance(data, Mapping) and cls.model_config["extra"] == "forbid":
            allowed = cls.keys_allowed()
            found = [_unknown(str(key), data[key], allowed) for key in data if key not in allowed]
            data = {key: value for key, value in data.items() if key in allowed and cls._is_given(key, value)}
        try:
            settings = handler(data)
        except ValidationError as error:
            if not isinstance(data, Mapping):
                raise
            # A key that is missing because it is misspelt is one mistake, not two.
            told = " ".join(problem.message for problem in found)
            misspelt = [missing_key(key) for key in cls.keys_allowed() if f"mean '{key}'" in told]
            raise InputError(*found, *(p for p in problems_of(error, data) if p not in misspelt)) from None
        if found := [*found, *settings.problems()]:
            raise InputError(*found)
        settings.__dict__.update({name: _frozen(value) for name, value in settings.__dict__.items()})
        return settings


class Parsed:
    """A field type with a notation of its own, such as a duration or a formula."""

    @classmethod
    def parse(cls, value: Any) -> Any:
        """The value that the user wrote, or a `ValueError` that says how to write it."""
        raise NotImplementedError

    @classmethod
    def json_schema(cls) -> dict[str, Any]:
        """The notation's JSON Schema. Its `title` names the type in the reference."""
        raise NotImplementedError

    def document(self) -> Any:
        """Plain data from which `parse` makes an equal value."""
        raise NotImplementedError

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(
            cls.parse, serialization=core_schema.plain_serializer_function_ser_schema(plain)
        )

    @classmethod
    def __get_pydantic_json_schema__(cls, *_: object) -> dict[str, Any]:
        return cls.json_schema()


def plain(value: Any) -> Any:
    """`value` with the settings and notations in it turned into dicts, lists and scalars."""
    if isinstance(value, Settings | Parsed):
        return value.document()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value
