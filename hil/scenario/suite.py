"""A suite: every scenario of a folder, or every row of one file's parameter table."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from hil.scenario.loading import read_as
from hil.scenario.model import Scenario
from hil.scenario.parameters import expand
from railmodel.errors import InputError, Problem
from railmodel.files import Document, load_document
from railmodel.files.text import Source
from railmodel.files.tree import fold
from trackside.layout import Layout

_SUFFIXES = (".yaml", ".yml", ".json")
_OTHER_FORMATS = ("line", "train", "plan", "bench", "mapping", "limits", "exercise", "debrief")


@dataclass(frozen=True)
class Variant:
    """One run of a suite."""

    file: str
    scenario: Scenario
    parameters: dict[str, object] = field(default_factory=dict)
    name: str = ""  # no other run of the suite has it


@dataclass(frozen=True)
class Suite:
    source: str
    variants: list[Variant]
    is_one_run: bool = False  # one file, with no table
    not_read: list[str] = field(default_factory=list)  # the folder's other files, and why


def load_suite(source: Source, layout: Layout, trains: int = 1) -> Suite:
    """Loads and checks every scenario before any runs. `trains` run where a file lists none."""
    if not Path(source).is_dir():
        variants = _variants(load_document(source), layout, trains)
        return Suite(str(source), _named(variants), is_one_run=not variants[0].parameters)
    variants, not_read, problems = [], [], list[Problem]()
    for path in _files_in(Path(source), set()):
        try:
            document = load_document(path) if path.suffix.lower() in _SUFFIXES else None
            if document and not (kind := _other_format(document)):
                variants += _variants(document, layout, trains)
            else:
                why = f"a {kind} file" if document else "not a .yaml, .yml or .json file"
                not_read.append(f"{path} ({why})")
        except InputError as error:
            problems += error.problems
    if problems or not variants:
        raise InputError(problems or [Problem("", "holds no scenario", str(source))])
    return Suite(str(source), _named(variants), not_read=not_read)


def _files_in(folder: Path, visited: set[Path]) -> Iterator[Path]:
    """Yields the files under a folder. Links to folders are followed, each once."""
    visited.add(folder.resolve())
    for path in sorted(each for each in folder.iterdir() if not each.name.startswith(".")):
        if not path.is_dir():
            yield path
        elif path.resolve() not in visited:
            yield from _files_in(path, visited)


def _other_format(document: Document) -> str:
    """Returns a file's known other format, or "". So a misspelt scenario is refused, not missed."""
    stated = document.root.child("format")
    others = (kind for kind in _OTHER_FORMATS if stated and fold(stated.text) == f"railhil_{kind}")
    return next(others, "")


def _variants(document: Document, layout: Layout, trains: int) -> list[Variant]:
    """Returns a variant for each row of parameters. Only the first faulty row is reported."""
    variants = []
    for values, filled in expand(document):
        try:
            scenario = read_as(Scenario, filled, layout, trains)
        except InputError as error:
            row = f" (with {_format_row(values)})" * bool(values)
            raise InputError(replace(p, cause=p.cause + row) for p in error.problems) from None
        variants.append(Variant(document.file, scenario, values))
    return variants


def _named(variants: list[Variant]) -> list[Variant]:
    def name(variant: Variant) -> str:
        row = f" [{_format_row(variant.parameters)}]" * bool(variant.parameters)
        return (variant.scenario.name or Path(variant.file).stem) + row

    counts, seen, named = Counter(map(name, variants)), Counter[str](), []
    for variant in variants:
        seen[own := name(variant)] += 1
        named.append(replace(variant, name=own + f" ({seen[own]})" * (counts[own] > 1)))
    return named


def _format_row(values: dict[str, object]) -> str:
    return ", ".join(f"{name}={value}" for name, value in values.items())
