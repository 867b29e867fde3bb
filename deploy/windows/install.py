"""Install Spreadwatch for this user from the kit's wheels, and put a shortcut on the desktop."""

from __future__ import annotations

import ctypes
import os
import shutil
import subprocess
import sys
import uuid
from pathlib import Path

KIT = Path(__file__).resolve().parent
HOME = Path(os.environ["LOCALAPPDATA"], "Spreadwatch")
_SHELL_LINK = "00021401-0000-0000-C000-000000000046"
_I_SHELL_LINK, _I_PERSIST_FILE = (
    "000214F9-0000-0000-C000-000000000046",
    "0000010B-0000-0000-C000-000000000046",
)
# Places in those two interfaces' tables of methods.
_QUERY, _SAVE, _SET_FOLDER, _SET_ARGUMENTS, _SET_SHOW, _SET_PATH = 0, 6, 9, 11, 15, 20
_MINIMISED, _DESKTOP, _IN_PROCESS = 7, 0x10, 1


def own_python() -> Path:
    """The kit may be on a stick, so its Python is copied. Days are kept elsewhere, and stay."""
    if (KIT / "python").is_dir():
        shutil.copytree(KIT / "python", HOME, dirs_exist_ok=True)
        subprocess.run([HOME / "python.exe", "-m", "ensurepip"], check=True, capture_output=True)
        return HOME / "python.exe"
    wanted = next(KIT.glob("numpy-*.whl")).name.split("-")[2].removeprefix("cp")
    subprocess.run(["py", f"-{wanted[0]}.{wanted[1:]}", "-m", "venv", HOME], check=True)
    return HOME / "Scripts" / "python.exe"


def make_shortcut(python: Path, arguments: str) -> Path:
    """Through COM, since scripting hosts are often switched off on a company's laptop."""

    def guid(text: str) -> bytes:
        return uuid.UUID(text).bytes_le

    def call(interface: ctypes.c_void_p, place: int, *values: object) -> None:
        methods = ctypes.cast(interface, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p)))[0]
        kind = ctypes.WINFUNCTYPE(ctypes.HRESULT, *[ctypes.c_void_p] * (1 + len(values)))
        kind(methods[place])(interface, *values)

    link, file, desktop = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.create_unicode_buffer(260)
    ctypes.oledll.shell32.SHGetFolderPathW(None, _DESKTOP, None, 0, desktop)
    ctypes.oledll.ole32.CoInitialize(None)
    ctypes.oledll.ole32.CoCreateInstance(
        guid(_SHELL_LINK), None, _IN_PROCESS, guid(_I_SHELL_LINK), ctypes.byref(link)
    )
    call(link, _SET_PATH, str(python))
    call(link, _SET_ARGUMENTS, arguments)
    call(link, _SET_FOLDER, str(HOME))
    call(link, _SET_SHOW, _MINIMISED)
    call(link, _QUERY, guid(_I_PERSIST_FILE), ctypes.byref(file))
    call(file, _SAVE, str(shortcut := Path(desktop.value, "Spreadwatch.lnk")), True)
    return shortcut


def main() -> None:
    print(f"Installing Spreadwatch into {HOME}. This takes a few minutes.", flush=True)
    try:
        python = own_python()
        pip = [python, "-m", "pip", "install", "--quiet", "--no-index", "--no-warn-script-location"]
        # Every wheel anew: an upgrade may have the same version number.
        anew = ["--force-reinstall", "--no-deps", "--no-compile"]
        subprocess.run([*pip, *anew, *(w.name for w in KIT.glob("*.whl"))], cwd=KIT, check=True)
        shutil.copyfile(KIT / "start.py", HOME / "start.py")
        shortcut = make_shortcut(python, "start.py")
    except subprocess.CalledProcessError:
        sys.exit("Spreadwatch is not installed. The cause is above.")
    except OSError as error:
        sys.exit(f"Spreadwatch is not installed ({error}). If it is running, close it first.")
    print(f"Done. Start it with {shortcut}.")


if __name__ == "__main__":
    main()
