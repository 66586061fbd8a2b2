"""The manual's pages, and their code blocks. docs/development.md gives the conventions."""

import re
import shlex
from dataclasses import dataclass

import pytest

from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_FENCE = re.compile(r"^```(.*)\n((?s:.*?))^```$", re.M)


@dataclass
class Command:
    words: list[str]
    status: int


@dataclass
class Block:
    kind: str
    text: str

    @property
    def file(self):
        """The name that it is saved under, if its first line gives one."""
        named = re.match(r"# ([\w-]+\.\w+)\n", self.text)
        return named and named[1]

    @property
    def commands(self):
        lines = self.text.replace("\\\n", "").splitlines() if self.kind.startswith("sh") else ()
        return [
            Command(words, int(status[1]) if (status := re.search(r"exits with (\d)", line)) else 0)
            for line in lines
            if (words := shlex.split(line, comments=True))
        ]


def blocks(page):
    return [Block(*found) for found in _FENCE.findall(page.read_text("utf-8"))]


def prose(page):
    return _FENCE.sub("", page.read_text("utf-8"))


def for_each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)
