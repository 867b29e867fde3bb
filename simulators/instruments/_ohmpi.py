"""A simulated OhmPi on a real MQTT broker."""

from __future__ import annotations

import contextlib
import logging
import threading
import time
from typing import Any, Self

from paho.mqtt import MQTTException, publish
from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion

from drivers.instruments._interfaces import InstrumentError
from drivers.instruments.ohmpi._broker import Broker
from drivers.instruments.ohmpi._codec import Version
from simulators.instruments._cable import WireFault
from simulators.instruments._ohmpi_unit import OhmPiUnit
from simulators.resistivity._stakes import Stakes

_TICK_S, _RETRY_S, _START_S = 0.005, 0.2, 10.0


class OhmPiSimulator:
    """Runs in a thread while it is entered. As on a real unit, its session outlasts it."""

    def __init__(
        self, stakes: Stakes, broker: Broker, version: Version = "2024", seed: int = 0
    ) -> None:
        self.unit, self._broker = OhmPiUnit(stakes, version, seed), broker
        self._heard: list[bytes] = []
        self._lock = threading.Lock()
        self._listening, self._stopping = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="simulator", daemon=True)
        self._listener = listener = Client(
            CallbackAPIVersion.VERSION2, f"ohmpi_{broker.unit}_listener", clean_session=False
        )
        if broker.user is not None:
            listener.username_pw_set(broker.user, broker.password)
        listener.on_connect = self._subscribe
        listener.on_subscribe = lambda *_: self._listening.set()
        listener.on_message = self._hear

    def __enter__(self) -> Self:
        # `publish.single` logs an error as it hangs up, after a message that went well.
        logging.getLogger("paho.mqtt.client").setLevel(logging.CRITICAL)
        self._thread.start()
        if not self._listening.wait(_START_S):
            self.__exit__()
            where = f"{self._broker.host}:{self._broker.port}"
            raise InstrumentError(f"No MQTT broker at {where} lets the simulated OhmPi in.")
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()

    def strike(self, fault: WireFault, seconds: float = 3.0) -> None:
        with self._lock:
            self.unit.strike(fault, seconds, time.monotonic())

    def _subscribe(self, *_: object) -> None:
        self._listener.subscribe(self._broker.topic("ctrl"), qos=2)

    def _hear(self, _: Client, __: Any, message: MQTTMessage) -> None:
        self._heard.append(bytes(message.payload))

    def _run(self) -> None:
        while not self._stopping.is_set():
            self._listen()
            with self._lock:
                heard, self._heard = self._heard, []
                messages = self.unit.carry(heard, time.monotonic())
            for topic, payload in messages:
                self._publish(topic, payload)
        self._listener.disconnect()

    def _listen(self) -> None:
        if not self.unit.is_online(time.monotonic()):
            self._listener.disconnect()
            time.sleep(_TICK_S)
        elif self._listener.socket() is None:
            try:
                self._listener.connect(self._broker.host, self._broker.port)
            except OSError:
                self._stopping.wait(_RETRY_S)
        elif self._listener.loop(_TICK_S):
            self._stopping.wait(_RETRY_S)

    def _publish(self, topic: str, payload: bytes) -> None:
        """On a connection of its own, in MQTT 3.1, and dropped in silence if that fails."""
        broker = self._broker
        login: Any = broker.user and {"username": broker.user, "password": broker.password}
        with contextlib.suppress(OSError, MQTTException):
            publish.single(
                broker.topic(topic),
                payload,
                qos=2,
                hostname=broker.host,
                port=broker.port,
                auth=login,
                protocol=MQTTProtocolVersion.MQTTv31,
            )
