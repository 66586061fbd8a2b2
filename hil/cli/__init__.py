"""The `railhil` command: finds the commands, and turns errors into messages and exit statuses."""

import atexit
import gc
import importlib
import io
import keyword
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from hil.cli.commands import BY_JOB
from hil.cli.file_options import add_file_options, reading_files
from hil.cli.output import print_json
from railmodel.errors import InputError, RailhilError

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


class _CommandsByJob(TyperGroup):
    """Lists commands by job, each with its whole first paragraph, which Typer would cut off."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        for command in self.commands.values():  # shell completion shows this too
            command.short_help = " ".join((command.help or "").partition("\n\n")[0].split())

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading, names in ({"Commands": self.commands} if ctx.parent else BY_JOB).items():
            with formatter.section(heading):
                formatter.write_dl([(n.ljust(width), self.commands[n].short_help) for n in names])


def _print_version(context: typer.Context, asked: bool) -> None:
    if asked and not context.resilient_parsing:  # as it is while the shell completes a word
        from hil.version import version

        print(f"railhil {version()}")
        raise typer.Exit


_VERSION = typer.Option("--version", help="Show the version and exit.", callback=_print_version)


def _root(version: Annotated[bool, _VERSION] = False) -> None:
    """A hardware-in-the-loop testbed for metro ATO and ATC."""


def build_app(invoked: str = "") -> typer.Typer:
    """Builds the command that is `invoked`, or else all of them, since each takes time to build."""
    app = typer.Typer(
        cls=_CommandsByJob,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(_root)
    names = [name for job in BY_JOB.values() for name in job]
    for name in [invoked] if invoked in names else names:
        file = name.replace("-", "_") + "_" * keyword.iskeyword(name)
        module = importlib.import_module(f"hil.cli.commands.{file}")
        if hasattr(module, "group"):
            app.add_typer(module.group, name=name, cls=_CommandsByJob)
        else:
            app.command(name)(module.command)
    return app


def main(argv: Sequence[str] | None = None) -> None:
    """Run one command. Always ends in `SystemExit`."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if argv is None:
        _defer_garbage_collection()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name that the console cannot show is no crash
    root = typer.main.get_command(build_app(*arguments[:1]))
    add_file_options(root)
    try:
        with reading_files(), _sigterm_as_interrupt():
            root(arguments, prog_name="railhil")
    except RailhilError as error:
        _fail(error, "--json" in arguments)
    except OSError as error:
        cause = InputError.at("", error.strerror or str(error), str(error.filename or ""))
        _fail(cause, "--json" in arguments)


def _defer_garbage_collection() -> None:
    """Collects garbage seldom: searching the imports' lasting objects is a third of a start."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


@contextmanager
def _sigterm_as_interrupt() -> Iterator[None]:
    """Makes SIGTERM unwind like Ctrl-C, so that every unit is left with safe values."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _fail(error: RailhilError, as_json: bool) -> None:
    for problem in error.problems:
        print(f"error: {problem}", file=sys.stderr)
    if as_json:
        print_json({"error": str(error), "problems": [asdict(p) for p in error.problems]})
    raise SystemExit(error.exit_status)
