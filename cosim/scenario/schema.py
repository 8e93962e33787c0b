"""The JSON Schema of scenario files, for editors."""

import ast
import inspect
from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from cosim.base.settings import Settings, plain
from cosim.scenario.catalogue import component_types, kpi_types
from cosim.scenario.manifest import as_json
from cosim.scenario.scenario import Scenario

Json = dict[str, Any]


class _Generator(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def encode_default(self, default: Any) -> Any:
        return as_json(plain(default))

    def function_plain_schema(self, schema: Any) -> Json:
        return {}

    def model_schema(self, schema: Any) -> Json:
        found = super().model_schema(schema)
        kinds = [kind for kind in reversed(schema["cls"].__mro__) if issubclass(kind, Settings)]
        texts = {name: text for kind in kinds for name, text in _option_docstrings(kind).items()}
        for name, field in schema["cls"].model_fields.items():
            if name in texts:
                found["properties"][field.alias or name]["description"] = texts[name]
        return found


@cache
def _option_docstrings(kind: type) -> dict[str, str]:
    """Pydantic can gather these too, but does so on import, which slows the start of every command."""
    (definition,) = ast.parse(inspect.getsource(kind)).body
    texts = {}
    for pair in pairwise(ast.iter_child_nodes(definition)):
        match pair:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                texts[name] = inspect.cleandoc(text)
    return texts


def definitions(models: Iterable[type[Settings]]) -> tuple[dict[type, str], Json]:
    """Each model's name among the definitions, and the definitions of these models and all within them."""
    found, schema = models_json_schema(
        [(model, "validation") for model in models], schema_generator=_Generator
    )
    return {model: ref["$ref"].rpartition("/")[2] for (model, _), ref in found.items()}, schema["$defs"]


def scenario_schema() -> Json:
    """In a file that `extends` another, no key is required, and null removes one."""
    parts: dict[str, dict[str, Any]] = {"components": component_types(), "kpis": kpi_types()}
    names, defined = definitions([Scenario, *(kind for kinds in parts.values() for kind in kinds.values())])
    top = defined[names[Scenario]]["properties"]
    top["extends"] = {"type": "string", "description": "A scenario to start from: a file or a bundled name."}
    for key, kinds in parts.items():
        for name, kind in kinds.items():
            defined[names[kind]]["properties"]["type"] = {"const": name}
        top[key]["additionalProperties"] = {
            "type": "object",
            "required": ["type"],
            "properties": {"type": {"enum": sorted(kinds)}},
            "allOf": [_if_given("type", {"const": name}, names[kind]) for name, kind in kinds.items()],
        }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "cosim scenario",
        **_if_given("extends", {}, f"{names[Scenario]}Part"),
        "else": {"$ref": f"#/$defs/{names[Scenario]}"},
        "$defs": defined | {f"{name}Part": _partial(schema) for name, schema in defined.items()},
    }


def _if_given(key: str, value: Json, definition: str) -> Json:
    return {"if": {"required": [key], "properties": {key: value}}, "then": {"$ref": f"#/$defs/{definition}"}}


def _partial(schema: Any) -> Any:
    if isinstance(schema, list):
        return [_partial(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    part = {key: item if key in ("if", "properties") else _partial(item) for key, item in schema.items()}
    part.pop("required", None)
    if "$ref" in part:
        part["$ref"] += "Part"
    if "properties" in part:
        part["properties"] = {key: _or_null(_partial(item)) for key, item in part["properties"].items()}
    if isinstance(part.get("additionalProperties"), dict):
        part["additionalProperties"] = _or_null(part["additionalProperties"])
    return part


def _or_null(schema: Json) -> Json:
    return {"anyOf": [schema, {"type": "null"}]}
