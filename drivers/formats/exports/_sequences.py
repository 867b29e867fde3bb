"""What to measure, in the forms that meters load. The order of the rows is kept.

Row i of `positions` is electrode i + 1, and 0 in `abmn` is a remote. A sequence that a meter
cannot run raises `ValueError`.
"""

from __future__ import annotations

from zlib import crc32

import numpy as np

from drivers.formats.exports._layout import placed, remotes_last
from qc import Floats, Ints
from qc.resistivity import REMOTE

_STING_POTENTIAL_ELECTRODES = 9


def format_plain_sequence(abmn: Ints) -> str:
    return "\n".join(["a,b,m,n", *(",".join(map(str, row)) for row in _listed(abmn)), ""])


def format_ohmpi_sequence(abmn: Ints) -> str:
    rows = _runnable(abmn)
    if (rows == REMOTE).any():
        raise ValueError(
            "OhmPi has no number for a remote electrode: given 0 it switches no relay, "
            "and still injects current. Use the plain table"
        )
    return "".join(" ".join(map(str, row)) + "\n" for row in _listed(rows))


def format_syscal_sequence(positions: Floats, abmn: Ints) -> str:
    """The text that Electre Pro imports."""
    rows = _runnable(abmn)
    if (rows == REMOTE).any():
        raise ValueError("the Syscal sequence cannot name a remote electrode. Use the plain table")
    readings = [" ".join(map(str, [index, *row])) for index, row in enumerate(_listed(rows), 1)]
    return "\r\n".join(["# X Y Z", *_electrodes(positions, rows, " "), "# A B M N", *readings, ""])


def format_sting_sequence(positions: Floats, abmn: Ints) -> str:
    """A SuperSting command file, with one reading to each command, on channel 1."""
    rows, _ = remotes_last(_runnable(abmn))
    remote = rows[:, [1, 3]] == REMOTE
    if (remote != remote[0]).any():
        raise ValueError(
            "a SuperSting command file uses a remote electrode in all its readings or in none. "
            "Use the plain table"
        )
    unused = [0] * (_STING_POTENTIAL_ELECTRODES - 2)
    # The meter lists its files by this, of 8 characters at most, so two lists need two names.
    name = f"REP{crc32(str(_listed(rows)).encode()) % 10**5:05}"
    lines = [
        "; Written by Spreadwatch. The geometry is in metres: run it with a scale of 1.",
        *(":header", f"progID={name}", "type=R", "arraytype=3"),
        *(f"Binf={remote[0, 0]:d}", f"Ninf={remote[0, 1]:d}", "MUX=0"),
        *(":geometry", *_electrodes(positions, rows, ",")),
        *(":commands", *(",".join(map(str, [*row, *unused, 1])) for row in _listed(rows))),
    ]
    return "\r\n".join([*lines, ""])


def _listed(abmn: Ints) -> list[list[int]]:
    return np.asarray(abmn, np.int64).reshape(-1, 4).tolist()


def _runnable(abmn: Ints) -> Ints:
    """An electrode that carried current and measured at once would put the supply on the input."""
    rows = _listed(abmn)
    if not rows:
        raise ValueError("there is nothing to measure")
    for number, row in enumerate(rows, 1):
        near = [electrode for electrode in row if electrode != REMOTE]
        if len(set(near)) < len(near):
            raise ValueError(f"reading {number} uses one electrode twice")
        if min(row) < 0 or not any(row[:2]) or not any(row[2:]):
            raise ValueError(f"reading {number} lacks a current or a potential electrode")
    return np.array(rows)


def _electrodes(positions: Floats, abmn: Ints, separator: str) -> list[str]:
    return [
        separator.join([str(index + 1), *(f"{value:.3f}" for value in positions[index])])
        for index in np.flatnonzero(placed(positions, abmn))
    ]
