"""The `railhil` command: finds the commands, and turns errors into messages and exit statuses."""

import atexit
import gc
import importlib
import io
import pkgutil
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict

import typer

from hil.cli import commands
from hil.cli.file_options import add_file_options, reading_files
from hil.cli.output import print_json
from railmodel.errors import InputError, RailhilError

_OBJECTS_BETWEEN_COLLECTIONS = 50_000


def build_app(invoked: str = "") -> typer.Typer:
    """With only the command that is `invoked`, if there is one, since each takes time to build."""
    app = typer.Typer(
        help="A hardware-in-the-loop testbed for metro ATO and ATC.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(lambda: None)
    found = pkgutil.iter_modules(commands.__path__)
    modules = {each.name.rstrip("_").replace("_", "-"): each.name for each in found}
    for name in [invoked] if invoked in modules else modules:
        module = importlib.import_module(f"{commands.__name__}.{modules[name]}")
        if hasattr(module, "group"):
            app.add_typer(module.group, name=name)
        else:
            app.command(name)(module.command)
    return app


def main(argv: Sequence[str] | None = None) -> None:
    """Run one command. Always ends in `SystemExit`."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    if argv is None:
        _spare_the_collector()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name that the console cannot show is no crash
    root = typer.main.get_command(build_app(*arguments[:1]))
    add_file_options(root)
    try:
        with reading_files(), _terminating_in_order():
            root(arguments, prog_name="railhil")
    except RailhilError as error:
        _fail(error, "--json" in arguments)
    except OSError as error:
        cause = InputError.at("", error.strerror or str(error), str(error.filename or ""))
        _fail(cause, "--json" in arguments)


def _spare_the_collector() -> None:
    """Imports make objects that last, and searching them for garbage is a third of a start."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


@contextmanager
def _terminating_in_order() -> Iterator[None]:
    """SIGTERM unwinds like Ctrl-C, so that every unit is left with safe values."""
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
