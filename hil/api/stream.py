"""The WebSocket: news out; commands and a cab's signs of life in."""

import asyncio
from contextlib import suppress
from typing import Any

from starlette.websockets import WebSocket, WebSocketDisconnect

from hil.api.access import Refusal
from hil.api.gate import refuse
from hil.api.live import Listener, Live, decode, encode
from hil.api.roles import may_act_as

MOST_CLIENTS = 100


class Stream:
    def __init__(self, socket: WebSocket, live: Live) -> None:
        self._socket, self._live, self._role = socket, live, socket.state.role
        self._cab: int | None = None

    async def serve(self) -> None:
        if len(self._live.listeners) >= MOST_CLIENTS:
            refusal = Refusal(429, f"{MOST_CLIENTS} clients are already connected")
            await self._socket.send_denial_response(refuse(refusal))
            return
        await self._socket.accept()
        with self._live.listening("stream") as listener:
            speaking = asyncio.create_task(self._speak(listener))
            try:
                await self._listen(listener)
            finally:
                speaking.cancel()
                self._take_cab(None)

    async def _speak(self, listener: Listener) -> None:
        with suppress(WebSocketDisconnect, RuntimeError):  # closed while we were sending
            while True:
                await self._socket.send_text((await listener.get())[1])

    async def _listen(self, listener: Listener) -> None:
        while (message := await self._socket.receive())["type"] == "websocket.receive":
            asked: Any = {}
            try:
                asked = decode(message.get("text") or message.get("bytes") or "")
                if not isinstance(asked, dict) or not asked.keys() & {"cab", "command"}:
                    asked = {}
                    raise Refusal(422, 'a message is an object with "command", "cab" or both')
                self._take_cab(asked.get("cab", self._cab))
                if "command" not in asked:
                    continue
                outcome = {"status": 200, **await self._live.command(self._role, asked["command"])}
                if asked["command"]["do"] == "cab":
                    self._take_cab(asked["command"]["train"])
            except Refusal as refusal:
                outcome = {"status": refusal.status, "detail": refusal.cause}
            listener.put("outcome", encode("outcome", {"id": asked.get("id"), **outcome}))

    def _take_cab(self, train: Any) -> None:
        if train is not None:
            if not may_act_as(self._role, "driver"):
                raise Refusal(403, f"a {self._role} may not take a cab")
            if type(train) is not int or not 1 <= train <= len(self._live.running()[0]["services"]):
                raise Refusal(422, f"cab: there is no train {train!r}")
            self._live.tell_cab(train, True)
        if self._cab and self._cab != train:
            self._live.tell_cab(self._cab, False)
        self._cab = train
