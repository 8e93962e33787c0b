"""Plain data as YAML on one line, for the scenarios and blocks that cosim writes for users to edit."""

import json
import re

_NEEDS_NO_QUOTES = re.compile(r"(\.\./)*[^\W\d][\w./-]*|\d[\d.e+-]* [a-z]+")
"""A name, a relative path or a duration."""


def as_yaml(value: object) -> str:
    """Text is quoted unless it is sure to be read back as the same text."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_yaml, value))}]"
    if not isinstance(value, str):
        return json.dumps(value).removesuffix(".0")
    if _NEEDS_NO_QUOTES.fullmatch(value) and value.lower() not in ("true", "false", "null"):
        return value
    text = json.dumps(value, ensure_ascii=False)
    return "".join(character if character.isprintable() else f"\\U{ord(character):08x}" for character in text)
