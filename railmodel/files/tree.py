"""YAML and JSON as a tree whose every value remembers its line and its spelling.

The tree is built from the parser's events, so that depth and alias expansion are refused before
they cost anything. Scalars follow YAML 1.2: `No` is a word, `010` is ten and `12:30` is text.
"""

import json
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NoReturn

import yaml

from railmodel.errors import InputError, Problem
from railmodel.files.limits import MAX_DEPTH, MAX_VALUES

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_INTEGER = re.compile(r"[-+]?[0-9]{1,30}")
_RADIX = re.compile(r"0x[0-9a-f]{1,30}|0o[0-7]{1,30}")
_REAL = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)(e[-+]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[-+]?\.(inf|nan)")
_PASTED_SPACES = re.compile(r"^[- \u00a0]+|:\u00a0+", re.MULTILINE)  # as web pages give them
_RAW = re.compile(r"[\x7f-\x9f\u2028\u2029\ufffe\uffff]")
_TOO_DEEP = f"nesting is deeper than the limit of {MAX_DEPTH} levels"
_TOO_MANY = f"has more than the limit of {MAX_VALUES:,} values, with aliases expanded"
_ESCAPE = re.compile(r"(\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2})|\\.", re.IGNORECASE)


@dataclass(slots=True)
class Node:
    value: Any  # a scalar, a list of nodes, or a dictionary of nodes
    line: int
    text: str = ""  # a scalar as it was written

    def child(self, step: str | int) -> "Node | None":
        """The item at an index, or the value of a key in any letter case."""
        if isinstance(self.value, dict):
            wanted = fold(str(step))
            alike = (node for key, node in self.value.items() if fold(key) == wanted)
            return self.value.get(step) or next(alike, None)
        if isinstance(self.value, list) and isinstance(step, int) and step < len(self.value):
            found: Node = self.value[step]
            return found
        return None


@lru_cache(maxsize=1024)
def fold(word: str) -> str:
    """A key or keyword, less what people vary: case, width, and hyphens or spaces for `_`."""
    return re.sub("[- ]", "_", unicodedata.normalize("NFKC", word).strip().casefold())


def parse_tree(text: str, file: str) -> tuple[Node, list[Problem]]:
    """The tree, and the faults that did not stop it from being built."""
    if text.count(",") + text.count(": ") + text.count("- ") > MAX_VALUES:  # without parsing them
        raise InputError.at("", _TOO_MANY, file)
    builder = _Builder(_as_yaml(text), file)
    try:
        return builder.document(), builder.problems
    except yaml.MarkedYAMLError as error:
        raise InputError([_syntax_problem(error, text, file)]) from None
    except yaml.YAMLError:
        raise InputError.at("", "holds control characters, so it is not text", file) from None


def _as_yaml(text: str) -> str:
    """The text as valid YAML. JSON differs in tabs, raw control characters and paired escapes."""
    if not text.lstrip().startswith(("{", "[")):
        return _PASTED_SPACES.sub(lambda m: m[0].replace("\u00a0", " "), text)
    joined = _ESCAPE.sub(lambda m: json.loads(f'"{m[1]}"') if m[1] else m[0], text)
    return _RAW.sub(lambda m: f"\\u{ord(m[0]):04x}", joined).replace("\t", " ")


def _syntax_problem(error: yaml.MarkedYAMLError, text: str, file: str) -> Problem:
    line = error.problem_mark.line if error.problem_mark else 0
    if "nesting depth" in str(error.problem):  # the scanner reads ahead, into its own limit
        return Problem(f"line {line + 1}", _TOO_DEEP, file)
    cause = f"not valid YAML or JSON: {error.problem}"
    if error.context and error.context_mark:
        cause += f" {error.context} from line {error.context_mark.line + 1}"
    if any(re.match(r" *\t", row) for row in text.split("\n")[line : line + 1]):
        cause += "; indent with spaces, not tabs"
    return Problem(f"line {line + 1}", cause, file)


def _scalar(text: str) -> Any:
    lower = text.lower()
    if _INTEGER.fullmatch(lower):
        return int(lower)
    if _REAL.fullmatch(lower):
        return float(lower)
    if _RADIX.fullmatch(lower):
        return int(lower, 0)
    if _NOT_FINITE.fullmatch(lower):
        return float(lower.replace(".", ""))
    return _WORDS.get(lower, text)


class _Builder:
    def __init__(self, text: str, file: str) -> None:
        self.events: Iterator[Any] = yaml.parse(text, Loader=_LOADER)
        self.file = file
        self.problems: list[Problem] = []
        self.anchors: dict[str, tuple[Node, int, int]] = {}  # with its values and its height
        self.values = 0
        self.deepest = 0

    def document(self) -> Node:
        roots = [self._node(e, 0) for e in self.events if isinstance(e, yaml.NodeEvent)]
        roots = [root for root in roots if root.value is not None]
        if not roots:
            raise InputError.at("", "is empty", self.file)
        if len(roots) > 1:
            self._refuse(roots[1].line, "a second YAML document starts here; keep one to a file")
        return roots[0]

    def _node(self, event: Any, depth: int) -> Node:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event.anchor or "", line, depth)
        values, deepest, self.deepest = self.values, self.deepest, depth
        self._count(1, depth, line)
        if isinstance(event, yaml.ScalarEvent):
            is_text = event.style or event.tag == "tag:yaml.org,2002:str"
            node = Node(event.value if is_text else _scalar(event.value), line, event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = Node(self._children(depth + 1), line)
        else:
            node = Node(self._mapping(self._children(depth + 1)), line)
        if event.anchor:
            self.anchors[event.anchor] = (node, self.values - values, self.deepest - depth)
        self.deepest = max(deepest, self.deepest)
        return node

    def _children(self, depth: int) -> list[Node]:
        children = []
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            children.append(self._node(event, depth))
        return children

    def _mapping(self, children: list[Node]) -> dict[str, Node]:
        own: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        for key, node in zip(children[::2], children[1::2], strict=True):
            if isinstance(key.value, list | dict):
                self._refuse(key.line, "a key must be plain text")
            if key.text == "<<":
                merged = self._merged(node, key.line) | merged
            elif key.text in own:
                cause = f"is given twice; it is also on line {own[key.text].line}"
                self.problems.append(Problem(f"line {key.line}, {key.text}", cause, self.file))
            else:
                own[key.text] = Node(node.value, key.line, node.text)
        return merged | own

    def _merged(self, node: Node, line: int) -> dict[str, Node]:
        parts = node.value if isinstance(node.value, list) else [node]
        if not all(isinstance(part.value, dict) for part in parts):
            self._refuse(line, "only mappings can be merged with <<")
        return {key: child for part in parts[::-1] for key, child in part.value.items()}

    def _alias(self, name: str, line: int, depth: int) -> Node:
        if name not in self.anchors:
            self._refuse(line, f"the alias *{name} has no finished anchor &{name} above it")
        node, values, height = self.anchors[name]
        self._count(values, depth + height, line)
        return node

    def _count(self, values: int, depth: int, line: int) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            self._refuse(line, _TOO_DEEP)
        if self.values > MAX_VALUES:
            self._refuse(line, _TOO_MANY)

    def _refuse(self, line: int, cause: str) -> NoReturn:
        raise InputError.at(f"line {line}", cause, self.file)
