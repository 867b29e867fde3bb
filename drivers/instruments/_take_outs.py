"""The check that every meter makes before it sends anything."""

from __future__ import annotations

from collections.abc import Sequence


def require_take_outs(wanted: Sequence[int], count: int | None) -> None:
    if len(set(wanted)) < len(wanted):
        raise ValueError(f"A take-out comes twice in {tuple(wanted)}.")
    for take_out in wanted:
        if take_out < 1 or (count is not None and take_out > count):
            raise ValueError(f"The meter has no take-out {take_out}.")
