"""Handles the messages of a WebSocket or MQTT client: commands, and a cab's heartbeats."""

from typing import Any

from hil.api.access import Refusal
from hil.api.gate import MOST_REQUEST_BYTES
from hil.api.live import Live, decode, encode
from hil.api.roles import may_act_as


class ClientSession:
    def __init__(self, live: Live, role: str) -> None:
        self._live, self._role = live, role
        self.cab: int | None = None  # the train that this client drives

    async def answer(self, text: str | bytes) -> str | None:
        """Handles a message and returns its outcome. A heartbeat has none, unless refused."""
        asked: dict[str, Any] = {}
        try:
            asked = _parse_message(text)
            self.take_cab(asked.get("cab", self.cab))
            if "command" not in asked:
                return None
            outcome = {"status": 200, **await self._command(asked["command"])}
        except Refusal as refusal:
            outcome = {"status": refusal.status, "detail": refusal.cause}
        return encode("outcome", {"id": asked.get("id"), **outcome})

    def take_cab(self, train: Any) -> None:
        """Makes this client the driver of a train, or with None of no train."""
        if train is not None:
            self._check_cab(train)
            self._live.tell_cab(train, True)
        if self.cab and self.cab != train:
            self._live.tell_cab(self.cab, False)
        self.cab = train

    async def _command(self, command: Any) -> dict[str, Any]:
        """Sends a command. A cab that cannot be watched is refused before its controls move."""
        if not isinstance(command, dict) or command.get("do") != "cab":
            return await self._live.command(self._role, command)
        self._check_cab(command.get("train"))
        outcome = await self._live.command(self._role, command)
        self.take_cab(command["train"])
        return outcome

    def _check_cab(self, train: Any) -> None:
        if not may_act_as(self._role, "driver"):
            raise Refusal(403, f"a {self._role} may not take a cab")
        if type(train) is not int:
            raise Refusal(422, f"cab: a train is a whole number, not {train!r}")
        trains = len(self._live.layout["services"]) if self._live.layout else 0
        if not (1 <= train <= trains or train == self.cab):
            raise Refusal(422, f"cab: there is no train {train}")


def _parse_message(text: str | bytes) -> dict[str, Any]:
    if len(text) > MOST_REQUEST_BYTES:
        raise Refusal(413, f"a message may hold at most {MOST_REQUEST_BYTES} bytes")
    asked = decode(text)
    if not isinstance(asked, dict) or not asked.keys() & {"cab", "command"}:
        raise Refusal(422, 'a message is an object with "command", "cab" or both')
    if not isinstance(asked.get("id"), int | str | None):
        raise Refusal(422, "id: must be a whole number or a text")
    return asked
