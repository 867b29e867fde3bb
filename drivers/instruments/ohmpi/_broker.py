"""The MQTT broker that an OhmPi listens to, behind an async interface."""

from __future__ import annotations

import asyncio
import contextlib
import threading
from dataclasses import dataclass, field
from typing import Any

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from drivers.instruments._interfaces import InstrumentError
from drivers.instruments._traffic import TrafficLog

_OPEN_S, _CLOSE_S = 8.0, 2.0
_KEEP_ALIVE_S = 10
_MOST_UNREAD = 1000


@dataclass(frozen=True)
class Broker:
    host: str = "127.0.0.1"
    port: int = 1883
    unit: str = "0001"
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    log: TrafficLog | None = None

    def topic(self, name: str) -> str:
        return f"ohmpi_{self.unit}/{name}"

    async def open(self) -> Mailbox:
        mailbox = Mailbox(self)
        try:
            await mailbox.subscribed()
        except BaseException:
            await mailbox.close()
            raise
        return mailbox


class Mailbox:
    """One connection, never made again by itself: no command may wait in it for a better time."""

    def __init__(self, broker: Broker) -> None:
        self._broker, self._where = broker, f"{broker.host}:{broker.port}"
        self._loop = asyncio.get_running_loop()
        self._unread: list[bytes] = []
        self._problem = ""
        self._is_subscribed = False
        self._changed, self._ended = asyncio.Event(), asyncio.Event()
        self._closing = threading.Event()
        self._client = client = Client(CallbackAPIVersion.VERSION2, reconnect_on_failure=False)
        if broker.user is not None:
            client.username_pw_set(broker.user, broker.password)
        client.on_connect, client.on_subscribe = self._on_connect, self._on_subscribe
        client.on_message = self._on_message
        client.on_disconnect = lambda *_: self._closing.set()
        threading.Thread(target=self._run, name="mqtt", daemon=True).start()

    async def subscribed(self) -> None:
        await self._change(_OPEN_S)
        if not self._is_subscribed:
            raise InstrumentError(self._problem or f"The broker at {self._where} does not answer.")

    async def read(self, timeout_s: float) -> list[bytes]:
        """All that the unit has said, as soon as it says anything. Empty if it does not in time."""
        if not self._unread and not self._problem:
            await self._change(timeout_s)
        if self._problem and not self._unread:
            raise InstrumentError(self._problem)
        messages, self._unread = self._unread, []
        return messages

    def send(self, command: bytes) -> None:
        """At QoS 0 and not retained, or a unit that is off would inject when it next starts."""
        self._note(">", command)
        if self._client.publish(self._broker.topic("ctrl"), command, qos=0, retain=False).rc:
            raise InstrumentError(self._problem or self._lost())

    async def close(self) -> None:
        """What was sent goes out first."""
        self._closing.set()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_CLOSE_S):
                await self._ended.wait()

    async def _change(self, timeout_s: float) -> None:
        self._changed.clear()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(timeout_s):
                await self._changed.wait()

    def _run(self) -> None:
        """Connecting and parting both block, so they have a thread beside paho's own."""
        problem = self._lost()
        try:
            self._client.connect(self._broker.host, self._broker.port, _KEEP_ALIVE_S)
            self._client.loop_start()
            self._closing.wait()
        except (OSError, ValueError):
            problem = f"There is no MQTT broker at {self._where}: check the OhmPi and the network."
        self._client.disconnect()
        self._client.loop_stop()
        self._post(self._fail, problem)
        self._post(self._ended.set)

    def _on_connect(self, client: Client, _: Any, __: Any, reason: ReasonCode, ___: Any) -> None:
        if reason.is_failure:
            self._refused(reason)
        else:
            client.subscribe([(self._broker.topic(name), 0) for name in ("data", "exec")])

    def _on_subscribe(
        self, _: Client, __: Any, ___: int, reasons: list[ReasonCode], *rest: Any
    ) -> None:
        if failures := [reason for reason in reasons if reason.is_failure]:
            self._refused(failures[0])
        else:
            self._is_subscribed = True
            self._post(self._changed.set)

    def _on_message(self, _: Client, __: Any, message: MQTTMessage) -> None:
        payload = bytes(message.payload)
        self._note("<", payload)
        if not message.retain:  # that would be from another day
            self._post(self._take, payload)

    def _refused(self, reason: ReasonCode) -> None:
        problem = f"The broker at {self._where} refuses us ({reason}): check the user and password."
        self._post(self._fail, problem)

    def _post(self, callback: Any, *arguments: object) -> None:
        with contextlib.suppress(RuntimeError):  # the loop has gone
            self._loop.call_soon_threadsafe(callback, *arguments)

    def _take(self, payload: bytes) -> None:
        self._unread.append(payload)
        del self._unread[:-_MOST_UNREAD]
        self._changed.set()

    def _fail(self, problem: str) -> None:
        self._problem = self._problem or problem
        self._changed.set()

    def _lost(self) -> str:
        return f"The broker at {self._where} has gone: check the OhmPi and the network."

    def _note(self, direction: str, payload: bytes) -> None:
        if self._broker.log:
            self._broker.log.note(self._where, direction, payload)
