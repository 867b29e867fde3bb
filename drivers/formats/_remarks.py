"""What a reader has to say about a file that it could read."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Remark:
    """`text` reads on from the file's name. A doubt could change the result; a note says how
    the file was read."""

    text: str
    is_doubt: bool = False


def doubt(text: str) -> Remark:
    return Remark(text, is_doubt=True)
