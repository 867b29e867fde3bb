"""Fill numba's and matplotlib's caches, by doing once what a day does. Run as the daemon's user."""

from __future__ import annotations

import math
import subprocess
import sys
import tempfile
from pathlib import Path

from acquire._daemon import _warm_up

_ELECTRODES = 24


def _wenner_line() -> str:
    """Uniform ground of 100 ohm m with a ripple, in the unified data format."""
    readings = [
        f"{a} {a + 3 * n} {a + n} {a + 2 * n} {(100 + math.sin(a * n)) / (2 * math.pi * n)}"
        for n in range(1, 8)
        for a in range(1, _ELECTRODES - 3 * n + 1)
    ]
    places = [f"{x} 0" for x in range(_ELECTRODES)]
    lines = [len(places), "# x z", *places, len(readings), "# a b m n r", *readings]
    return "".join(f"{line}\n" for line in lines)


def main() -> None:
    _warm_up()
    program = Path(sys.executable).with_name("spreadwatch")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "line.ohm").write_text(_wenner_line(), encoding="ascii")
        for command in ("check line.ohm --session day", "report day --output day.pdf"):
            done = subprocess.run([program, *command.split()], cwd=folder, capture_output=True)
            if done.returncode:
                said = (done.stdout + done.stderr).decode(errors="replace")
                sys.exit(f"Spreadwatch does not work on this machine:\n{said}")


if __name__ == "__main__":
    main()
