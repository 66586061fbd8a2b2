"""Reads track layouts: the native network file, railML 2 and 3, and OSRD's RailJSON.

Each importer fills a `NetworkDraft`. Whatever it cannot use, it lists as a warning.
"""

import re
from pathlib import Path

from railmodel.errors import InputError
from railmodel.files.document import Document
from railmodel.files.layouts import railjson, railml2, railml3
from railmodel.files.layouts.draft import NetworkDraft
from railmodel.files.text import Source, read_bytes, read_text
from railmodel.files.xml import XmlElement, parse_xml
from railmodel.network.model import Network

_LAYOUT = re.compile(
    r"<(\w+:)?(rail[mM][lL]|infrastructure)[\s>]|railhil-network|^tracks:\s*[-\[]", re.MULTILINE
)


def is_layout(source: Source) -> bool:
    """Whether a file holds a layout, and not a line or a train. It does not consume a pipe."""
    try:
        is_file = Path(source).is_file() or str(source).lower().startswith("example:")
        content = read_bytes(source) if is_file else b""
    except (InputError, OSError):
        return False
    text = content.replace(b"\0", b"").decode("ascii", "ignore")  # the same in any encoding
    return bool(_LAYOUT.search(text)) or railjson.is_railjson(text)


def load_network(source: Source) -> Network:
    """Reads a network in any of the formats."""
    text, file = read_text(source), str(source)
    draft = NetworkDraft(file)
    if text.lstrip().startswith("<"):
        _read_railml(parse_xml(text, file), draft)
    elif railjson.is_railjson(text):
        railjson.read_layout(text, draft)
    else:
        return Document.from_text(text, file).parse(Network)
    return draft.finish()


def _read_railml(root: XmlElement, draft: NetworkDraft) -> None:
    infrastructure = root if root.tag == "infrastructure" else root.first("infrastructure")
    if root.tag.lower() not in ("railml", "infrastructure"):
        raise InputError.at("", f"is XML, but <{root.tag}> is not railML", draft.file)
    if infrastructure is None:
        raise InputError.at("", "is railML, but has no <infrastructure>", draft.file)
    reader = railml3 if infrastructure.first("topology") else railml2
    reader.read_layout(root, infrastructure, draft)
