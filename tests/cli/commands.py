"""The whole command line, for tests that look at every command."""

import typer

from hil.cli import build_app
from hil.cli.file_options import add_file_options


def every_command():
    """Each command and group of commands by its full name, such as `railhil capacity mixed`."""
    root = typer.main.get_command(build_app())
    add_file_options(root)
    return dict(_walk("railhil", root))


def _walk(name, command):
    yield name, command
    for word, child in getattr(command, "commands", {}).items():
        yield from _walk(f"{name} {word}", child)
