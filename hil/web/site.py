"""Serves the pages."""

import mimetypes
from functools import partial
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

from hil.actions import ACTIONS

_STATIC = Path(__file__).parent / "static"
_PAGES = {
    "/": "control.html",
    "/cab": "cab.html",
    "/instructor": "instructor.html",
    "/debrief": "debrief.html",
}


def add_pages(app: FastAPI) -> None:
    # Windows' registry may call a script plain text, and a browser would refuse to import it.
    mimetypes.add_type("text/javascript", ".js")
    for path, name in _PAGES.items():
        app.add_route(path, partial(_page, name), ["GET"], name, include_in_schema=False)
    app.add_api_route("/api/v1/faults", faults, tags=["live"])
    app.mount("/static", StaticFiles(directory=_STATIC))


def faults() -> dict[str, Any]:
    """The JSON schema of each fault that can be injected, by its name."""
    return {name: model.model_json_schema() for name, model in ACTIONS.items() if model.is_fault}


def _page(name: str, _: Request) -> FileResponse:
    return FileResponse(_STATIC / name)
