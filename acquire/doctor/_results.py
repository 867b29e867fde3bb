"""What a check found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Result:
    state: Literal["good", "unchecked", "watch", "fix"]
    message: str
    action: str = ""
