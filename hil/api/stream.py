"""The WebSocket: news out; commands and a cab's signs of life in."""

import asyncio
from contextlib import suppress

from starlette.websockets import WebSocket, WebSocketDisconnect

from hil.api.access import Refusal
from hil.api.conversation import Conversation
from hil.api.gate import refuse
from hil.api.live import Live, Subscriber

MOST_CLIENTS = 100


async def serve_stream(socket: WebSocket, live: Live) -> None:
    if len(live.listeners) >= MOST_CLIENTS:
        refusal = Refusal(429, f"{MOST_CLIENTS} clients are already connected")
        await socket.send_denial_response(refuse(refusal))
        return
    await socket.accept()
    conversation = Conversation(live, socket.state.role)
    with live.listening("stream") as listener:
        speaking = asyncio.create_task(_speak(socket, listener))
        try:
            while (message := await socket.receive())["type"] == "websocket.receive":
                said = message.get("text") or message.get("bytes") or ""
                if outcome := await conversation.answer(said):
                    listener.put("outcome", outcome)
        finally:
            speaking.cancel()
            conversation.take_cab(None)


async def _speak(socket: WebSocket, listener: Subscriber) -> None:
    with suppress(WebSocketDisconnect, RuntimeError):  # closed while we were sending
        while True:
            await socket.send_text((await listener.get())[1])
