"""Reads the list of survivors and their reasons, and drafts new entries for it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from mutation import MutationError
from mutation.mutant import Mutant

PATH = Path(__file__).with_name("survivors.yaml")
CLASSES = ("equivalent", "allowed", "missed")


@dataclass(frozen=True)
class Explanation:
    kind: str
    reason: str


def load_survivors(path: Path = PATH) -> dict[str, Explanation]:
    """The explanations by ID. A draft, with neither class nor reason, explains nothing."""
    try:
        entries = yaml.safe_load(path.read_text("utf-8")) or []
    except (OSError, yaml.YAMLError) as error:
        raise MutationError(f"{path}: {error}") from error
    if not isinstance(entries, list) or not all(isinstance(e, dict) and "id" in e for e in entries):
        raise MutationError(f"{path}: must be a list of entries, each with an id")
    names = [str(entry["id"]) for entry in entries]
    if repeated := sorted({name for name in names if names.count(name) > 1}):
        raise MutationError(f"{path}: listed twice: {', '.join(repeated)}")
    filled = [entry for entry in entries if entry.get("class") or entry.get("reason")]
    return {str(entry["id"]): _explanation(entry, path) for entry in filled}


def draft_entry(mutant: Mutant, outcome: str) -> str:
    """An entry to paste into the list, with its class and reason left to fill in."""
    entry = {"id": mutant.id, "file": mutant.file, "from": mutant.old, "to": mutant.new}
    text = yaml.safe_dump([entry], sort_keys=False, width=1000)
    return f"# {mutant.place}, {outcome}\n{text}  class:\n  reason:"


def _explanation(entry: dict[str, Any], path: Path) -> Explanation:
    reason = " ".join(str(entry.get("reason") or "").split())
    if entry.get("class") not in CLASSES or not reason:
        wanted = f"needs a reason, and one of the classes {', '.join(CLASSES)}"
        raise MutationError(f"{path}: {entry['id']} {wanted}")
    return Explanation(entry["class"], reason)
