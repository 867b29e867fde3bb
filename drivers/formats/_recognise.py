"""Tell what a file is from its content, and read it."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from drivers._errors import ForeignFileError, IncompleteError, TooLargeError, UnreadableError
from drivers.formats._limits import ELECTRODES, FURTHEST_M, LINE_CHARACTERS
from drivers.formats._picks import PickTable, is_sgt, is_vs, read_sgt, read_vs
from drivers.formats._record import Record
from drivers.formats._text import decode
from drivers.formats.meters import BINARY, TEXT, MeterFile, without_unlaid
from drivers.formats.positions import (
    Geometry,
    is_geometry,
    is_waypoints,
    is_workbook,
    read_geometry,
    read_geometry_workbook,
    read_waypoints,
)
from drivers.formats.records import (
    is_miniseed,
    is_seg2,
    is_segy,
    is_su,
    read_miniseed,
    read_seg2,
    read_segy,
    read_su,
)

Content = list[Record] | PickTable | Geometry | MeterFile

_BINARY: list[tuple[Callable[[bytes], bool], Callable[[bytes], Content]]] = [
    (is_seg2, lambda data: [read_seg2(data)]),
    *BINARY,
    (is_workbook, read_geometry_workbook),
    (is_waypoints, read_waypoints),
    (is_miniseed, read_miniseed),
    (is_su, read_su),
    (is_segy, read_segy),
]
_TEXT: list[tuple[Callable[[str], bool], Callable[[str], Content]]] = [
    (is_sgt, read_sgt),
    (is_vs, read_vs),
    *TEXT,  # before geometry, since some hold a table of positions
    (is_geometry, read_geometry),
]
_FOREIGN = (
    "is not a kind of file that Spreadwatch reads "
    "(SEG-2, SEG-Y, SU, miniSEED, .sgt, .vs, or a resistivity meter's file)"
)


def read_any(data: bytes) -> Content:
    """The content of a file of any supported kind; otherwise `UnreadableError`, with the cause.

    That is a list of `Record`s, a `PickTable`, a `MeterFile` or a `Geometry`, in SI units.

    >>> meter_file = read_any(b"a,b,m,n,resistance_ohm\\n1,4,2,3,7.96\\n")
    >>> meter_file.readings.abmn.tolist(), meter_file.readings.resistance_ohm.tolist()
    ([[1, 4, 2, 3]], [7.96])
    """
    with _without_collections():
        content = _read(data)
    if isinstance(content, MeterFile):
        tested = (test.electrode for test in content.contacts)
        ELECTRODES.check(max([content.readings.abmn.max(initial=0), *content.positions, *tested]))
        if not all(abs(x) <= FURTHEST_M for place in content.positions.values() for x in place):
            raise UnreadableError("puts an electrode at a position that is not on Earth")
        return without_unlaid(content)
    return content


@contextmanager
def _without_collections() -> Iterator[None]:
    """A long table's rows hold no cycles, and searching them for some doubles the time to read."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def is_of_a_known_kind(data: bytes) -> bool:
    """A quick look, which may be wrong either way."""
    try:
        if any(matches(data) for matches, _ in _BINARY):
            return True
        head = decode(data[: LINE_CHARACTERS.most])
        return any(matches_text(head) for matches_text, _ in _TEXT)
    except UnreadableError:
        return False


def _read(data: bytes) -> Content:
    if not data:
        raise IncompleteError("is empty")
    if data.count(0) == len(data):
        raise IncompleteError("holds nothing but zeros")
    for matches, read in _BINARY:
        if matches(data):
            return read(data)
    try:
        text = decode(data)
    except ForeignFileError:
        raise ForeignFileError(_FOREIGN) from None
    except TooLargeError:  # which is no fault in a log or a drawing that lies among the records
        head = decode(data[: LINE_CHARACTERS.most])
        if any(matches_text(head) for matches_text, _ in _TEXT):
            raise
        raise ForeignFileError(_FOREIGN) from None
    for matches_text, read_text in _TEXT:
        if matches_text(text):
            return read_text(text)
    raise ForeignFileError(_FOREIGN)
