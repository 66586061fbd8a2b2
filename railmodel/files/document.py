"""A YAML or JSON file that can say on which line each of its values stands."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import starmap
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from railmodel.errors import InputError, Problem
from railmodel.files.causes import explain
from railmodel.files.shapes import shape_of
from railmodel.files.spelling import as_written, respell
from railmodel.files.text import Source, read_text
from railmodel.files.tree import Node, fold, parse_tree
from railmodel.schema import Fault, Location

M = TypeVar("M", bound=BaseModel)
Locator = Callable[[Location, str], Problem]
Preparer = Callable[[Any, Locator], tuple[Any, Locator]]


@dataclass(frozen=True)
class Document:
    file: str
    root: Node
    duplicates: tuple[Problem, ...] = ()

    @classmethod
    def from_text(cls, text: str, file: str) -> "Document":
        root, duplicates = parse_tree(text, file)
        if isinstance(root.value, dict):
            root.value.pop("$schema", None)  # for editors
        return cls(file, root, tuple(duplicates))

    def __contains__(self, key: str) -> bool:
        return self.root.child(key) is not None

    def problem(self, location: Location, cause: str) -> Problem:
        """A problem at a key path such as ("stations", 2, "stop_m"), with its line."""
        node = self.root
        for step in location:
            node = node.child(step) or Node(None, node.line)
        path = "".join(f"[{s}]" if isinstance(s, int) else f".{s}" for s in location)
        place = f"line {node.line}, {path.removeprefix('.')}" if location else ""
        return Problem(place, cause, self.file)

    def parse(self, model: type[M], prepare: Preparer | None = None) -> M:
        """The document as a `model`, or an `InputError` with all that is wrong with it."""
        self._check_format(model)
        faults: list[Fault] = []
        data = respell(self.root, shape_of(model), (), faults)

        def problem(location: Location, cause: str) -> Problem:
            return self.problem(*as_written(self.root, shape_of(model), location, cause))

        data, locate = prepare(data, problem) if prepare else (data, problem)
        return validate(model, data, locate, [*self.duplicates, *starmap(problem, faults)])

    def _check_format(self, model: type[BaseModel]) -> None:
        """Refuse a file of another kind or a later version with one problem, not one per key."""
        fields = model.model_fields
        wanted = fields["format"].default if "format" in fields else None
        if not isinstance(wanted, str):
            return
        stated, version = self.root.child("format"), self.root.child("version")
        if stated and stated.text and fold(stated.text) != fold(wanted):
            cause = f"this is a {stated.text} file, but a {wanted} file is needed here"
            raise InputError([self.problem(("format",), cause)])
        if not any(key in self for key in fields):
            cause = f"is not a {wanted} file, which has the keys {', '.join(fields)}"
            raise InputError.at("", cause, self.file)
        known = fields["version"].default if "version" in fields else None
        if version and isinstance(known, int) and type(version.value) is int:
            if version.value <= known:
                return
            cause = f"{version.value} is newer than the {known} that this railhil reads; upgrade it"
            raise InputError([self.problem(("version",), cause)])


def validate(model: type[M], data: Any, locate: Locator, earlier: Iterable[Problem] = ()) -> M:
    """`data` as a `model`. An `earlier` problem stands for whatever the model says of its place."""
    problems = list(earlier)
    known = {(problem.file, problem.place) for problem in problems}
    try:
        parsed = model.model_validate(data)
    except ValidationError as error:
        found = starmap(locate, explain(error, model, data))
        problems += [problem for problem in found if (problem.file, problem.place) not in known]
    if problems:
        raise InputError(in_file_order(problems))
    return parsed


def in_file_order(problems: Iterable[Problem]) -> list[Problem]:
    """Each problem once, sorted by its line or row."""

    def position(problem: Problem) -> tuple[str, str, int]:
        found = re.match(r"(.*?)\b(?:line|row) ([0-9]+)", problem.place)
        return (problem.file, found[1], int(found[2])) if found else (problem.file, "", 0)

    return sorted(dict.fromkeys(problems), key=position)


def load_document(source: Source) -> Document:
    return Document.from_text(read_text(source), str(source))


def load_model(source: Source, model: type[M]) -> M:
    """Read a YAML or JSON file, or `example:NAME`, as a `model`."""
    return load_document(source).parse(model)
