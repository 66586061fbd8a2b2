"""The routes, and the process that serves them."""

import signal
import socket
import threading
from collections.abc import Callable
from multiprocessing import parent_process
from multiprocessing.queues import Queue
from queue import Empty
from typing import Any

import uvicorn
from fastapi import FastAPI

from hil.api.snapshot import Snapshot


def build_api(latest: Callable[[], Snapshot]) -> FastAPI:
    api = FastAPI(title="railhil", version="1", openapi_url="/api/v1/openapi.json", docs_url=None)

    @api.get("/api/v1")
    def overview() -> dict[str, Any]:
        """The bench's time, and how much the safety monitor has found."""
        now = latest()
        findings = {"safety": now.safety_findings, "service": now.service_findings}
        return {"t_s": now.t_s, "findings": findings}

    @api.get("/api/v1/trains")
    def trains() -> list[dict[str, Any]]:
        return latest().train_rows()

    @api.get("/api/v1/blocks")
    def blocks() -> list[dict[str, Any]]:
        return latest().block_rows()

    @api.get("/api/v1/energy")
    def energy() -> dict[str, Any]:
        return latest().energy()

    @api.get("/api/v1/headway")
    def headway() -> dict[str, Any]:
        return latest().headway()

    return api


def serve(listener: socket.socket, first: Snapshot, snapshots: "Queue[Snapshot]") -> None:
    """Serve until ended by the bench, or until the bench is gone."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    latest, bench = first, parent_process()
    server = uvicorn.Server(uvicorn.Config(build_api(lambda: latest), log_level="error"))
    threading.Thread(target=server.run, args=([listener],), daemon=True).start()
    while bench and bench.is_alive():
        try:
            latest = snapshots.get(timeout=1)
        except Empty:
            continue
