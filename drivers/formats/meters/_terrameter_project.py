"""ABEM Terrameter LS: the project database, with all its tasks, stations and electrode tests."""

from __future__ import annotations

import math
import sqlite3
from collections import defaultdict
from typing import Any

import numpy as np

from drivers._errors import ForeignFileError, IncompleteError, UnreadableError
from drivers.formats.meters._electrodes import number_by_place
from drivers.formats.meters._file import MeterFile
from drivers.formats.meters._quantities import (
    loop_ohm,
    mean_of_windows,
    moments_s,
    ratio,
    used_windows,
)
from drivers.formats.meters._sqlite import fetched, opened, tables
from drivers.formats.meters._terrameter import NO_CONTACT_OHM
from drivers.formats.meters._terrameter_places import in_metres
from qc import Floats
from qc.resistivity import REMOTE, ContactTest, Readings

_RESISTIVITY, _IP_WINDOW, _RESISTANCE, _CURRENT, _VOLTAGE = 2, 3, 5, 6, 7  # DPV.DatatypeID
_OUTPUT_VOLTAGE_CHANNEL, _CURRENT_CHANNEL = 13, 14  # channel 0 has only a trial current
_MOST_WINDOWS = 100
_LARGEST = 1e30  # beyond this a number is a placeholder
_PLACES = ", ".join(f"p.{role}Pos{axis}" for role in "ABMN" for axis in "XYZ")
_READINGS = f"""
    SELECT v.MeasureID, v.DPID, m.Time, p.ID, p.TaskID, {_PLACES}
    FROM DPV v LEFT JOIN DP_ABMN p ON p.ID = v.DPID LEFT JOIN Measures m ON m.ID = v.MeasureID
    WHERE v.Channel BETWEEN 1 AND 12 AND v.DatatypeID IN ({_RESISTIVITY}, {_RESISTANCE}, {_VOLTAGE})
    GROUP BY v.MeasureID, v.DPID ORDER BY v.MeasureID, min(v.Channel)"""
_TESTS = "SELECT TaskID, PosX, PosY, PosZ, ResistanceValue FROM ElectrodeTestData ORDER BY ID"
_TASKS = "SELECT ID, SpacingX, SpacingY, SpacingZ, PosX, PosY, PosZ FROM Tasks"

_Rows = list[tuple[Any, ...]]


def read_terrameter_project(data: bytes) -> MeterFile:
    with opened(data) as database:
        held = tables(database)
        if not {"dpv", "dp_abmn"} <= held:
            raise ForeignFileError("is a database, but not a Terrameter LS project")
        rows = fetched(database, _READINGS)
        values = _Values(database, rows)
        tasks = _numbers(fetched(database, _TASKS), 7)
        was_tested = "electrodetestdata" in held
        tests = _numbers(fetched(database, _TESTS) if was_tested else [], 5)
    if not rows and not len(tests):
        raise IncompleteError("is a Terrameter LS project with no readings yet")
    for measure, _, _, place, _, *steps in rows:
        if place is None or any(isinstance(step, str | bytes) for step in steps):
            raise UnreadableError(f"does not say where the electrodes of measurement {measure} are")

    ohm, deviation_ohm = values.received(_RESISTANCE)
    voltage_v, places = values.received(_VOLTAGE)[0], _numbers([row[4:] for row in rows], 13)
    factor_m = ratio(values.received(_RESISTIVITY)[0], ohm)
    points, tested = in_metres(tasks, places, factor_m, tests)
    numbers, positions = number_by_place(np.vstack([points.reshape(-1, 3), tested]))
    abmn, electrodes = np.split(numbers, [4 * len(rows)])

    sent_a = values.sent(_CURRENT_CHANNEL, _CURRENT)
    current_a = np.where(np.isnan(sent_a), ratio(voltage_v, ohm), sent_a)
    decay = 1e-3 * values.windows()
    readings = Readings.of(
        abmn,
        ohm,
        current_a=current_a,
        voltage_v=voltage_v,
        scatter=ratio(np.where(deviation_ohm > 0, deviation_ohm, np.nan), np.abs(ohm)),
        loop_ohm=loop_ohm(values.sent(_OUTPUT_VOLTAGE_CHANNEL, _VOLTAGE), current_a),
        chargeability=mean_of_windows(decay),
        decay=decay,
        refused=current_a == 0,
        moment_s=moments_s([str(row[2]) for row in rows]),
    )
    contacts = tuple(
        ContactTest(electrode, math.inf if value >= NO_CONTACT_OHM else value)
        for electrode, value in zip(electrodes.tolist(), tests[:, 4].tolist(), strict=True)
        if electrode != REMOTE and value > 0
    )
    note = "" if rows else "has electrode tests but no readings"
    return MeterFile(
        "ABEM Terrameter LS project", readings, positions, False, contacts, cut_short=note
    )


class _Values:
    """The table of single values, looked up for each reading. The latest of a kind counts."""

    def __init__(self, database: sqlite3.Connection, readings: _Rows) -> None:
        self._keys = [reading[:2] for reading in readings]
        self._received: dict[tuple[int, int], dict[Any, Any]] = defaultdict(dict)
        self._sent: dict[tuple[int, int, int], tuple[float]] = {}
        for measure, place, channel, kind, window, value, deviation in database.execute(
            "SELECT MeasureID, DPID, Channel, DatatypeID, SeqNum, DataValue, DataSDev "
            "FROM DPV ORDER BY ID"
        ):
            if channel in range(1, 13):
                self._received[kind, window or 0][measure, place] = value, deviation
            else:
                self._sent[measure, channel, kind] = (value,)

    def received(self, kind: int, window: int = 0) -> Floats:
        """The values, and their standard deviations in the same unit."""
        found = self._received[kind, window]
        return _numbers([found.get(key, (None, None)) for key in self._keys], 2).T

    def sent(self, channel: int, kind: int) -> Floats:
        """One injection serves all the channels of its measurement."""
        found = [self._sent.get((measure, channel, kind), (None,)) for measure, _ in self._keys]
        return _numbers(found, 1)[:, 0]

    def windows(self) -> Floats:
        numbers = [n for n in range(1, _MOST_WINDOWS + 1) if (_IP_WINDOW, n) in self._received]
        columns = [self.received(_IP_WINDOW, number)[0] for number in numbers]
        return used_windows(np.reshape(columns, (len(numbers), len(self._keys))).T)


def _numbers(rows: _Rows, width: int) -> Floats:
    """SQLite lets any cell hold anything. What is not a number is NaN."""
    cells = [cell if isinstance(cell, int | float) else math.nan for row in rows for cell in row]
    values = np.array(cells, float).reshape(-1, width)
    return np.where(np.abs(values) < _LARGEST, values, np.nan)
