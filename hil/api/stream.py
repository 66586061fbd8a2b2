"""The WebSocket: it sends the live run's updates, and takes commands and a cab's heartbeats."""

import asyncio
from contextlib import suppress

from starlette.websockets import WebSocket, WebSocketDisconnect

from hil.api.access import Refusal
from hil.api.client import ClientSession
from hil.api.gate import refuse
from hil.api.live import Live, Subscriber

MOST_CLIENTS = 100


async def serve_stream(socket: WebSocket, live: Live) -> None:
    if len(live.listeners) >= MOST_CLIENTS:
        refusal = Refusal(429, f"{MOST_CLIENTS} clients are already connected")
        await socket.send_denial_response(refuse(refusal))
        return
    await socket.accept()
    session = ClientSession(live, socket.state.role)
    with live.listening("stream") as listener:
        speaking = asyncio.create_task(_send_news(socket, listener))
        try:
            while (message := await socket.receive())["type"] == "websocket.receive":
                said = message.get("text") or message.get("bytes") or ""
                if outcome := await session.answer(said):
                    listener.put("outcome", outcome)
        finally:
            speaking.cancel()
            session.take_cab(None)


async def _send_news(socket: WebSocket, listener: Subscriber) -> None:
    with suppress(WebSocketDisconnect, RuntimeError):  # closed while we were sending
        while True:
            await socket.send_text((await listener.get())[1])
