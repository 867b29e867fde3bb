"""The instruments' ports and the page's. No serial port is opened: that alone toggles its lines."""

from __future__ import annotations

import os
import socket
import sys
from collections.abc import Iterator
from pathlib import Path

from acquire._errors import UsageError
from acquire.doctor._results import Result
from acquire.runtime import listen
from acquire.settings import Keithley, OhmPi, Rig
from drivers.instruments import InstrumentError, device_of, plugged_in

_PLUG_IN = "Plug it in and switch it on, or take its name from `spreadwatch ports`."
_CONNECT_S = 0.3


def check_instruments(rig: Rig) -> Iterator[Result]:
    names = {}
    if isinstance(rig.meter, OhmPi):
        broker = f"{rig.meter.host}:{rig.meter.port}"
        yield Result("unchecked", f"The OhmPi's broker at {broker} is not contacted.")
    elif rig.meter is not None:
        names["meter"] = rig.meter.port
    if isinstance(rig.meter, Keithley):
        names["switch"] = rig.meter.switch_port
    if rig.seismograph is not None:
        names["seismograph"] = rig.seismograph.port
    if rig.gnss is not None:
        names["GNSS receiver"] = rig.gnss.port
    if not names and rig.meter is None:
        yield Result("good", "The survey file names no instrument, so no serial port is needed.")
    taken: dict[str, str] = {}
    for role, name in names.items():
        if "://" in name:
            yield Result("unchecked", f"The {role}'s port {name} is not contacted.")
            continue
        try:
            device = device_of(name)
        except InstrumentError as error:
            yield Result("fix", f"The {role}'s port {error}", _PLUG_IN)
            continue
        other = taken.setdefault(os.path.normcase(os.path.realpath(device)), role)
        if other == role:
            yield _usable(f"The {role}'s port {name}", device)
        else:
            action = "Give each its own port in the survey file. See `spreadwatch ports`."
            yield Result("fix", f"The {other} and the {role} are both at {device}.", action)


def _usable(port: str, device: str) -> Result:
    if sys.platform == "win32":  # a COM port is no file, and has no permissions to read
        if device.upper().removeprefix("\\\\.\\") in (p.device.upper() for p in plugged_in()):
            return Result("good", f"{port} is plugged in.")
        return Result("fix", f"{port} is not plugged in.", _PLUG_IN)
    path = Path(device)
    if not path.exists():
        return Result("fix", f"{port} is not plugged in.", _PLUG_IN)
    if not path.is_char_device():
        return Result("fix", f"{port} is not a serial port.", "See `spreadwatch ports`.")
    if not os.access(path, os.R_OK | os.W_OK):
        return Result("fix", f"{port} may not be used by this user.", _how_to_be_let_in(path))
    return Result("good", f"{port} is plugged in, and this user may use it.")


def _how_to_be_let_in(path: Path) -> str:
    status = path.stat()
    if status.st_gid == 0 or status.st_mode & 0o060 != 0o060:  # joining would not help
        return f"Run `sudo chgrp dialout {path}; sudo chmod g+rw {path}`, and join that group."
    try:
        group = path.group()
    except KeyError:
        group = str(status.st_gid)
    return f"Run `sudo usermod -aG {group} $USER`, then log in again."


def check_page_port(port: int, *, session_in_use: bool) -> Iterator[Result]:
    try:
        listen(port, lan=False).close()
        # Windows and macOS lend this address even while another program listens on all of them.
        problem = "is in use" if port and sys.platform != "linux" and _answers(port) else ""
    except UsageError as error:
        problem = f"cannot be used ({os.strerror(getattr(error.__cause__, 'errno', 0) or 0)})"
    if not problem:
        yield Result("good", f"Port {port} is free for the page.")
    elif session_in_use and _answers(port):
        message = f"Port {port} is in use, probably by the Spreadwatch that has the session open."
        yield Result("unchecked", message)
    else:
        action = "Stop the program that has it, or choose another with --port."
        yield Result("fix", f"Port {port} {problem}.", action)


def _answers(port: int) -> bool:
    with socket.socket() as probe:
        probe.settimeout(_CONNECT_S)
        return probe.connect_ex(("127.0.0.1", port)) == 0
