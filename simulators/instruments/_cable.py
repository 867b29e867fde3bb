"""What a serial cable does to the talk between a host and a device. No ports, and no clock."""

from __future__ import annotations

from collections import deque
from enum import StrEnum
from random import Random
from typing import Protocol

_SPLIT_GAP_S = 0.004


class Device(Protocol):
    """An instrument's side of its protocol."""

    def receive(self, data: bytes, now_s: float) -> bytes:
        """What it sends by now, having heard `data`. Called often, with nothing too."""

    def reboot(self) -> None: ...


class WireFault(StrEnum):
    SILENCE = "silence"  # what the device sends is lost for a while
    GARBAGE = "garbage"  # noise lands in its next reply
    SPLIT = "split"  # its next reply comes in pieces
    LATE = "late"  # its next reply is held back, and so all that follow
    PULLED = "pulled"  # the port goes away for a while
    REBOOT = "reboot"  # it forgets its settings, and is deaf for a while


class Cable:
    def __init__(self, device: Device, seed: int = 0) -> None:
        self.device = device
        self._random = Random(seed)
        self._until_s = dict.fromkeys(WireFault, -float("inf"))
        self._for_next_reply: dict[WireFault, float] = {}
        self._on_the_way: deque[tuple[float, bytes]] = deque()

    def strike(self, fault: WireFault, seconds: float, now_s: float) -> None:
        if fault in (WireFault.GARBAGE, WireFault.SPLIT, WireFault.LATE):
            self._for_next_reply[fault] = seconds
            return
        self._until_s[fault] = now_s + seconds
        if fault is WireFault.REBOOT:
            self.device.reboot()
        if fault is not WireFault.SILENCE:
            self._on_the_way.clear()

    def is_plugged(self, now_s: float) -> bool:
        return now_s >= self._until_s[WireFault.PULLED]

    def carry(self, data: bytes, now_s: float) -> bytes:
        """Hand the host's bytes to the device. Returns what has reached the host by now."""
        if now_s >= self._until_s[WireFault.REBOOT]:
            plugged = self.is_plugged(now_s)
            reply = self.device.receive(data if plugged else b"", now_s)
            if reply and plugged and now_s >= self._until_s[WireFault.SILENCE]:
                self._send(reply, now_s)
        arrived = []
        while self._on_the_way and self._on_the_way[0][0] <= now_s:
            arrived.append(self._on_the_way.popleft()[1])
        return b"".join(arrived)

    def _send(self, reply: bytes, now_s: float) -> None:
        faults, self._for_next_reply = self._for_next_reply, {}
        if WireFault.GARBAGE in faults:
            place = self._random.randrange(len(reply))
            noise = self._random.randbytes(self._random.randint(1, 11))
            reply = reply[:place] + noise + reply[place:]
        due_s = now_s + faults.get(WireFault.LATE, 0.0)
        size = max(1, len(reply) // 5) if WireFault.SPLIT in faults else len(reply)
        for index, start in enumerate(range(0, len(reply), size)):
            self._on_the_way.append((due_s + index * _SPLIT_GAP_S, reply[start : start + size]))
