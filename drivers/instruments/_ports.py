"""Serial ports, by names that still hold after the cable has been plugged in again."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from serial.tools.list_ports import comports
from serial.tools.list_ports_common import ListPortInfo

from drivers.instruments._interfaces import InstrumentError

_BY_SOCKET = Path("/dev/serial/by-path")


@dataclass(frozen=True)
class PluggedIn:
    name: str  # for the survey file
    device: str
    description: str


def plugged_in() -> list[PluggedIn]:
    ports = sorted(comports(), key=lambda port: port.device)
    return [PluggedIn(_stable_name(port, ports), port.device, _described(port)) for port in ports]


def device_of(name: str) -> str:
    """`usb:VENDOR:PRODUCT[:SERIAL]` is looked up now. Any other name is the system's own."""
    if not name.lower().startswith("usb:"):
        return name
    found = [port.device for port in comports() if _answers_to(port, name)]
    if not found:
        raise InstrumentError(f"{name} is not plugged in.")
    if len(found) > 1:
        raise InstrumentError(f"{name} could be {' or '.join(found)}. See `spreadwatch ports`.")
    return found[0]


def _usb_name(port: ListPortInfo) -> str:
    if port.vid is None or port.pid is None:
        return ""
    return f"usb:{port.vid:04x}:{port.pid:04x}:{port.serial_number or ''}".rstrip(":")


def _answers_to(port: ListPortInfo, name: str) -> bool:
    return f"{_usb_name(port)}:".lower().startswith(f"{name}:".lower())


def _stable_name(port: ListPortInfo, ports: Sequence[ListPortInfo]) -> str:
    name = _usb_name(port)
    if name and sum(_answers_to(other, name) for other in ports) == 1:
        return name
    # Cheap adapters have no serial number. Then only the socket tells two apart.
    by_socket = sorted(_BY_SOCKET.glob("*"))
    return str(next((p for p in by_socket if str(p.resolve()) == port.device), port.device))


def _described(port: ListPortInfo) -> str:
    return " ".join(filter(None, (port.manufacturer, port.product))) or port.description
