"""Every command, file and script that the manual shows is run, or else parsed."""

import pkgutil
import re
import shutil
import subprocess

import pytest
import typer

from hil.cli import build_app
from hil.cli.commands.schema import MODELS
from hil.cli.file_options import add_file_options, reading_files
from hil.runs.plans import open_layout
from hil.scenario.parameters import expand
from hil.training.exercise_line import exercise_line
from hil.training.syllabus import syllabus
from railmodel.files.document import Document
from tests.conftest import ROOT
from tests.docs.pages import PAGES, blocks, for_each, prose

TOOLS = {"make": ("make", "cc")}  # all that an example may run besides railhil, and what it needs


@pytest.fixture(scope="module")
def command_line():
    root = typer.main.get_command(build_app())
    add_file_options(root)
    return root


def find(command, words):
    """The command that `words` name, and the words that are left for it."""
    while words and hasattr(command, "commands") and not words[0].startswith("-"):
        command, words = command.commands[words[0]], words[1:]
    return command, words


@pytest.mark.long
@for_each([page for page in PAGES if any(b.kind in {"sh", "python"} for b in blocks(page))])
def test_a_pages_examples_run_in_order(page, railhil, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    monkeypatch.chdir(tmp_path)
    for block in blocks(page):
        if block.file:
            (tmp_path / block.file).write_text(block.text, "utf-8")
        elif block.kind == "python":
            exec(block.text, {})
        elif block.kind == "sh":
            for command in block.commands:
                status, output = execute(command.words, railhil)
                assert status == command.status, f"{' '.join(command.words)}\n{output}"


def execute(words, railhil):
    if words[0] == "railhil":
        outcome = railhil(*words[1:])
        return outcome.status, outcome.out + outcome.err
    if missing := [tool for tool in TOOLS[words[0]] if not shutil.which(tool)]:
        pytest.skip(f"needs {' and '.join(missing)}")
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    return done.returncode, done.stdout + done.stderr


@for_each(PAGES)
def test_every_command_parses(page, command_line):
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.M)
    for program, *words in (each.words for block in blocks(page) for each in block.commands):
        if program == "railhil":
            command, arguments = find(command_line, words)
            with reading_files():
                command.make_context(command.name, arguments)
        elif program == "make" and "-C" not in words:
            assert words[0] in targets


@for_each(PAGES)
def test_commands_in_the_text_exist_with_their_options(page, command_line):
    for mention in re.findall(r"`railhil\s([^`]+)`", prose(page)):
        command, words = find(command_line, mention.split())
        offered = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        assert set(re.findall(r"(?<![\w-])--?[a-z-]+", " ".join(words))) <= {*offered, "--help"}


@for_each(PAGES)
def test_no_command_escapes_the_tests(page):
    unmarked = [block.text for block in blocks(page) if block.kind not in {"sh", "sh parse-only"}]
    assert re.findall(r"^(?: {4})?railhil [a-z-]+ .*", "\n".join(unmarked), re.M) == []
    assert re.findall(r"^ {4}railhil .*", prose(page), re.M) == []


@for_each(PAGES)
def test_every_whole_file_is_valid(page):
    models = MODELS | {"exercise": "hil.training.exercise:Exercise"}
    for block in blocks(page):
        if kind := re.search(r"^format: railhil-(\w+)", block.text, re.M):
            for _, filled in expand(Document.from_text(block.text, page.name)):
                filled.parse(pkgutil.resolve_name(models[kind[1]]))


def test_the_rig_accepts_the_guides_exercise(tmp_path):
    (block,) = [b for b in blocks(ROOT / "docs/guides/training-an-operator.md") if b.file]
    (path := tmp_path / block.file).write_text(block.text, "utf-8")
    offered = syllabus(exercise_line(open_layout("example:two-stations-published")), [path])
    assert offered[0].name == "Wet rail"
