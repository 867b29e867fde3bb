"""Lippmann 4-point light: the .tx0 files of GeoTest."""

from __future__ import annotations

import re
from itertools import islice

import numpy as np

from drivers._errors import IncompleteError
from drivers.formats._text import Row, to_float, words
from drivers.formats.meters._contacts import electrode_tests
from drivers.formats.meters._electrodes import coordinates, electrode_numbers, is_remote
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._growing import NO_READINGS, announced_count, finished
from drivers.formats.meters._quantities import loop_ohm, moments_s, ratio
from drivers.formats.meters._sheet import HEAD_CHARACTERS, Sheet, rows_of, untitled
from qc import Position
from qc.resistivity import REMOTE, ContactTest, Readings

_ELECTRODE = re.compile(r"(?i)\*\s*Electrode\s*\[\s*(\S+?)\s*\]\s*x\s+y\s+z\s*\(m\)\s*=(.*)")
_TITLES = re.compile(r"(?mi)^[ \t]*\*\s*num\s+A\s+B\s+M\s+N\s")


def is_lippmann(text: str) -> bool:
    head = text[:HEAD_CHARACTERS]
    named = "geotest" in head.lower() or _ELECTRODE.search(head) or _TITLES.search(head)
    return bool(named) and any(row.text(0).startswith("*") for row in islice(words(head), 8))


def read_lippmann(text: str) -> MeterFile:
    found = _TITLES.search(text)
    if found is None:
        raise IncompleteError(NO_READINGS)
    lines, at = [line.strip() for line in text.split("\n")], text.count("\n", 0, found.start())
    rows = [row for row in rows_of(lines, at, None, " ") if not row.cells[0].startswith("*")]
    announced = announced_count(text[: found.start()], r"\* Count =")
    sheet, cut_short = finished(Sheet(_header(lines, at), rows), text, announced)
    sheet.require_width(len(sheet.header.cells))
    positions, remotes = _positions(lines[:at])
    abmn = electrode_numbers(sheet, "abmn", {*positions, *remotes} or None, first=1)
    voltage_v, current_a = sheet.values("u", "mv"), sheet.values("i", "ma")
    stamps = [" ".join(pair) for pair in zip(*map(sheet.texts, ("date", "time")), strict=True)]
    readings = Readings.of(
        np.where(np.isin(abmn, remotes), REMOTE, abmn),
        ratio(voltage_v, current_a),
        voltage_v=voltage_v,
        current_a=current_a,
        scatter=sheet.extras("du", "%"),
        loop_ohm=loop_ohm(sheet.extras("utx"), current_a),
        chargeability=(  # its phase is U90 / U, which is the lag
            sheet.extras("phi", "mrad")
            if sheet.has("phi")
            else ratio(sheet.extras("u90", "mv"), voltage_v)
        ),
        refused=current_a == 0,
        moment_s=moments_s(stamps),
    )
    contacts = tuple(_contacts(lines[:at]))
    return MeterFile(
        "Lippmann",
        readings,
        positions,
        contacts=contacts,
        cut_short=cut_short,
        remarks=sheet.said(),
    )


def _header(lines: list[str], at: int) -> Row:
    """The units stand on the next line, for all but the row's number and its electrodes."""
    titles = lines[at].lower().replace("u(tx)", "utx")[1:].split()
    below = next((line for line in lines[at + 1 :] if line.strip(" \t,;")), "")
    units = below[1:].split() if below.startswith("*") else []
    if len(units) == len(titles) - 5:
        titles[5:] = [f"{title} ({unit})" for title, unit in zip(titles[5:], units, strict=True)]
    return Row(at + 1, titles)


def _positions(lines: list[str]) -> tuple[dict[int, Position], list[int]]:
    """The places of the electrodes, and the numbers of those that are remote."""
    rows = [
        Row(number, [found[1], *found[2].split()])
        for number, line in enumerate(lines, 1)
        if (found := _ELECTRODE.match(line))
    ]
    table = untitled(rows, ["the electrode's number", "x", "y", "z"])
    numbers, points = (
        electrode_numbers(table, [0], first=1)[:, 0],
        coordinates(table, (1, 2, 3))[:, 0],
    )
    near = ~is_remote(points) & (numbers != REMOTE)
    places = zip(numbers[near].tolist(), points[near].tolist(), strict=True)
    return {number: (x, y, z) for number, (x, y, z) in places}, numbers[~near].tolist()


def _contacts(lines: list[str]) -> list[ContactTest]:
    start = next(
        (i + 1 for i, line in enumerate(lines) if re.match(r"(?i)\* # R \(kOhm", line)), None
    )
    if start is None:
        return []
    stop = next((i for i in range(start, len(lines)) if lines[i].startswith("*")), None)
    table = untitled(rows_of(lines, start, stop, " "), ["the electrode's number"])
    limit = re.search(r"(?i)max allowed R \(kOhm\) =\s*(\S+)", "\n".join(lines[:start]))
    limit_ohm = 1e3 * to_float(limit[1]) if limit else np.inf
    electrodes = electrode_numbers(table, [0], first=1)[:, 0]
    return electrode_tests(electrodes, table.extras(1, "kohm"), limit_ohm)
