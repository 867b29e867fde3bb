"""One suite for all the resistivity formats."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import ForeignFileError, UnreadableError
from drivers._errors import IncompleteError
from drivers.formats import read_any
from drivers.formats.meters import MeterFile
from drivers.formats.positions import Geometry
from tests.meter_samples import (
    ABMN,
    ALL,
    BY_NUMBER,
    BY_PLACE,
    ELECTRODES,
    FAR,
    OHM,
    ROWS,
    TEXT,
    WITH_STATUS,
    WITH_TABLE,
    WRITTEN_AT_ONCE,
    ares,
    das1,
    lippmann,
    lund,
    ohmpi,
    plain,
    prime,
    prosys2,
    prosys2_blanks,
    prosys2_tabs,
    prosys3,
    r2,
    r3t,
    res2dinv,
    saved,
    sting,
    syscal_bin,
    terrameter,
    udf,
    x,
)

pytestmark = pytest.mark.filterwarnings("error")


def line_of(data, mark):
    return data[: data.index(mark)].count(b"\n") + 1


def quadrupoles(file):
    """By place where the file has no numbers, since those change as new electrodes appear."""
    if file.numbered:
        return [tuple(row) for row in file.readings.abmn.tolist()]
    number = {0: 0} | {e: place[0] / 2 + 1 for e, place in file.positions.items()}
    return [tuple(number[e] for e in row) for row in file.readings.abmn.tolist()]


@pytest.mark.parametrize("sample", ALL)
def test_every_row_is_read_with_its_sign(sample):
    file = read_any(saved(sample))
    assert file.readings.abmn.tolist() == [list(row) for row in ABMN]
    assert file.readings.resistance_ohm == pytest.approx(OHM, rel=1e-5)
    assert min(OHM) < 0 < max(OHM)
    assert not file.cut_short
    assert not file.readings.refused.any()
    assert file.positions == ({} if sample in BY_NUMBER else {e: (x(e), 0, 0) for e in ELECTRODES})


@pytest.mark.parametrize("sample", WITH_STATUS)
def test_current_voltage_scatter_and_loop_are_in_si_units(sample):
    readings = read_any(saved(sample)).readings
    assert readings.current_a == pytest.approx(1.0)
    assert readings.voltage_v == pytest.approx(OHM, rel=1e-5)
    assert readings.scatter == pytest.approx(0.005, rel=1e-3)
    assert readings.loop_ohm == pytest.approx(400)
    if sample not in (prosys3, ares):
        assert np.diff(readings.moment_s) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize(
    ("sample", "decay"),
    [
        *((sample, [0.02, 0.01]) for sample in (prosys2, prosys2_blanks, syscal_bin, ares)),
        (sting, [0.02, 0.01, 0.01, 0.01, 0.01, 0.01]),
        (das1, [0.014, 0.01]),
        (lippmann, []),
    ],
)
def test_ip_is_in_volts_per_volt(sample, decay):
    readings = read_any(saved(sample)).readings
    assert readings.chargeability == pytest.approx(0.012)
    assert readings.decay[-1].tolist() == pytest.approx(decay)


@pytest.mark.parametrize("sample", TEXT)
def test_text_in_a_number_column_names_its_line(sample):
    data = saved(sample, [*ROWS[:3], (ABMN[3], "oops"), *ROWS[4:]])
    with pytest.raises(UnreadableError, match=rf"line {line_of(data, b'oops')}: .*number.*oops"):
        read_any(data)


@pytest.mark.parametrize("sample", TEXT)
def test_a_row_without_a_value_is_kept(sample):
    file = read_any(saved(sample, [*ROWS[:3], (ABMN[3], "nan"), *ROWS[4:]]))
    assert quadrupoles(file) == ABMN
    assert np.flatnonzero(np.isnan(file.readings.resistance_ohm)).tolist() == [3]


@pytest.mark.parametrize("sample", WITH_TABLE)
def test_an_electrode_beyond_the_table_names_its_line(sample):
    data = saved(sample, [*ROWS, ((1, 2, 3, 9), 0.777)])
    with pytest.raises(UnreadableError, match=rf"line {line_of(data, b'777')}: .*9.*among the 8"):
        read_any(data)


@pytest.mark.parametrize("sample", [ohmpi, prime, r2, plain])
@pytest.mark.parametrize("number", [-2, 123456])
def test_an_impossible_electrode_number_is_refused(sample, number):
    with pytest.raises(UnreadableError, match=rf"line \d+: it uses electrode {number}"):
        read_any(saved(sample, [*ROWS, ((1, 2, 3, number), 1.0)]))


@pytest.mark.parametrize("sample", WITH_TABLE)
def test_two_electrodes_at_one_place_stay_apart(sample):
    file = read_any(
        saved(sample)
        .replace(b"14.0 0", b"12.0 0")
        .replace(b"14.0 +.0", b"12.0 +.0")
        .replace(b"14.000", b"12.000")
    )
    assert file.positions[7] == file.positions[8] == (12, 0, 0)
    assert quadrupoles(file) == ABMN


@pytest.mark.parametrize(
    ("sample", "remote"),
    [
        (sample, remote)
        for sample in [*WITH_TABLE, ohmpi, prime, r2, r3t, plain]
        for remote in (0, -1, FAR)
    ]
    + [(sample, FAR) for sample in [*BY_PLACE, syscal_bin, ares]]
    + [(ares, 0)],  # which ARES, counting from 0, writes as -1
)
def test_a_remote_becomes_electrode_0(sample, remote):
    file = read_any(saved(sample, [*ROWS, ((1, remote, 3, 4), 1.5)]))
    assert quadrupoles(file) == [*ABMN, (1, 0, 3, 4)]
    assert set(file.positions) <= set(ELECTRODES)


@pytest.mark.parametrize("sample", ALL)
def test_a_file_without_rows_gives_a_reason(sample):
    try:
        reason = read_any(saved(sample, [])).cut_short
    except UnreadableError as error:
        reason = str(error)
    assert reason


@pytest.mark.parametrize("sample", [sting, lund, lippmann, prime, *WRITTEN_AT_ONCE])
def test_fewer_rows_than_announced_are_reported(sample):
    data = saved(sample, [*ROWS, ((1, 2, 3, 4), 0.777)])
    data = data[: data.rindex(b"\n", 0, data.index(b"777")) + 1]
    if sample in WRITTEN_AT_ONCE:
        with pytest.raises(IncompleteError, match=r"announces 8 .* but 7 follow"):
            read_any(data)
    else:
        file = read_any(data)
        assert (len(file.readings), file.cut_short) == (7, "announces 8 rows but holds 7")


@pytest.mark.parametrize("sample", [sample for sample in TEXT if sample not in WRITTEN_AT_ONCE])
def test_a_row_that_stops_inside_its_value_is_left_unread(sample):
    data = saved(sample, [*ROWS, ((1, 2, 3, 4), "0.777")])
    file = read_any(data[: data.index(b"777") + 1])
    assert file.readings.resistance_ohm == pytest.approx(OHM, rel=1e-5)
    assert f"stops on line {line_of(data, b'777')}" in file.cut_short


@pytest.mark.parametrize("sample", TEXT)
def test_a_missing_last_line_ending_loses_nothing_where_rows_end_alike(sample):
    file = read_any(saved(sample).rstrip(b"\r\n"))
    assert (len(file.readings), file.cut_short) == (len(ROWS), "")


def assert_is_start_of(whole, data):
    try:
        part = read_any(data)
    except UnreadableError:
        return
    if isinstance(part, Geometry):  # the unified format's first table, with nothing after it
        assert whole.format == "unified data format"
        return
    count = len(part.readings)
    assert count > 0
    assert quadrupoles(part) == quadrupoles(whole)[:count]
    for name in ("resistance_ohm", "current_a", "scatter", "loop_ohm", "chargeability", "moment_s"):
        np.testing.assert_array_equal(
            getattr(part.readings, name), getattr(whole.readings, name)[:count]
        )
    assert len(part.contacts) <= len(whole.contacts)


@pytest.mark.parametrize("sample", ALL)
@given(choices=st.data())
def test_any_start_of_a_growing_file_gives_a_start_of_its_rows(sample, choices):
    data = saved(sample)
    assert_is_start_of(read_any(data), data[: -choices.draw(st.integers(1, len(data)))])


SCRAPS = [b"", b"\n", b",", b"\t", b" ", b"-", b"*", b"#", b'"', b"x", b"0", b"1e999", b"\xff\xff"]


@pytest.mark.parametrize("sample", ALL)
@given(choices=st.data())
def test_damage_gives_a_file_or_our_own_error(sample, choices):
    data = saved(sample)
    edit = st.tuples(st.integers(0, len(data)), st.integers(0, 12), st.sampled_from(SCRAPS))
    for start, length, scrap in choices.draw(st.lists(edit, min_size=1, max_size=4)):
        data = data[:start] + scrap + data[start + length :]
    try:
        file = read_any(data)
    except UnreadableError:
        return
    if isinstance(file, MeterFile):
        assert len(file.readings) or file.cut_short
        assert (file.readings.abmn >= 0).all()
        assert not np.isinf(file.readings.resistance_ohm).any()
        assert np.isfinite(list(file.positions.values())).all()


@pytest.mark.parametrize("sample", TEXT)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_another_encoding_gives_the_same(sample, encoding):
    file = read_any(saved(sample).decode("cp1252").encode(encoding))
    assert file.readings.resistance_ohm == pytest.approx(OHM, rel=1e-5)


@pytest.mark.parametrize("sample", [prosys2, sting, das1, udf, syscal_bin])
def test_a_long_file_is_read_whole(sample):
    assert len(read_any(saved(sample, ROWS * 3000)).readings) == 21_000


@pytest.mark.parametrize(
    "text",
    [
        "Line 1 went well.\nWe read a, b, m and n, and r was steady.\n3 stakes are left.\n",
        "The SuperSting from Advanced Geosciences is on loan.\nIts pt_c1_no: column is odd.\n",
        "name,age,score\nAna,31,4.5\nBo,28,3.0\n",
        "a,b,m,n\n1,4,2,3\n2,5,3,4\n",
        "1 4 2 3\n2 5 3 4\n3 6 4 5\n",
        "count\n5\n3\n1\n0\n1\n2\n",
        "1,2,3,4,5.5\n2,3,4,5,6.5\n",
    ],
)
def test_prose_and_other_tables_stay_foreign(text):
    with pytest.raises(ForeignFileError):
        read_any(text.encode())


def test_real_files_match_their_expected_readings(field_data):
    tables = sorted((field_data / "resistivity").glob("*/expected/*.*.csv"))
    assert len(tables) >= 25
    for table in tables:
        file = read_any((table.parent.parent / table.stem).read_bytes())
        expected = np.loadtxt(table, delimiter=",", skiprows=1)
        np.testing.assert_array_equal(file.readings.abmn, expected[:, :4], str(table))
        np.testing.assert_allclose(
            file.readings.resistance_ohm, expected[:, 4], rtol=0.02, err_msg=str(table)
        )
        assert not file.cut_short, table
        if file.positions:
            listed = np.loadtxt(table.with_name("electrodes.csv"), delimiter=",", skiprows=1)
            places = {int(row[0]): tuple(row[1:3]) for row in listed}
            assert all(places[e] == pytest.approx(p[:2]) for e, p in file.positions.items()), table


def real(field_data, name):
    return read_any(Path(field_data, "resistivity", name).read_bytes())


def test_a_real_syscal_download_agrees_with_its_text_export(field_data):
    text, binary = (real(field_data, f"syscal-prosys3/syscal-bin.{end}") for end in ("csv", "bin"))
    assert text.positions == binary.positions
    for name, tolerance in (("resistance_ohm", 1e-2), ("loop_ohm", 2e-2)):
        np.testing.assert_allclose(
            getattr(binary.readings, name), getattr(text.readings, name), rtol=tolerance
        )
    assert np.diff(binary.readings.moment_s) == pytest.approx(
        np.diff(text.readings.moment_s), abs=2
    )


def test_real_refused_injections_all_use_the_recorded_electrode(field_data):
    readings = real(field_data, "das1-2d/DAS-1_2D_DC.data").readings
    assert readings.refused.sum() == 35
    assert (readings.abmn[readings.refused, :2] == 268).any(axis=1).all()


def test_terrameter_tests_are_kept_in_the_order_made():
    tests = [(t.electrode, t.ohm, t.failed) for t in read_any(saved(terrameter)).contacts]
    assert tests == [(3, np.inf, True), (3, 700, False)]


def test_lippmann_contacts_fail_by_the_operators_limit():
    tests = [(t.electrode, t.ohm, t.failed) for t in read_any(saved(lippmann)).contacts]
    assert tests == [(1, 200, False), (2, 15_000, True)]


def test_ares_dummies_are_switched_off_rather_than_refused():
    text = (
        saved(ares)
        .decode()
        .replace(
            "Dummy electrodes: ",
            "Dummy electrodes: 14 m\nConnected MC 0+3 electrodes, layed from 0 m, "
            "resistances[Ohm] of 3 el. from el.No 0:  256, -, 270",
        )
    )
    text += "7\t6\t5\t4\t0\t0\t0\t0\t0\t0\t0\n" + "2*1\t3*2\t4\t5\t0\t0\t0\t0\t0\t0\t0\n"
    file = read_any(text.encode())
    assert file.switched_off == {2, 8}
    assert [(test.electrode, test.ohm) for test in file.contacts] == [(1, 256), (3, 270)]
    assert file.readings.abmn[-1].tolist() == [3, 4, 5, 6]
    assert file.readings.refused[-2:].tolist() == [False, True]


def test_sting_positions_in_feet_become_metres():
    file = read_any(saved(sting).replace(b"Unit: meter", b"Unit: feet"))
    assert file.positions[2] == pytest.approx((0.6096, 0, 0))


@pytest.mark.parametrize("sample", [prosys2_tabs, lippmann, res2dinv, udf])
def test_decimal_commas_are_read(sample):
    text = saved(sample).decode()
    data = "".join(
        "," if c == "." and text[i + 1].isdigit() and not text[i - 1].isalpha() else c
        for i, c in enumerate(text)
    )
    assert read_any(data.encode()).readings.resistance_ohm == pytest.approx(OHM, rel=1e-5)
