"""The side process that serves HTTP and speaks MQTT. It lives as long as its channel."""

import asyncio
import logging
import os
import socket
import sys
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager, suppress

import uvicorn

from hil.api.app import build_app
from hil.api.gate import MOST_REQUEST_BYTES
from hil.api.live import Live
from hil.api.mqtt import bridging
from hil.api.settings import ServerSettings
from hil.jobs.channel import MessageChannel, join_bench
from hil.recording.tables import describe_losses

# Looking on a timer spares the bench the cost of waking this process with each message. Looking
# often has a snapshot dealt with before the next tick, which may share its core.
_LOOK_EVERY_S = 0.003
_LAST_SEND_S = 0.01
_NICENESS = 5


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Installs no signal handlers, since the bench handles signals."""
        yield


def main() -> None:
    logging.getLogger("mqtt").setLevel(logging.CRITICAL)  # the bridge says what matters, once
    logging.getLogger("asyncio").setLevel(logging.ERROR)  # it warns of each word to a lost client
    channel, settings, first, listeners = join_bench()
    live = Live(channel)
    live.take(first)
    # aiomqtt needs the selector loop, which is not Windows' default.
    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(_run(channel, settings, live, listeners))
        os._exit(0)  # the bench is waiting, and a thread may be stuck on a disk or a name server


async def _run(
    channel: MessageChannel, settings: ServerSettings, live: Live, listeners: list[socket.socket]
) -> None:
    async with AsyncExitStack() as stack:
        if listeners:
            await stack.enter_async_context(_serving(settings, live, listeners))
        if settings.broker:
            await stack.enter_async_context(bridging(settings.broker, live))
        if sys.platform != "win32":
            with suppress(OSError):
                os.nice(_NICENESS)
        channel.put("ready")
        while not (channel.closed or live.stopped):
            channel.flush()
            messages = channel.receive()
            live.take(messages)
            await asyncio.sleep(0 if messages else _LOOK_EVERY_S)
    dropped = live.health()["dropped"]
    if missed := {what: count for what, count in dropped.items() if what.endswith("events")}:
        live.tell_user(f"warning: monitoring dropped {describe_losses(missed)}")


@asynccontextmanager
async def _serving(
    settings: ServerSettings, live: Live, listeners: list[socket.socket]
) -> AsyncIterator[None]:
    config = uvicorn.Config(
        build_app(settings, live),
        log_level=logging.ERROR,
        lifespan="off",
        server_header=False,
        proxy_headers=False,
        limit_concurrency=500,
        ws_max_size=MOST_REQUEST_BYTES,
        ws_per_message_deflate=False,
    )
    config.load()
    server = _Server(config)
    serving = asyncio.create_task(server.serve(listeners))
    try:
        yield
    finally:
        await asyncio.sleep(_LAST_SEND_S)  # for the streams to send the result
        server.should_exit = server.force_exit = True
        await asyncio.wait([serving], timeout=0.5)
