"""A loop whose clock jumps, and links in memory: an hour of time-outs takes a moment."""

import asyncio
import selectors
from random import Random

from drivers.instruments import InstrumentError
from simulators.instruments._cable import Cable

TRIP_S = 0.002


class VirtualLoop(asyncio.SelectorEventLoop):
    """`plan` holds what is to happen at each step. Between two awaits there is always a step."""

    def __init__(self):
        self.now_s, self.steps, self.plan = 0.0, 0, {}
        selector = selectors.SelectSelector()
        selector.select = self._step
        super().__init__(selector)

    def time(self):
        return self.now_s

    def after(self, steps, action):
        self.plan.setdefault(self.steps + steps, []).append(action)

    def _step(self, timeout_s):
        assert timeout_s is not None, "a wait has no deadline"
        actions = self.plan.pop(self.steps, [])
        self.steps += 1
        for action in actions:
            action()
        self.now_s += 0 if actions else timeout_s
        return []


def run(coroutine):
    with asyncio.Runner(loop_factory=VirtualLoop) as runner:
        return runner.run(coroutine)


def now_s():
    return asyncio.get_running_loop().time()


class _End:
    """Its own link too. `sent` has a list for each connection, of all that the host wrote."""

    def __init__(self):
        self.sent, self.is_open = [], False

    async def open(self):
        await asyncio.sleep(TRIP_S)
        assert not self.is_open, "opened twice"
        self.is_open = True
        self.sent.append([])
        self.discard()
        return self

    async def close(self):
        self.is_open = False
        await asyncio.sleep(0)

    async def read(self, timeout_s):
        deadline_s, pause_s = now_s() + timeout_s, TRIP_S
        while not (data := self._take()) and now_s() < deadline_s:
            await asyncio.sleep(max(min(pause_s, deadline_s - now_s()), 1e-6))
            pause_s = min(4 * pause_s, 0.5)
        return data

    def _take(self):
        return self.discard()


class MemoryPort(_End):
    name, baud = "memory", 9600

    def __init__(self, device, seed=0):
        super().__init__()
        self.cable, self._unread, self._gone = Cable(device, seed), b"", False

    def strike(self, fault, seconds=3.0):
        self._carry(b"")
        self.cable.strike(fault, seconds, now_s())
        self._carry(b"")

    async def open(self):
        if not self.cable.is_plugged(now_s()):
            raise InstrumentError("memory is not plugged in.")
        self._gone = False
        return await super().open()

    async def write(self, data):
        assert self.is_open
        self.sent[-1].append(data)
        self._require_cable()
        self._carry(data)
        await asyncio.sleep(TRIP_S)

    def discard(self):
        self._carry(b"")
        data, self._unread = self._unread, b""
        return data

    def _take(self):
        self._require_cable()
        return self.discard()

    def _carry(self, data):
        self._unread += self.cable.carry(data, now_s())
        self._gone |= not self.cable.is_plugged(now_s())

    def _require_cable(self):
        if self._gone:
            raise InstrumentError("memory has gone: check its cable.")


class MemoryBroker(_End):
    unit = "0001"

    def __init__(self, ohmpi):
        super().__init__()
        self._ohmpi, self._unread = ohmpi, []

    def strike(self, fault, seconds=3.0):
        self._carry([])
        self._ohmpi.strike(fault, seconds, now_s())

    def send(self, command):
        assert self.is_open
        self.sent[-1].append(command)
        self._carry([command])

    def discard(self):
        self._carry([])
        payloads, self._unread = self._unread, []
        return payloads

    def _carry(self, commands):
        self._unread += [payload for _, payload in self._ohmpi.carry(commands, now_s())]


class Laggard:
    """Now and then falls whole replies behind, so that an old one comes just as a new one would."""

    def __init__(self, device, seed):
        self._device, self._random, self._held = device, Random(seed), []

    def receive(self, data, now_s):
        if not (reply := self._device.receive(data, now_s)):
            return b""
        count = self._random.choice([0, 1, 1, 1, 2, 2] if self._held else [0, *[1] * 9])
        self._held.append(reply)
        due, self._held = self._held[:count], self._held[count:]
        return b"".join(due)


class Transcript:
    """A device that must hear exactly these bytes, in this order, and nothing else."""

    def __init__(self, exchange):
        self.left, self._heard = list(exchange), b""

    def receive(self, data, now_s):
        self._heard += data
        replies = b""
        while self.left and self._heard.startswith(self.left[0][0]):
            said, reply = self.left.pop(0)
            self._heard, replies = self._heard[len(said) :], replies + reply
        expected = self.left[0][0] if self.left else b""
        assert expected.startswith(self._heard), f"expected {expected}, heard {self._heard}"
        return replies
