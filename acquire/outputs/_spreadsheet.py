"""Cells that a spreadsheet will open."""

from __future__ import annotations


def as_text(cell: str) -> str:
    """A name or a note, which must not be run as a formula.

    >>> as_text("6.dat"), as_text("=1+1")
    ('6.dat', "'=1+1")
    """
    return f"'{cell}" if cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r")) else cell
