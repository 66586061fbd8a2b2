"""Expands a scenario file's parameter table into one document for each run."""

import math
import re
from dataclasses import replace
from itertools import product

from hil.actions.base import unknown
from railmodel.errors import InputError
from railmodel.files import Document
from railmodel.files.tree import Node, fold

MOST_ROWS = 10_000
_KEY = "parameters"
_USE = re.compile(r"\$(?:(\w+)|\{(\w+)\}|\$)")
_FORMS = "must be a list of rows such as {speed: 40}, or a list of values for each name"
Row = dict[str, Node]


def expand(document: Document) -> list[tuple[dict[str, object], Document]]:
    """Returns each row's values with its filled-in document; with no table, the document alone."""
    if not (table := document.root.child(_KEY)):
        return [({}, document)]
    rest = {key: node for key, node in document.root.value.items() if fold(key) != _KEY}
    variants: list[tuple[dict[str, object], Document]] = []
    for row in _rows(table, document):
        used: set[str] = set()
        root = _fill(Node(rest, document.root.line), row, used, document.file)
        if unused := [name for name in row if name not in used]:
            cause = f"${unused[0]} is used nowhere, so it would change no run"
            raise InputError([document.problem((_KEY,), cause)])
        values = {name: node.value for name, node in row.items()}
        variants.append((values, replace(document, root=root)))
    return variants


def _rows(table: Node, document: Document) -> list[Row]:
    def refusal(cause: str, *index: int) -> InputError:
        return InputError([document.problem((_KEY, *index), cause)])

    if isinstance(table.value, dict):
        lists = [n.value if isinstance(n.value, list) else [n] for n in table.value.values()]
        if math.prod(map(len, lists)) > MOST_ROWS:
            raise refusal(f"has more than {MOST_ROWS:,} combinations")
        rows = [dict(zip(table.value, values, strict=True)) for values in product(*lists)]
    else:
        rows = [node.value for node in table.value] if isinstance(table.value, list) else []
    if not (rows and all(isinstance(row, dict) and row for row in rows)):
        raise refusal(_FORMS)
    for index, row in enumerate(rows):
        if row.keys() != rows[0].keys():
            raise refusal(f"must have the names of the first row: {', '.join(rows[0])}", index)
        if odd := [name for name, node in row.items() if not _is_plain(node.value)]:
            raise refusal(f"{odd[0]} must be one number, word or flag", index)
    return rows


def _is_plain(value: object) -> bool:
    return isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))


def _fill(node: Node, row: Row, used: set[str], file: str) -> Node:
    """Substitutes parameters. One that is a whole value keeps its type; within text it is text."""

    def value_of(use: re.Match[str]) -> Node:
        if not (name := use[1] or use[2]):
            return Node("$", node.line, "$")
        if name not in row:
            cause = f"{unknown('parameter', name, row)}; for a dollar sign, write $$"
            raise InputError.at(f"line {node.line}", cause, file)
        used.add(name)
        return row[name]

    if isinstance(node.value, dict):
        return replace(node, value={k: _fill(n, row, used, file) for k, n in node.value.items()})
    if isinstance(node.value, list):
        return replace(node, value=[_fill(each, row, used, file) for each in node.value])
    if not isinstance(node.value, str):
        return node
    if alone := _USE.fullmatch(node.value):
        return replace(value_of(alone), line=node.line)
    text = _USE.sub(lambda use: value_of(use).text, node.value)
    return Node(text, node.line, text)
