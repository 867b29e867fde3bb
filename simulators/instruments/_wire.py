"""A simulated device on a real port: a pseudo-terminal, or else a loopback socket."""

from __future__ import annotations

import contextlib
import os
import select
import socket
import tempfile
import threading
import time
from pathlib import Path
from typing import Self

from simulators.instruments._cable import Cable, Device, WireFault

_TICK_S = 0.005
_MOST_WAITING = 1 << 20  # past this a host that does not read loses bytes, as a real one would


class Wire:
    """Runs in a thread while it is entered. `port` stays the same when the cable is pulled."""

    def __init__(self, device: Device, seed: int = 0, *, pty: bool = os.name == "posix") -> None:
        self._cable = Cable(device, seed)
        self._plug: _Terminal | _Socket = _Terminal() if pty else _Socket()
        self.port = self._plug.name
        self._lock, self._stopping = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="simulator", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        self._plug.remove()

    def strike(self, fault: WireFault, seconds: float = 3.0) -> None:
        with self._lock:
            self._cable.strike(fault, seconds, time.monotonic())

    def _run(self) -> None:
        waiting, plugged, last = b"", True, False
        while not last:
            last = self._stopping.is_set()  # the host's parting words still count
            heard = self._plug.read(_TICK_S) if plugged else b""
            if not plugged:
                time.sleep(_TICK_S)
            with self._lock:
                now_s = time.monotonic()
                waiting = (waiting + self._cable.carry(heard, now_s))[-_MOST_WAITING:]
                was_plugged, plugged = plugged, self._cable.is_plugged(now_s)
            if plugged != was_plugged:
                waiting = b""
                self._plug.push_in() if plugged else self._plug.pull_out()
            while waiting and (sent := self._plug.write(waiting)):
                waiting = waiting[sent:]


class _Terminal:
    def __init__(self) -> None:
        self._link = Path(tempfile.mkdtemp(prefix="spreadwatch-"), "port")
        self.name = str(self._link)
        self.push_in()

    def push_in(self) -> None:
        import tty

        self._ends: tuple[int, ...] = os.openpty()  # the host's end is held too, or ours hangs up
        tty.setraw(self._ends[1])
        os.set_blocking(self._ends[0], False)
        self._link.symlink_to(os.ttyname(self._ends[1]))

    def pull_out(self) -> None:
        self._link.unlink(missing_ok=True)
        for end in self._ends:
            os.close(end)
        self._ends = ()

    def remove(self) -> None:
        self.pull_out()
        self._link.parent.rmdir()

    def read(self, timeout_s: float) -> bytes:
        with contextlib.suppress(OSError):
            if select.select(self._ends[:1], [], [], timeout_s)[0]:
                return os.read(self._ends[0], 1 << 16)
        return b""

    def write(self, data: bytes) -> int:
        with contextlib.suppress(OSError):
            return os.write(self._ends[0], data)
        return 0


class _Socket:
    def __init__(self) -> None:
        self._number = 0
        self._host: socket.socket | None = None
        self.push_in()
        self.name = f"socket://127.0.0.1:{self._number}"

    def push_in(self) -> None:
        self._listener = socket.create_server(("127.0.0.1", self._number))
        self._number = self._listener.getsockname()[1]

    def pull_out(self) -> None:
        self._hang_up()
        self._listener.close()

    remove = pull_out

    def read(self, timeout_s: float) -> bytes:
        if not select.select([self._host or self._listener], [], [], timeout_s)[0]:
            return b""
        if self._host is None:
            self._host = self._listener.accept()[0]
            self._host.setblocking(False)
            self._host.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            return b""
        with contextlib.suppress(OSError):
            if data := self._host.recv(1 << 16):
                return data
        self._hang_up()
        return b""

    def write(self, data: bytes) -> int:
        with contextlib.suppress(OSError):
            return self._host.send(data) if self._host else len(data)
        return 0

    def _hang_up(self) -> None:
        if self._host is not None:
            self._host.close()
            self._host = None
