"""Parses XML safely, and keeps the line of each element."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.sax import ContentHandler, SAXParseException

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from railmodel.errors import InputError


@dataclass(eq=False)
class XmlElement:
    """An element, with no prefix on its tag or on the names of its attributes."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list["XmlElement"] = field(default_factory=list)

    def get(self, attribute: str, default: str = "") -> str:
        return self.attributes.get(attribute, "").strip() or default

    def all(self, path: str) -> list["XmlElement"]:
        """Returns the elements at a path of tags below this one, such as "tracks/track"."""
        found = [self]
        for tag in path.split("/"):
            found = [child for each in found for child in each.children if tag in (child.tag, "*")]
        return found

    def first(self, path: str) -> "XmlElement | None":
        return next(iter(self.all(path)), None)

    def walk(self) -> Iterator["XmlElement"]:
        """Yields this element and all below it, in the order of the file."""
        waiting = [self]
        while waiting:
            yield (element := waiting.pop())
            waiting += reversed(element.children)

    @property
    def place(self) -> str:
        return f"line {self.line}, {self.tag} {self.get('id')}".strip()


class _Builder(ContentHandler):
    def __init__(self, parser: Any, skipped_lines: int) -> None:
        super().__init__()
        self._parser, self._skipped_lines = parser, skipped_lines
        self.open = [XmlElement("", {}, 0)]

    def startElement(self, name: str, attrs: Any) -> None:
        own = {key.rpartition(":")[2]: value for key, value in attrs.items()}
        line = self._parser.getLineNumber() + self._skipped_lines
        element = XmlElement(name.rpartition(":")[2], own, line)
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()


def parse_xml(text: str, file: str) -> XmlElement:
    """Returns the root. A file with a DTD is refused, so no entity is ever expanded."""
    content, parser = text.lstrip(), create_parser(forbid_dtd=True)
    skipped_lines = text[: len(text) - len(content)].count("\n")
    parser.setContentHandler(builder := _Builder(parser, skipped_lines))
    try:
        parser.feed(content)
        parser.close()
    except DefusedXmlException:
        raise InputError.at("", "has a DOCTYPE, which is not read; remove it", file) from None
    except SAXParseException as error:
        place = f"line {(error.getLineNumber() or 1) + skipped_lines}"
        raise InputError.at(place, f"is not well-formed XML: {error.getMessage()}", file) from None
    return builder.open[0].children[0]
