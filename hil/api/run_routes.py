"""The routes and pages of stored runs. They read the disk, so each runs in a thread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlencode

from fastapi import APIRouter, Query, Request
from fastapi import Path as InPath
from fastapi.responses import HTMLResponse

from hil.api.access import Refusal
from hil.api.live import Live
from hil.recording.pages import report_page, runs_page
from hil.recording.report import run_energy, run_headway, run_layout, run_report
from hil.recording.store import StoredRun, summaries
from hil.store import DATABASE, Row
from railmodel.errors import InputError

Number = Annotated[int, InPath(ge=1, le=10**12)]
Offset = Annotated[int, Query(ge=0, le=10**12)]
Limit = Annotated[int, Query(ge=1, le=10_000)]
Time = Annotated[float, Query(ge=-1e12, le=1e12)]
_RUNS_A_PAGE = 50


def run_routes(store: Path) -> APIRouter:
    api = APIRouter(prefix="/api/v1/runs", tags=["past"])

    @api.get("")
    def runs(offset: Offset = 0, limit: Annotated[int, Query(ge=1, le=500)] = 50) -> Row:
        """Newest first."""
        return _page(summaries(store, offset, limit + 1), offset, limit)

    def serve(path: str, name: str, read: Callable[[StoredRun], Row], description: str) -> None:
        @api.get(path, name=name, description=description)
        def figures(run: Number) -> Row:
            with _opened(store, run) as stored:
                return read(stored)

    serve("/{run}", "report", run_report, "As `railhil report --json`.")
    serve("/{run}/layout", "layout", run_layout, "The line, its blocks and the plan's figures.")
    of_energy = "Each train's completed legs, and each leg against the plan."
    serve("/{run}/energy", "energy", run_energy, of_energy)
    serve("/{run}/headway", "headway", run_headway, "At each station and block, against the plan.")

    @api.get("/{run}/samples")
    def samples(
        run: Number,
        train: Annotated[int | None, Query(ge=1, le=10**6)] = None,
        from_s: Time = -1e12,
        to_s: Time = 1e12,
        offset: Offset = 0,
        limit: Limit = 1000,
    ) -> Row:
        """The trace. In a long run, `from_s` is much quicker than a large `offset`."""
        rows: list[Row] = []
        skip = offset
        with _opened(store, run) as stored:
            for batch in stored.samples(from_s, to_s):
                wanted = batch[batch["train"] == train] if train else batch
                taken = wanted[skip : skip + limit + 1 - len(rows)].tolist()
                rows += [dict(zip(batch.dtype.names or (), row, strict=True)) for row in taken]
                skip = max(0, skip - len(wanted))
                if len(rows) > limit:
                    break
        return _page(rows, offset, limit)

    @api.get("/{run}/{table}")
    def rows(
        run: Number,
        table: Literal["events", "violations", "waived", "legs"],
        offset: Offset = 0,
        limit: Limit = 1000,
    ) -> Row:
        """Oldest first."""
        with _opened(store, run) as stored:
            if table == "waived":
                return _page(stored.waived[offset : offset + limit + 1], offset, limit)
            return _page(stored.rows(table, offset, limit + 1), offset, limit)

    return api


def run_pages(store: Path, live: Live) -> APIRouter:
    pages = APIRouter(prefix="/runs", include_in_schema=False, default_response_class=HTMLResponse)

    def way_back(request: Request) -> dict[str, str]:
        return {"Control room": _link(request, "/")} if live.has_run else {}

    @pages.get("")
    def runs(request: Request, offset: Offset = 0) -> str:
        page = _page(summaries(store, offset, _RUNS_A_PAGE + 1), offset, _RUNS_A_PAGE)
        links = way_back(request)
        if offset:
            links["Newest"] = _link(request, "/runs")
        if page["next_offset"]:
            links["Older"] = _link(request, "/runs", offset=page["next_offset"])
        return runs_page(page["items"], links, lambda run: _link(request, f"/runs/{run}"))

    @pages.get("/{run}")
    def report(request: Request, run: Number) -> str:
        with _opened(store, run) as stored:
            links = {**way_back(request), "All runs": _link(request, "/runs")}
            if "debrief" in stored.result:
                links["Debrief"] = _link(request, "/debrief", run=run)
            return report_page(stored, links)

    return pages


@contextmanager
def _opened(store: Path, number: int) -> Iterator[StoredRun]:
    if not (path := store / str(number) / DATABASE).exists():
        raise Refusal(404, f"there is no run {number}")
    try:
        with StoredRun(path) as run:
            yield run
    except InputError as error:
        raise Refusal(422, f"run {number} {error.problems[0].cause}") from None


def _page(items: list[Row], offset: int, limit: int) -> Row:
    """Returns one page of a list. `items` has one more than `limit`, if there are more."""
    return {"items": items[:limit], "next_offset": offset + limit if len(items) > limit else None}


def _link(request: Request, path: str, **query: Any) -> str:
    if token := request.query_params.get("token"):
        query["token"] = token
    return f"{path}?{urlencode(query)}" if query else path
