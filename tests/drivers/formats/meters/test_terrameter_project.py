"""The databases are made here, from the published schema. None came from a meter."""

import math
import sqlite3
from contextlib import closing, suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import ForeignFileError, UnreadableError
from drivers._errors import IncompleteError
from drivers.formats import read_any

PLACES = ", ".join(f"{role}Pos{axis} REAL DEFAULT 0" for role in "ABMN" for axis in "XYZ")
SCHEMA = f"""
    CREATE TABLE Tasks (ID INTEGER PRIMARY KEY, PosX REAL, PosY REAL, PosZ REAL,
        SpacingX REAL, SpacingY REAL DEFAULT 1, SpacingZ REAL DEFAULT 1);
    CREATE TABLE Measures (ID INTEGER PRIMARY KEY, StationID INTEGER, Time timestamp);
    CREATE TABLE DP_ABMN (ID INTEGER PRIMARY KEY, TaskID INTEGER, {PLACES});
    CREATE TABLE DPV (ID INTEGER PRIMARY KEY, TaskID INTEGER, MeasureID INTEGER, DPID INTEGER,
        Channel INTEGER, SeqNum INTEGER, DatatypeID INTEGER, DataValue REAL, DataSDev REAL);
    CREATE TABLE ElectrodeTestData (ID INTEGER PRIMARY KEY, TaskID INTEGER, PosX REAL,
        PosY REAL DEFAULT 0, PosZ REAL DEFAULT 0, ResistanceValue REAL);
"""
PI = math.pi


class Project:
    """On uniform ground of 100 ohm m, with 0.2 A from 150 V."""

    def __init__(self, path=":memory:"):
        self.database = sqlite3.connect(path, isolation_level=None)
        self.database.executescript(SCHEMA)

    def add(self, table, **cells):
        marks = ", ".join("?" * len(cells))
        sql = f"INSERT INTO {table} ({', '.join(cells)}) VALUES ({marks})"
        return self.database.execute(sql, list(cells.values())).lastrowid

    def start(self, spacing_m=5.0, **cells):
        self.task = self.add("Tasks", SpacingX=spacing_m, **cells)
        return self

    def inject(self, a, b, *channels, station=1, time="2025-06-05 04:21:14"):
        """Each channel is M, N and the geometric factor."""
        measure = self.add("Measures", StationID=station, Time=time)
        for channel, (m, n, factor_m) in enumerate(channels, 1):
            place = self.add("DP_ABMN", TaskID=self.task, APosX=a, BPosX=b, MPosX=m, NPosX=n)
            ohm = 100 / factor_m
            values = [(channel, 0, 2, 100), (channel, 0, 5, ohm), (channel, 0, 7, 0.2 * ohm)]
            values += [(channel, 1, 3, 12), (channel, 2, 3, 6), (channel, 1, 9, 0.003)]
            if channel == 1:
                values += [(14, 0, 6, 0.2), (13, 0, 7, 150), (0, 0, 6, 0.02), (0, 0, 13, 31)]
            self.database.executemany(
                "INSERT INTO DPV VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)",
                [(self.task, measure, place, *row, 0.004 * abs(row[-1])) for row in values],
            )
        return self

    def saved(self, change=""):
        with closing(self.database):
            self.database.executescript(change)
            return self.database.serialize()


def dipoles(*path):
    project = Project(*path).start()
    project.inject(0, 1, (2, 3, -30 * PI), (3, 4, -120 * PI))
    project.inject(1, 2, (3, 4, -30 * PI), time="2025-06-05 04:21:24")
    project.add("DP_ABMN", TaskID=1, APosX=6, BPosX=7, MPosX=8, NPosX=9)  # planned, never measured
    for x, ohm in [(0, 410.0), (1, 1e7), (1, 520.0), (2, None), (5, 1e7)]:
        project.add("ElectrodeTestData", TaskID=1, PosX=x, ResistanceValue=ohm)
    return project


def test_a_project_gives_its_readings_in_si_units():
    file = read_any(dipoles().saved())
    readings, ohm = file.readings, -100 / (PI * np.array([30, 120, 30]))
    assert readings.abmn.tolist() == [[1, 2, 3, 4], [1, 2, 4, 5], [2, 3, 4, 5]]
    assert file.positions == {e + 1: (5.0 * e, 0, 0) for e in range(6)}
    assert readings.resistance_ohm == pytest.approx(ohm)
    assert readings.voltage_v == pytest.approx(0.2 * ohm)
    assert readings.current_a == pytest.approx(0.2)
    assert readings.loop_ohm == pytest.approx(750)
    assert readings.scatter == pytest.approx(0.004)
    assert readings.decay == pytest.approx(np.array([[0.012, 0.006]] * 3))
    assert readings.chargeability == pytest.approx(0.009)
    assert np.diff(readings.moment_s).tolist() == [0, 10]
    tests = [(test.electrode, test.ohm) for test in file.contacts]
    assert tests == [(1, 410), (2, math.inf), (2, 520), (6, math.inf)]
    assert not file.numbered
    assert not file.cut_short


def test_tasks_and_stations_share_the_electrodes_at_one_place():
    project = Project().start(2.0).inject(0, 3, (1, 2, 4 * PI))
    project.inject(3, 6, (4, 5, 4 * PI), station=2)
    project.start(4.0).inject(0, 3, (1, 2, 8 * PI), station=3)
    project.start(2.0, PosY=10.0).inject(0, 3, (1, 2, 4 * PI), station=4)
    file = read_any(project.saved())
    assert file.readings.abmn.tolist() == [[1, 4, 2, 3], [4, 7, 5, 6], [1, 7, 3, 5], [8, 11, 9, 10]]
    assert (file.positions[7], file.positions[9]) == ((12, 0, 0), (2, 10, 0))


def test_places_in_metres_are_not_scaled_again():
    project = Project().start().inject(0, 15, (5, 10, 10 * PI)).inject(5, 20, (10, 15, 10 * PI))
    assert read_any(project.saved()).positions[5] == (20, 0, 0)


def test_the_spacing_holds_where_no_factor_can_confirm_it():
    for change in ("DELETE FROM DPV", "UPDATE DPV SET DataValue = 77"):
        assert read_any(dipoles().saved(f"{change} WHERE DatatypeID = 2")).positions[2] == (5, 0, 0)


@pytest.mark.parametrize("far", [None, math.inf, 1e38, 9_999_999, -1, 0])
def test_a_remote_is_found_however_it_is_stored(far):
    project = Project().start().inject(0, far, (1, 2, 20 * PI), (2, 3, 60 * PI))
    project.inject(1, far, (2, 3, 20 * PI))
    project.start().inject(0, far, (1, far, 10 * PI)).inject(1, far, (3, far, 20 * PI))
    project.add("ElectrodeTestData", TaskID=1, PosX=far, ResistanceValue=300.0)
    file = read_any(project.saved())
    expected = [[1, 0, 2, 3], [1, 0, 3, 4], [2, 0, 3, 4], [1, 0, 2, 0], [2, 0, 4, 0]]
    assert file.readings.abmn.tolist() == expected
    assert len(file.positions) == 4


def test_current_electrodes_that_never_move_are_not_remotes():
    project = Project().start().inject(0, 4, (1, 2, 15 * PI), (2, 3, 15 * PI))
    assert read_any(project.saved()).readings.abmn.tolist() == [[1, 5, 2, 3], [1, 5, 3, 4]]


def test_a_project_without_the_optional_parts_is_read():
    change = "DROP TABLE ElectrodeTestData; DELETE FROM DPV WHERE Channel > 12 OR SeqNum > 0"
    readings = read_any(dipoles().saved(change)).readings
    assert readings.current_a == pytest.approx(0.2)
    assert np.isnan(readings.loop_ohm).all()
    assert readings.decay.shape == (3, 0)


def test_a_reading_without_a_value_keeps_its_row():
    change = "UPDATE DPV SET DataValue = NULL WHERE DPID = 2"
    ohm = read_any(dipoles().saved(change)).readings.resistance_ohm
    assert np.isnan(ohm).tolist() == [False, True, False]


def test_electrode_tests_are_read_before_the_first_reading():
    file = read_any(dipoles().saved("DELETE FROM DPV"))
    assert (len(file.readings), len(file.contacts)) == (0, 4)
    assert file.cut_short == "has electrode tests but no readings"


def test_a_project_with_a_write_ahead_log_is_read(tmp_path):
    with closing(dipoles(tmp_path / "project.db").database) as database:
        database.execute("PRAGMA journal_mode = WAL")
    data = (tmp_path / "project.db").read_bytes()
    assert data[18:20] == b"\2\2"
    assert len(read_any(data).readings) == 3


@pytest.mark.parametrize(
    ("change", "error", "cause"),
    [
        ("DELETE FROM DPV; DELETE FROM ElectrodeTestData", IncompleteError, "no readings yet"),
        ("DELETE FROM DP_ABMN WHERE ID = 3", UnreadableError, "electrodes of measurement 2"),
        ("UPDATE DP_ABMN SET BPosX = 'far'", UnreadableError, "electrodes of measurement 1"),
        ("DELETE FROM Tasks", UnreadableError, "task 1, but not the task's electrode spacing"),
        ("DROP TABLE Measures", UnreadableError, "no such table: Measures"),
        ("ALTER TABLE DPV RENAME TO events", ForeignFileError, "not a Terrameter LS project"),
    ],
)
def test_an_unusable_database_is_refused_with_the_cause(change, error, cause):
    with pytest.raises(error, match=cause):
        read_any(dipoles().saved(change))


@given(st.integers(16, 6 * 4096 - 1))
def test_a_cut_project_is_incomplete(size):
    with pytest.raises(IncompleteError, match="stops short"):
        read_any(dipoles().saved()[:size])


def test_damage_gives_a_cause_or_readings_and_never_a_crash():
    whole, random, read = np.frombuffer(dipoles().saved(), np.uint8), np.random.default_rng(0), 0
    for _ in range(300):
        data = whole.copy()
        data[random.choice(np.flatnonzero(whole)[16:], 2)] = random.integers(256, size=2)
        with suppress(UnreadableError):
            read += len(read_any(data.tobytes()).readings) > 0
    assert 0 < read < 300


def test_a_row_that_claims_to_be_gigabytes_long_is_refused():
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript("PRAGMA page_size = 512; CREATE TABLE DPV (ID); CREATE TABLE B (ID)")
        whole = database.serialize()
    start = whole.index(b"tableB") - 8  # of the row, which begins with its length
    for last in range(128):
        damage = b"\xff" * 8 + bytes([last])
        with pytest.raises(UnreadableError):
            read_any(whole[:start] + damage + whole[start + len(damage) :])
