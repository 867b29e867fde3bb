"""A simulated OhmPi on a real MQTT broker."""

from __future__ import annotations

import contextlib
import threading
import time
from typing import Any, Self

from paho.mqtt.client import Client, MQTTMessage
from paho.mqtt.enums import CallbackAPIVersion, MQTTProtocolVersion

from drivers.instruments import InstrumentError
from drivers.instruments.ohmpi import Broker, Version
from simulators.instruments._cable import WireFault
from simulators.instruments._ohmpi_unit import OhmPiUnit
from simulators.resistivity import Stakes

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
        # Not `publish.single`, which tries for ever if the broker goes in mid-message.
        client = Client(
            CallbackAPIVersion.VERSION2,
            protocol=MQTTProtocolVersion.MQTTv31,
            reconnect_on_failure=False,
        )
        if broker.user:
            client.username_pw_set(broker.user, broker.password)

        def send(*_: object) -> None:
            client.publish(broker.topic(topic), payload, qos=2)

        def hang_up(*_: object) -> None:
            client.disconnect()

        client.on_connect, client.on_publish = send, hang_up
        with contextlib.suppress(OSError):
            client.connect(broker.host, broker.port)
            deadline_s = time.monotonic() + _START_S
            while not client.loop(_RETRY_S) and time.monotonic() < deadline_s:
                pass
