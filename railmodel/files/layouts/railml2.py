"""Reads the infrastructure of railML 2."""

from railmodel.files.layouts.draft import NetworkDraft
from railmodel.files.xml import XmlElement


def read_layout(root: XmlElement, infrastructure: XmlElement, draft: NetworkDraft) -> None:
    draft.refuse("", "railML 2 is not read")
