"""Other machines, as far as this one can play them. Each is set up from the offline kit."""

import os
import re
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.running import Running

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_S = 900
PROGRAM = "from acquire.cli import main; main()"


def require(*programs):
    if missing := [program for program in programs if not shutil.which(program)]:
        pytest.skip(f"{', '.join(missing)} is not installed")


def do(*command, **options):
    done = subprocess.run(command, capture_output=True, timeout=PATIENCE_S, **options)
    assert done.returncode == 0, (done.stdout + done.stderr).decode(errors="replace")[-3000:]


def kit(folder, target):
    do(sys.executable, ROOT / "deploy/wheels.py", folder, target)
    return folder / target


class Machine:
    """`python` starts its interpreter."""

    def path(self, path):
        return str(path)

    def start(self, *arguments, **more_environment):
        """Paths are given as this machine has them."""
        given = [self.path(a) if isinstance(a, Path) else str(a) for a in arguments]
        return subprocess.Popen(
            [*self.python, *given],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=self.environment | more_environment,
            cwd=self.folder,
            encoding=self.encoding,
            errors="replace",
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def run(self, *arguments):
        with self.start("-c", PROGRAM, *arguments) as process:
            output, complaint = process.communicate(timeout=PATIENCE_S)
        assert "Traceback" not in complaint
        assert "fault of its own" not in complaint
        return subprocess.CompletedProcess(arguments, process.returncode, output, complaint)

    @contextmanager
    def serving(self, *arguments, program=("-c", PROGRAM), **environment):
        """It must end on Ctrl-C, with no complaint."""
        with self.start(*program, *arguments, "--port", 0, **environment) as process:
            try:
                urls = (m[0] for line in process.stdout if (m := re.search(r"http://\S+/", line)))
                url = next(urls, None)
                assert url, process.stderr.read()
                daemon = Running(process, url, PATIENCE_S)
                with daemon.client:
                    yield daemon
                    process.send_signal(signal.SIGINT)
                    assert process.communicate(timeout=PATIENCE_S)[1] == ""
                assert process.returncode == 0
            finally:
                process.kill()

    def close(self):
        pass


class Windows(Machine):
    """Wine, with the kit installed as a user would: from a stick, by its double click."""

    encoding = "cp1252"

    def __init__(self, folder):
        require("wine", "wineserver", "x86_64-w64-mingw32-ld", "micromamba")
        self.folder, self.drive = folder, folder / "wine/drive_c"
        self.environment = os.environ | {
            "WINEPREFIX": str(folder / "wine"),
            "WINEDEBUG": "-all",
            "LC_ALL": "C.UTF-8",
            # Wine's own C library lacks what numpy needs. The kit's Python has Microsoft's.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=;winemenubuilder.exe=;winedbg.exe=",
        }
        self.environment = {k: v for k, v in self.environment.items() if not k.startswith("PIP_")}
        stick = kit(folder / "clé USB", "windows")
        do("wine", "winecfg", "-v", "win10", env=self.environment)
        (self.user,) = (path for path in self.drive.glob("users/*") if path.name != "Public")
        self._unlink_the_real_home()
        installer = self.path(stick / "Install Spreadwatch.cmd")
        do("wine", "cmd", "/c", installer, "--quiet", env=self.environment, input=b"")
        shutil.rmtree(stick)
        self.home = self.user / "AppData/Local/Spreadwatch"
        self.python = ["wine", self.path(self.home / "python.exe")]
        self._mend_wine()

    def path(self, path):
        return "Z:" + str(path).replace("/", "\\")

    def close(self):
        subprocess.run(["wineserver", "--kill"], env=self.environment)  # of this prefix alone

    def _unlink_the_real_home(self):
        for link in filter(Path.is_symlink, self.user.iterdir()):
            link.unlink()
            link.mkdir()

    def _mend_wine(self):
        """Wine 8 lacks two functions that Windows 10 has."""
        exports = self.folder / "exports.def"
        exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        library = self.drive / "windows/system32/bcryptprimitives.dll"
        do("x86_64-w64-mingw32-ld", "--dll", "--entry=0", exports, "--output", library)
        # pyserial binds the other on import, only to word its errors.
        (self.home / "Lib/site-packages/sitecustomize.py").write_text(
            "import ctypes\n"
            "ctypes.WinDLL.CM_MapCrToWin32Err = ctypes.CFUNCTYPE(ctypes.c_ulong)(lambda: 0)\n"
        )


class Pi(Machine):
    """A Raspberry Pi 4's processor, by qemu, with the wheels that its installer takes."""

    encoding = "utf-8"
    LIBRARIES = Path("/usr/aarch64-linux-gnu")

    def __init__(self, folder):
        require("qemu-aarch64-static", "micromamba")
        if not (self.LIBRARIES / "lib/libstdc++.so.6").exists():
            pytest.skip("libstdc++6-arm64-cross is not installed")
        self.folder, home = folder, folder / "python"
        self.environment = os.environ | {"CONDA_OVERRIDE_GLIBC": "2.36"}
        create = ["micromamba", "create", "-yq", f"--prefix={home}", "--platform=linux-aarch64"]
        do(*create, "--override-channels", "-c", "conda-forge", "python=3.11", env=self.environment)
        packages = home / "lib/python3.11/site-packages"
        for wheel in kit(folder / "kit", "pi-bookworm").glob("*.whl"):
            shutil.unpack_archive(wheel, packages, "zip")
        # An emulated program cannot start another by itself, so its children go this way too.
        self.python = [str(starter := folder / "start-python")]
        qemu = f"qemu-aarch64-static -cpu cortex-a72 -L {self.LIBRARIES}"
        starter.write_text(f'#!/bin/sh\nexec {qemu} "{home}/bin/python3.11" "$@"\n')
        starter.chmod(0o755)
        (packages / "sitecustomize.py").write_text(f"import sys\nsys.executable = '{starter}'\n")
