"""Reads the infrastructure of OSRD's RailJSON."""

from railmodel.files.layouts.draft import NetworkDraft


def is_railjson(text: str) -> bool:
    return text.lstrip().startswith("{") and '"track_sections"' in text


def read_layout(text: str, draft: NetworkDraft) -> None:
    draft.refuse("", "RailJSON is not read")
