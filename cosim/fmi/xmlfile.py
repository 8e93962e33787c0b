"""The XML files of FMUs and SSP archives, read within stated limits."""

from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, TreeBuilder, XMLParser

from cosim.base.errors import InputError

MAX_XML_BYTES = 256 * 2**20


class _Builder(TreeBuilder):
    def doctype(self, *_: object) -> None:
        raise ParseError("it has a DOCTYPE, which FMI does not allow")


def read_xml(path: Path) -> Element:
    """The root of a document, with namespaces dropped from its tags."""
    if path.stat().st_size > MAX_XML_BYTES:
        raise InputError(f"its {path.name} is larger than {MAX_XML_BYTES // 2**20} MiB. Export less.")
    errors = []
    for encoding in (None, "cp1252"):  # some tools on Windows declare UTF-8, and write their own code page
        parser = XMLParser(target=_Builder(), encoding=encoding)
        try:
            parser.feed(path.read_bytes())
            root: Element = parser.close()
        except (ParseError, ValueError, LookupError) as error:
            errors.append(error)
            continue
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        return root
    raise InputError(f"its {path.name} cannot be read: {errors[0]}. Export it again.")


def parse_boolean(text: str) -> bool:
    return text.strip() in ("true", "1")
