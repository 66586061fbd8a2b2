"""What the readers of railML 2 and railML 3 share."""

import math

from railmodel.files.layouts.draft import NetworkDraft, Origin
from railmodel.files.xml import XmlElement


def origin_of(element: XmlElement) -> Origin:
    """Returns an element's id, name and place. One with no id is called by its line."""
    named = element.first("name")  # railML 3 has it as a child
    name = element.get("name") or (named.get("name") if named else "") or element.get("code")
    return Origin(element.get("id", f"{element.tag} at line {element.line}"), name, element.place)


def number(
    draft: NetworkDraft, element: XmlElement, key: str, default: float | None = None
) -> float:
    """Returns an attribute as a number. If it is not one, that is noted as a fault, and 0 given."""
    text = element.get(key)
    if not text and default is not None:
        return default
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    draft.refuse(
        element.place, f"{key} must be a number, not {text!r}" if text else f"has no {key}"
    )
    return 0.0
