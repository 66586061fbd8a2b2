"""The case that last killed each mutant. It is tried first, which spares a recording."""

import json
from collections.abc import Iterable
from pathlib import Path

from mutation.results import Result
from railmodel.files import atomic_write

PATH = Path(__file__).with_name("killers.json")

Killers = dict[str, str]  # the setup's name, a space and the case's, by mutant


def killers_in(results: Iterable[Result]) -> Killers:
    return {each.mutant: f"{each.setup} {each.case}" for each in results if each.case}


def load_killers(path: Path = PATH) -> Killers:
    return dict(json.loads(path.read_text("utf-8"))) if path.exists() else {}


def save_killers(killers: Killers, path: Path = PATH) -> None:
    with atomic_write(path) as file:
        file.write(json.dumps(killers, indent=0, sort_keys=True) + "\n")
