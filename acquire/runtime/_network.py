"""The page's port, and the addresses that it is found at."""

from __future__ import annotations

import contextlib
import errno
import os
import socket
import urllib.request
from http.client import HTTPException

from acquire._errors import UsageError

_IN_USE, _FORBIDDEN = "another program is using it", "the system does not allow it"
# Windows has its own numbers for sockets, which `os.strerror` does not know.
_CAUSES = {errno.EADDRINUSE: _IN_USE, 10048: _IN_USE, errno.EACCES: _FORBIDDEN, 10013: _FORBIDDEN}


def listen(port: int, *, lan: bool) -> socket.socket:
    try:
        listener = socket.create_server(("0.0.0.0" if lan else "127.0.0.1", port))
    except OSError as error:
        cause = _CAUSES.get(error.errno or 0) or os.strerror(error.errno or 0)
        raise UsageError(
            f"Port {port} cannot be used ({cause}). Try another, with --port."
        ) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms
    return listener


def is_served(address: str) -> bool:
    """Whether a Spreadwatch answers there already."""
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with contextlib.suppress(OSError, HTTPException), direct.open(address, timeout=2) as page:
        return b"Spreadwatch" in page.read(4096)
    return False


def addresses(listener: socket.socket) -> list[str]:
    """Where the page is: on this machine, then for tablets if they are let in."""
    bound, port = listener.getsockname()
    hosts = ["127.0.0.1"]
    if bound != hosts[0]:
        hosts += _own_addresses() or [socket.gethostname()]
    return [f"http://{host}:{port}/" for host in hosts]


def _own_addresses() -> list[str]:
    import psutil

    with contextlib.suppress(OSError):
        every = [a for card in psutil.net_if_addrs().values() for a in card]
        return [a.address for a in every if a.family == socket.AF_INET and a.address[:4] != "127."]
    return []
