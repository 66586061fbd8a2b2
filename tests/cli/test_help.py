"""What the command line says of itself: help, version and shell completion."""

import os
import pkgutil
import subprocess
import sys
from collections import defaultdict

import pytest
import typer

from hil.cli import commands
from hil.version import version
from tests.cli.commands import every_command

COMMANDS = every_command()
GROUPS = [name for name, command in COMMANDS.items() if hasattr(command, "commands")]
RENAMED = [
    ("design", "--good-brakes", "--good-brakes-rate"),
    ("evaluate", "--schedule", "--write-schedule"),
    ("headway", "--good-brakes", "--good-brakes-only"),
    ("report", "--csv", "--tables"),
    ("run", "--good-brakes", "--good-brakes-every"),
    ("unit", "--port", "--serial-port"),
    ("verify", "--headway", "--max-headway"),
    ("verify", "--overlap", "--min-overlap"),
]


def started(*arguments, flags=(), **environment):
    command = [sys.executable, *flags, "-m", "hil", *arguments]
    return subprocess.run(
        command, env=os.environ | environment, capture_output=True, text=True, check=True
    )


def test_every_command_is_in_one_group():
    modules = [each.name for each in pkgutil.iter_modules(commands.__path__)]
    listed = [name for job in commands.BY_JOB.values() for name in job]
    assert sorted(listed) == sorted(name.rstrip("_").replace("_", "-") for name in modules)


def test_help_shows_each_command_under_its_job(railhil):
    shown = {}
    for section in railhil("--help").out.split("\n\n")[3:]:
        heading, *rows = section.splitlines()
        shown[heading.rstrip(":")] = tuple(row.split()[0] for row in rows if row[2] != " ")
    assert shown == commands.BY_JOB


@pytest.mark.parametrize("columns", [30, 60, 80, 200])
@pytest.mark.parametrize("group", GROUPS)
def test_no_description_is_cut_off(railhil, monkeypatch, group, columns):
    monkeypatch.setenv("COLUMNS", str(columns))
    shown = "".join(railhil(*group.split()[1:], "--help").out.split())
    for name, command in COMMANDS[group].commands.items():
        description = command.help.partition("\n\n")[0]
        assert description.endswith(".")
        assert name + "".join(description.split()) in shown


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_import_nothing_heavy(flag):
    rows = started(flag, flags=("-X", "importtime")).stderr.splitlines()
    imported = {row.rpartition("|")[2].strip() for row in rows}
    assert "typer" in imported
    assert not imported & {"numba", "numpy", "rich", "railmodel.files"}


def test_version(railhil):
    outcome = railhil("--version")
    assert (outcome.status, outcome.out) == (0, f"railhil {version()}\n")


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("he", ["headway", "headway-diagram"]),
        ("--vers", ["--version"]),
        ("--version con", ["conform"]),
        ("capacity m", ["mixed"]),
        ("capacity mixed --fast", ["--fast-share"]),
        ("run plan.json --sce", ["--scenario"]),
        ("run plan.json --plot wrong.name --sce", ["--scenario"]),
        ("design line.csv --system m", ["moving-block"]),
    ],
)
def test_bash_completes_commands_flags_and_choices(line, offered):
    words = {"COMP_WORDS": f"railhil {line}", "COMP_CWORD": str(len(line.split()))}
    assert started(_RAILHIL_COMPLETE="complete_bash", **words).stdout.split() == offered


def test_zsh_completes_a_command_with_its_whole_description():
    shown = started(_RAILHIL_COMPLETE="complete_zsh", _TYPER_COMPLETE_ARGS="railhil conf").stdout
    assert COMMANDS["railhil conform"].help in " ".join(shown.split())


def test_completion_is_shown_and_installed(tmp_path):
    home = {"HOME": str(tmp_path), "USERPROFILE": str(tmp_path)}
    told = {"_TYPER_COMPLETE_TEST_DISABLE_SHELL_DETECTION": "1"}  # so the shell can be named
    script = started("--show-completion", "bash", **home, **told).stdout
    started("--install-completion", "bash", **home, **told)
    assert "_RAILHIL_COMPLETE=complete_bash" in script
    assert (tmp_path / ".bash_completions/railhil.sh").read_text().strip() == script.strip()


@pytest.mark.parametrize(("command", "old", "new"), RENAMED)
def test_an_old_spelling_is_a_second_name_of_its_flag(command, old, new):
    assert [new, old] in [param.opts for param in COMMANDS[f"railhil {command}"].params]


def test_a_flag_takes_one_kind_of_value_in_every_command():
    kinds = defaultdict(set)
    for name, command in COMMANDS.items():
        for param in command.params:
            if param.param_type_name == "option" and name != "railhil sweep":  # which takes lists
                shown = param.get_help_record(typer.Context(command)) or [""]
                kinds[param.opts[0]].add((param.is_flag, "range>" in shown[0]))
    assert {flag for flag in kinds if len(kinds[flag]) > 1} == set()


def test_moving_block_is_found_by_that_name(railhil):
    assert "moving block" in " ".join(railhil("--help").out.split())
    assert "moving block" in " ".join(railhil("design", "--help").out.split())
    arguments = "systems", "example:two-stations", "--train", "example:c371"
    table, document = railhil(*arguments).out, railhil(*arguments, "--json").json
    assert ("moving block" in table, "closing-in" in table) == (True, False)
    assert "closing-in" in [row["system"] for row in document["systems"]]
