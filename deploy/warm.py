"""Fill numba's and matplotlib's caches, by doing once what a day does. Run as the daemon's user."""

from __future__ import annotations

import math
import subprocess
import sys
import tempfile
from pathlib import Path

from acquire.daemon import warm_up

_ELECTRODES = _GEOPHONES = 24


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


def _refraction_line() -> str:
    """Picks over 400 and 2,000 m/s. The report's tomography compiles its solver on them."""
    stations = range(1, _GEOPHONES + 1)
    pairs = [(s, g, 2 * abs(s - g)) for s in (1, 8, 16, _GEOPHONES) for g in stations if s != g]
    picks = [f"{s} {g} {min(offset / 400, 0.015 + offset / 2000)}" for s, g, offset in pairs]
    lines = [_GEOPHONES, "# x z", *(f"{2 * k} 0" for k in stations), len(picks), "# s g t", *picks]
    return "".join(f"{line}\n" for line in lines)


def main() -> None:
    warm_up()
    program = Path(sys.executable).with_name("spreadwatch")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "line.ohm").write_text(_wenner_line(), encoding="ascii")
        Path(folder, "line.sgt").write_text(_refraction_line(), encoding="ascii")
        for command in ("check line.ohm line.sgt --session day", "report day --output day.pdf"):
            done = subprocess.run([program, *command.split()], cwd=folder, capture_output=True)
            if done.returncode:
                said = (done.stdout + done.stderr).decode(errors="replace")
                sys.exit(f"Spreadwatch does not work on this machine:\n{said}")


if __name__ == "__main__":
    main()
