"""Writes reference.md from the schema. Run it with `make docs`."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cosim
from cosim.scenario.catalogue import component_types, kpi_types
from cosim.scenario.schema import definitions
from cosim.tables import TableOptions

PAGE = Path(__file__).with_suffix(".md")
INTRODUCTION = """\
# Reference

Every key of a scenario and a study, generated from the schema by `make docs`. In Python, a component is the
class of the same name (`soft_sensor` is `cosim.SoftSensor`), with the same keys.
[Scenarios](scenarios.md) explains durations, distributions, signals and formulas.
"""
WORDS = {"integer": "whole number", "string": "text", "boolean": "true or false", "object": "mapping"}

COMPONENTS, KPIS = dict(sorted(component_types().items())), dict(sorted(kpi_types().items()))
NAMES, DEFINED = definitions(
    [cosim.Scenario, cosim.Study, TableOptions, *COMPONENTS.values(), *KPIS.values()]
)
Json = dict[str, Any]


def heading(definition: str) -> str:
    """The title of a nested mapping: `Table options keys` for `TableOptions`."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", " ".join(definition.split("__")[-2:]))
    return f"{words.strip('_').capitalize()} keys"


def link(title: str) -> str:
    return f"[{title}](#{re.sub(r'[^a-z0-9_ -]', '', title.lower()).replace(' ', '-')})"


def kind(schema: Json) -> str:
    """A schema in a few words."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return link(heading(name)) if "properties" in DEFINED[name] else kind(DEFINED[name])
    if "title" in schema:
        return str(schema["title"])
    if "enum" in schema or "const" in schema:
        return " or ".join(f"`{value}`" for value in schema.get("enum") or [schema["const"]])
    if "anyOf" in schema:
        return " or ".join(dict.fromkeys(kind(one) for one in schema["anyOf"] if one.get("type") != "null"))
    if "prefixItems" in schema:
        return f"\\[{', '.join(map(kind, schema['prefixItems']))}\\]"
    for key, words in (("items", "list of"), ("additionalProperties", "names to")):
        if isinstance(schema.get(key), dict) and schema[key]:
            inner = kind(schema[key])
            return f"{words} ({inner})" if " or " in inner else f"{words} {inner}"
    types = schema.get("type", "any")
    return " or ".join(WORDS.get(name, name) for name in ([types] if isinstance(types, str) else types))


def section(title: str, definition: Json, level: int = 3) -> Iterator[str]:
    options = dict(definition.get("properties", {}))
    yield f"{'#' * level} {title}\n\n{definition.get('description', '')}\n"
    shared, shared_title = DEFINED[NAMES[TableOptions]]["properties"], heading(NAMES[TableOptions])
    if title != shared_title and shared.keys() <= options.keys():
        options = {key: option for key, option in options.items() if option != shared.get(key)}
        yield f"It also takes the {link(shared_title)}.\n"
    yield "| key | type | default | meaning |\n|---|---|---|---|"
    required = definition.get("required", [])
    for key, option in sorted(options.items(), key=lambda item: item[0] not in required):
        given = option.get("default")
        default = "" if given in (None, [], {}, "") else "`" + json.dumps(given).replace('"', "") + "`"
        meaning = " ".join(option.get("description", "").split()).replace("|", "\\|")
        yield f"| `{key}` | {kind(option)} | {'required' if key in required else default} | {meaning} |"
    yield ""


def text() -> str:
    lines, groups = [INTRODUCTION], (("Components", COMPONENTS, ""), ("KPIs", KPIS, " KPI"))
    for title, kinds, suffix in groups:
        links = (link(name + suffix).replace(" KPI]", "]") for name in kinds)
        lines.append(f"**{title}:** {', '.join(links)}\n")
    for model in (cosim.Scenario, cosim.Study):
        lines += section(model.__name__, DEFINED[NAMES[model]], level=2)
    for title, kinds, suffix in groups:
        lines.append(f"## {title}\n")
        for name, model in kinds.items():
            lines += section(name + suffix, DEFINED[NAMES[model]])
    lines.append("## Nested mappings\n")
    listed = {name for model, name in NAMES.items() if model is not TableOptions} | {"Component", "Kpi"}
    for name in sorted(DEFINED.keys() - listed, key=heading):
        if "properties" in DEFINED[name]:
            lines += section(heading(name), DEFINED[name])
    return "\n".join(lines)


def undocumented() -> list[str]:
    """The classes and options that lack a docstring."""
    models = {name: schema for name, schema in DEFINED.items() if "properties" in schema}
    options = {f"{name}.{key}": o for name, model in models.items() for key, o in model["properties"].items()}
    return [name for name, schema in (models | options).items() if not schema.get("description")]


if __name__ == "__main__":
    PAGE.write_text(text(), "utf-8")
