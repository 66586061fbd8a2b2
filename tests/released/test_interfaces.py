"""The command line and the HTTP routes as they were released. Add files, and never edit one."""

from pathlib import Path

import typer

from hil.api.access import Access
from hil.api.app import build_app
from hil.api.live import Live
from hil.api.settings import ServerSettings
from tests.cli.commands import every_command

HERE = Path(__file__).parent


def released(kind):
    lines = {
        line for path in HERE.glob(f"{kind}-*.txt") for line in path.read_text("utf-8").splitlines()
    }
    assert lines
    return lines


def accepted(command):
    """Each argument by its position and each spelling of each flag, with what it takes."""
    params = command.get_params(typer.Context(command))
    arguments = [each for each in params if each.param_type_name == "argument"]
    for position, each in enumerate(arguments, start=1):
        yield f"<{position}>" + " repeated" * (each.nargs == -1) + " optional" * (not each.required)
    for each in (each for each in params if each not in arguments):
        takes = " value" * (not each.is_flag) + " repeated" * each.multiple
        for flag in (*each.opts, *each.secondary_opts):
            yield flag + takes + " required" * each.required


def test_every_released_command_argument_and_flag_is_still_accepted():
    today = {f"{name}: {each}" for name, c in every_command().items() for each in accepted(c)}
    assert released("flags") - today == set()


def test_no_released_command_has_come_to_require_another_flag():
    commands = {line.partition(":")[0] for line in released("flags")}
    required = {
        f"{name}: {each}"
        for name, command in every_command().items()
        for each in accepted(command)
        if name in commands and each.endswith(" required")
    }
    assert required - released("flags") == set()


def test_every_released_route_is_still_served(tmp_path):
    app = build_app(ServerSettings(Access(), tmp_path, {}), Live(None))
    paths = app.openapi()["paths"]
    today = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    today |= {f"GET {app.openapi_url}", f"WEBSOCKET {app.url_path_for('stream')}"}
    assert released("routes") - today == set()
