"""Publishes the live run to an MQTT broker, and, if asked to, takes commands from it."""

import asyncio
import secrets
import socket
import ssl
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

import aiomqtt

from hil.api.broker import Broker
from hil.api.client import ClientSession
from hil.api.live import Live, Subscriber, encode

_RETRY_S = 1.0
_ANSWER_S = 3.0
_KEEP_ALIVE_S = 5
_FIGURES_EVERY_S = 1.0
_MOST_SESSIONS = 64
_MOST_WAITING_COMMANDS = 100
_TOPICS = {"event": "events", "violation": "violations", "leg": "legs", "result": "result"}


class _Bridge:
    def __init__(self, broker: Broker, live: Live, listener: Subscriber) -> None:
        self._broker, self._live, self._listener = broker, live, listener
        # Every broker must take up to 23 letters and digits. Some refuse an empty ID.
        self._client_id = broker.client_id or f"railhil{secrets.token_hex(8)}"
        self._unsent: tuple[str, str] | None = None  # survives a lost connection
        self._sessions: dict[str, ClientSession] = {}
        self._figures_due = 0.0
        self.tried = asyncio.Event()

    async def run(self) -> None:
        """Connects, and reconnects since aiomqtt does not, until the listener gets `stop`."""
        while True:
            try:
                async with self._client() as client, asyncio.TaskGroup() as tasks:
                    await self._announce(client)
                    hearing = tasks.create_task(self._receive_commands(client))
                    await self._send_news(client)
                    hearing.cancel()
                    return
            except* (aiomqtt.MqttError, OSError, ValueError) as errors:
                self._report(f"not connected: {errors.exceptions[0]}")
            await asyncio.sleep(_RETRY_S)

    def _client(self) -> aiomqtt.Client:
        broker = self._broker
        return aiomqtt.Client(
            broker.host,
            broker.port,
            identifier=self._client_id,
            username=broker.user,
            password=broker.password,
            tls_context=ssl.create_default_context() if broker.tls else None,
            will=aiomqtt.Will(self._topic("status"), "lost", qos=1, retain=True),
            keepalive=_KEEP_ALIVE_S,
            timeout=_ANSWER_S,
            max_queued_incoming_messages=_MOST_WAITING_COMMANDS,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )

    async def _announce(self, client: aiomqtt.Client) -> None:
        """Subscribes, and publishes what is retained, which a restarted broker may have lost."""
        if self._broker.role:
            await client.subscribe(self._topic("commands/+"))
        await client.publish(self._topic("status"), "online", qos=1, retain=True)
        if self._live.layout:
            await self._publish(client, "layout", encode("layout", self._live.layout))
        self._report("connected")

    async def _send_news(self, client: aiomqtt.Client) -> None:
        while (news := self._unsent or await self._listener.get())[0] != "stop":
            self._unsent = None if news[0] == "state" else news
            await self._publish(client, *news)
            self._unsent = None
        await self._publish_figures(client)
        await client.publish(self._topic("status"), "offline", qos=1, retain=True)

    async def _publish(self, client: aiomqtt.Client, kind: str, text: str) -> None:
        if kind != "state":
            topic = self._topic(_TOPICS.get(kind, kind))
            await client.publish(topic, text, qos=1, retain=kind == "layout")
            return
        await client.publish(self._topic("state"), text)
        state = self._live.state or {}
        for train in state.get("trains", ()):
            row = encode("train", {"t_s": state["t_s"], **train})
            await client.publish(self._topic(f"trains/{train['train']}"), row)
        if time.monotonic() >= self._figures_due:
            await self._publish_figures(client)

    async def _publish_figures(self, client: aiomqtt.Client) -> None:
        self._figures_due, live = time.monotonic() + _FIGURES_EVERY_S, self._live
        figures = {"energy": live.energy(), "headway": live.headway()} if live.has_run else {}
        for name, row in figures.items():
            await client.publish(self._topic(name), encode(name, row), retain=True)

    async def _receive_commands(self, client: aiomqtt.Client) -> None:
        """Answers commands, but not retained ones, which are old. Notices a lost connection."""
        async for message in client.messages:
            if self._broker.role and not message.retain:
                name = message.topic.value.rpartition("/")[2]
                session = self._sessions.pop(name, None)
                self._sessions[name] = session or ClientSession(self._live, self._broker.role)
                if len(self._sessions) > _MOST_SESSIONS:
                    del self._sessions[next(iter(self._sessions))]  # the one heard longest ago
                if outcome := await self._sessions[name].answer(message.payload):
                    await client.publish(self._topic(f"outcomes/{name}"), outcome)

    def _report(self, state: str) -> None:
        """Notes the connection's state, and tells the user only when it is made or lost."""
        if self._live.mqtt is None or (state == "connected") != (self._live.mqtt == "connected"):
            warning = "" if state == "connected" else "warning: "
            self._live.tell_user(f"{warning}MQTT {self._broker.host}:{self._broker.port} {state}")
        self._live.mqtt = state
        self.tried.set()

    def _topic(self, name: str) -> str:
        return f"{self._broker.prefix}/{name}"


@asynccontextmanager
async def bridging(broker: Broker, live: Live) -> AsyncIterator[None]:
    """Runs the MQTT bridge. Waits for its first attempt to connect, and at the end to flush."""
    with live.listening("mqtt") as listener:
        bridge = _Bridge(broker, live, listener)
        running = asyncio.create_task(bridge.run())
        with suppress(TimeoutError):
            await asyncio.wait_for(bridge.tried.wait(), _ANSWER_S)
        try:
            yield
        finally:
            listener.stop()
            await asyncio.wait([running], timeout=_ANSWER_S if live.mqtt == "connected" else 0)
            running.cancel()
            listener.abandon()
