"""Asking the system, which may not have what is asked for."""

from __future__ import annotations

import subprocess
from pathlib import Path

_PATIENCE_S = 5


def output_of(*command: str) -> str:
    """Empty if the program is missing, fails or hangs."""
    try:
        done = subprocess.run(command, capture_output=True, timeout=_PATIENCE_S, check=True)
    except (OSError, subprocess.SubprocessError):
        return ""
    return done.stdout.decode(errors="replace").strip()


def text_of(path: Path) -> str:
    try:
        return path.read_text(errors="replace").strip("\0\n ")
    except OSError:
        return ""
