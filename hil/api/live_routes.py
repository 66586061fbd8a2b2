"""The routes of the run that is going on."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response, WebSocket
from prometheus_client import CONTENT_TYPE_LATEST

from hil.api.live import HISTORY_KEYS, MOST_KEPT, Live, decode
from hil.api.metrics import metrics_text
from hil.api.stream import serve_stream
from hil.store import Row

Last = Annotated[int, Query(ge=1, le=MOST_KEPT, description="How many of the newest.")]


def live_routes(live: Live) -> APIRouter:
    api = APIRouter(prefix="/api/v1", tags=["live"])

    @api.get("")
    async def overview(request: Request) -> Row:
        """The bench's time, how much the safety monitor has found, and the caller's role."""
        state = live.state or {}
        known = {key: state.get(key) for key in ("t_s", "findings")}
        return {"live": live.has_run, **known, "role": request.state.role}

    @api.get("/layout")
    async def layout() -> Row:
        """What does not change during a run: the line, its blocks and the plan's figures."""
        return live.running()[0]

    @api.get("/state")
    async def state() -> Row:
        """Trains, blocks and health at one instant."""
        return live.running()[1]

    @api.get("/trains")
    async def trains() -> list[Row]:
        """The trains that are on the line."""
        return list(live.running()[1]["trains"])

    @api.get("/blocks")
    async def blocks() -> list[Row]:
        """Each block's occupancy and codes."""
        return list(live.running()[1]["blocks"])

    @api.get("/energy")
    async def energy() -> Row:
        """Each train's meters since it was placed, and each leg against the plan."""
        return live.energy()

    @api.get("/headway")
    async def headway() -> Row:
        """At each station and block, against the plan."""
        return live.headway()

    @api.get("/events")
    async def events(limit: Last = 100) -> list[Row]:
        """The newest, oldest first."""
        return list(live.kept["event"])[-limit:]

    @api.get("/violations")
    async def violations(limit: Last = 100) -> list[Row]:
        """The safety monitor's newest findings, oldest first."""
        return list(live.kept["violation"])[-limit:]

    @api.get("/legs")
    async def legs(limit: Last = 100) -> list[Row]:
        """The legs most recently completed, oldest first."""
        return list(live.kept["leg"])[-limit:]

    @api.get("/history")
    async def history(train: int | None = None) -> Row:
        """The recent past at about one point a second, for a train graph."""
        rows = [row for row in live.history if train in (None, row[1])]
        return {"columns": ["t_s", "train", *HISTORY_KEYS], "rows": rows}

    @api.get("/health")
    async def health() -> Row:
        """Links, timing, the recorder, MQTT, and all that was dropped."""
        return live.health()

    @api.get("/metrics", response_class=Response)
    async def metrics() -> Response:
        """For Prometheus."""
        return Response(metrics_text(live), media_type=CONTENT_TYPE_LATEST)

    body = {"application/json": {"schema": {"$ref": "#/components/schemas/Command"}}}

    @api.post("/commands", openapi_extra={"requestBody": {"required": True, "content": body}})
    async def command(request: Request) -> Any:
        """Carry out one action on the next tick boundary."""
        return await live.command(request.state.role, decode(await request.body()))

    @api.websocket("/stream")
    async def stream(socket: WebSocket) -> None:
        await serve_stream(socket, live)

    return api
