"""Lists the changes that universalmutator makes to a C file, whether or not they compile."""

import contextlib
import io
import re
from collections.abc import Iterator
from pathlib import Path

from mutation.mutant import Mutant
from mutation.targets import area_of

_RULES = ["universal.rules", "c_like.rules", str(Path(__file__).with_name("extra.rules"))]
_LEFT_ALONE = [r"^#(?!define \w+ )"]
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
_IDLE_SWAP = re.compile(r"\bf(min|max)f \(")  # the library leaves a space where it swaps arguments
_FUNCTION = re.compile(r"\w[^(=]*?(\w+)\(")
_OPERATORS = {  # the first that is found in a rule's text names its kind
    "statement": r"^\(\^\\s\*\)|^else",
    "condition": r"^(if|while)",
    "logic": r"&&|\\\|\\\||^! ",
    "constant": r"\\d|true|^\"",
    "call": r"^\(\[,|^(min|max|begin|end)|fabsf",
    "comparison": r"^([!=<>]=|<|\(\[\^-\]\)>) ",
    "arithmetic": r"",
}


def without_comments(source: str) -> str:
    """The source with its comments blanked, and every line where it was."""
    return _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), source)


def mutants_of(file: str, source: str) -> list[Mutant]:
    """Every mutant of a file. Comments go first, since the library skips a line that has one."""
    lines = [line.rstrip() for line in without_comments(source).splitlines()]
    texts, functions = [_tidy(line) for line in lines], list(_functions(lines))
    found: dict[str, Mutant] = {}
    for number, changed, rule in _changes(lines):
        old, new = texts[number - 1], _tidy(without_comments(changed))
        area = area_of(file, functions[number - 1], old)
        if area and new != old and not _IDLE_SWAP.search(new):
            repeat = texts[: number - 1].count(old)
            mutant = Mutant(file, number, old, new, area, _operator(rule), repeat)
            found.setdefault(mutant.id, mutant)
    return list(found.values())


def _changes(lines: list[str]) -> list[tuple[int, str, str]]:
    from universalmutator.mutator import mutants_regexp

    with contextlib.redirect_stdout(io.StringIO()):
        made = mutants_regexp([f"{line}\n" for line in lines], _RULES, ignorePatterns=_LEFT_ALONE)
    return [(number, changed, rule) for number, changed, (rule, _), _ in made]


def _functions(lines: list[str]) -> Iterator[str]:
    """The name of the last function begun, at each line."""
    name = ""
    for line in lines:
        if heading := _FUNCTION.match(line):
            name = heading[1]
        yield name


def _operator(rule: str) -> str:
    return next(kind for kind, pattern in _OPERATORS.items() if re.search(pattern, rule))


def _tidy(text: str) -> str:
    return " ".join(text.split())
