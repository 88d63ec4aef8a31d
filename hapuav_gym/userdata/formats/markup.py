"""XML as a tree, for what GDAL loses of KML and workbooks, and for OpenStreetMap's files."""

import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat

from ...errors import InputError
from ..text import GUESS, find_encoding


def xml_text(path: Path) -> str:
    """The file's text from its first tag on, without the declaration of its encoding."""
    raw = path.read_bytes()
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", raw, re.IGNORECASE)
    encoding = find_encoding(path, None) or (declared[1].decode() if declared else GUESS)
    try:
        text = raw.decode(encoding, "replace")
    except LookupError:
        raise InputError(f"has the unknown encoding {encoding}; save it as UTF-8") from None
    return re.sub(r"^\s*<\?xml.*?\?>", "", text).lstrip()


def parse_xml(text: str | bytes, *, prefixes: bool = False) -> Element:
    """The root. Unless ``prefixes`` stay, ``gx:Track`` is ``Track``. Entities are refused."""
    parser, builder = expat.ParserCreate(), TreeBuilder()

    def name(tag: str) -> str:
        return tag if prefixes else tag.rpartition(":")[2]

    def on_entity(*_: Any) -> None:
        raise InputError("declares an XML entity, which no export does; delete its DOCTYPE")

    parser.StartElementHandler = lambda tag, attributes: builder.start(name(tag), attributes)
    parser.EndElementHandler = lambda tag: builder.end(name(tag))
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, on_entity
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(
            f"line {error.lineno} is not valid XML ({expat.ErrorString(error.code)}); export it "
            "again"
        ) from None
    return builder.close()


def as_utf8(root: Element) -> bytes:
    """A tree as a file's content."""
    try:
        return b'<?xml version="1.0"?>' + tostring(root, encoding="unicode").encode()
    except RecursionError:
        raise InputError("is nested too deeply; export it again") from None
