"""What only one resistivity format can say. The samples are our own."""

import numpy as np
import pytest

from drivers import UnreadableError
from drivers._errors import IncompleteError
from drivers.formats import read_any
from drivers.formats.meters._quantities import moments_s
from qc.resistivity import ContactTest

pytestmark = pytest.mark.filterwarnings("error")


def read(*lines):
    return read_any("\n".join([*map(str, lines), ""]).encode())


def places(file, row=0, axis=0):
    return [file.positions[e][axis] if e else None for e in file.readings.abmn[row]]


@pytest.mark.parametrize(
    ("code", "row", "middle", "x", "k"),
    [
        (1, "2", 13, [10, 16, 12, 14], 2 * np.pi * 2),
        (2, "2", 11, [10, None, 12, None], 2 * np.pi * 2),
        (3, "2 3", 15, [12, 10, 18, 20], np.pi * 2 * 3 * 4 * 5),
        (6, "2 3", 14, [10, None, 16, 18], 2 * np.pi * 2 * 3 * 4),
        (6, "2 -3", 14, [18, None, 12, 10], 2 * np.pi * 2 * 3 * 4),
        (7, "2 3", 17, [10, 24, 16, 18], np.pi * 2 * 3 * 4),
        (7, "6 1.333", 21, [10, 32, 18, 24], np.pi * 8 * 14 / 6),
    ],
)
@pytest.mark.parametrize("from_middle", [0, 1])
def test_res2dinv_standard_arrays_give_textbook_factors(code, row, middle, x, k, from_middle):
    file = read(
        "Line", 2.0, code, 1, from_middle, 0, f"{middle if from_middle else 10} {row} 100", 0
    )
    assert places(file) == pytest.approx(x, abs=0.01)
    assert file.readings.resistance_ohm == pytest.approx([100 / k], rel=1e-3)


def test_res2dinv_allows_for_remotes_where_the_factor_was_exact():
    remotes = ["Remote electrodes included", "C2 remote", "-10,0,0", "P2 remote", "21,0,0"]
    file = read("", 1, 2, *remotes, "Exact Geometric factor used", 1, 0, 0, "0 1 100.0", 0)
    expected = 100 / (2 * np.pi) * (1 - 1 / 21 - 1 / 11 + 1 / 31)
    assert file.readings.resistance_ohm == pytest.approx([expected])


@pytest.mark.parametrize(("kind", "x"), [(1, [0, 15, 5, 10]), (2, [0, 12, 4, 8])])
def test_res2dinv_topography_places_the_electrodes(kind, x):
    file = read("Hill", 5, 1, 1, 0, 0, "0, 5, 100.0", kind, 2, "0, 50", "15, 59", 1, 0, 0)
    assert places(file) == pytest.approx(x)
    assert places(file, axis=2) == pytest.approx([50, 59, 53, 56])


def test_res2dinv_ip_follows_the_error_which_may_be_text():
    head = ["L", 1, 11, 0, "Type", 0, 2, 1, 1, "Chargeability", "mV/V", "0.01 1.9"]
    rows = ["2 0 0 1 0 100.0 2.0 8.0 0.1", "3 0 0 1 0 2 0 100.0 TODO 9.0 0.1"]
    readings = read(*head, "Error estimate", "Type of error", 0, *rows, 0).readings
    assert readings.abmn.tolist() == [[1, 0, 2, 0], [1, 0, 2, 3]]
    assert readings.resistance_ohm == pytest.approx([100 / (2 * np.pi), 100 / (4 * np.pi)])
    assert readings.chargeability == pytest.approx([0.008, 0.009])
    assert readings.scatter == pytest.approx([0.02, np.nan], nan_ok=True)


@pytest.mark.parametrize("row", ["2\t0\t0\t1\t0\t3,25\t8,5", '"2";"0";"0";"1";"0";"3,25";"8,5"'])
def test_res2dinv_readings_have_decimal_commas_though_the_header_kept_its_points(row):
    head = ["L", 1, 11, 0, "Type", 1, 1, 1, 1, "Chargeability", "mV/V", "0.01\t1.9"]
    readings = read(*head, row, 0).readings
    assert readings.resistance_ohm.tolist() == [3.25]
    assert readings.chargeability == pytest.approx([0.0085])


@pytest.mark.parametrize(
    ("code", "count", "cause"),
    [(1, 1, "line 8: .*more readings"), (1, 3, "line 9: .*after 2 of the 3"), (12, 2, "code 12")],
)
def test_res2dinv_mistakes_are_named(code, count, cause):
    with pytest.raises(UnreadableError, match=cause):
        read("Line", 1, code, count, 0, 0, "0 1 100.0", "1 1 100.0", 0, 0, 0)


LINE = [4, "# x z", "0 0", "1 0", "2 0", "3 0"]


@pytest.mark.parametrize(
    ("titles", "values"),
    [
        ("# A B M N U I/mA", "0.5 100"),
        ("# c1 c2 p1 p2 u/mV i", "500 0.1"),
        ("# a b m n rhoa", 10 * np.pi),
        ("# a b m n rhoa k", "50 10"),
        ("# a b m n i r rhoa u valid", f"0 0 {10 * np.pi} 0 1"),
        ("", 10 * np.pi),
    ],
)
def test_unified_resistance_comes_from_whatever_is_there(titles, values):
    readings = read(*LINE, 1, titles, f"1 4 2 3 {values}").readings
    assert readings.resistance_ohm == pytest.approx([5])
    assert not readings.refused.any()


def test_unified_rows_marked_invalid_stay_without_a_value():
    readings = read(*LINE, 2, "# a b m n r valid", "1 4 2 3 5 1", "1 2 3 4 7 0").readings
    assert readings.resistance_ohm == pytest.approx([5, np.nan], nan_ok=True)


def test_a_unified_file_cut_in_its_positions_is_not_a_geometry():
    with pytest.raises(IncompleteError, match="announces 4 positions"):
        read(*LINE[:-1])


def test_r3t_lines_are_numbered_one_after_another():
    readings = read(2, "1 1 1 1 2 2 1 2 2 0.5 -12.0", "2 1 3 1 2 2 3 2 2 0.7 -8.0").readings
    assert readings.abmn.tolist() == [[1, 2, 4, 5], [3, 2, 6, 5]]
    assert readings.chargeability == pytest.approx([0.012, 0.008])


def test_a_sting_contact_file_gives_loops_and_no_readings():
    file = read(
        "Advanced Geosciences, Inc. SuperSting R8-IP Resistivity meter.",
        "Firmware version: 1 Survey period: 20240502 Records: 1",
        "Unit: meter",
        "Contact resistance readings (approximate)",
        "RecNo, Vcode, Curr, Res, Time of reading, AddrA, AddrB, Ax, Ay, Az, Bx, By, Bz",
        "   1, 100, 5.0E-02, 2.0E+03,20240502,10:01:00,   3,   6, 4.0, 0, 0, 10.0, 0, 0",
    )
    assert (len(file.readings), file.contacts) == (0, (ContactTest(3, 2000, 6),))
    assert file.positions == {3: (4, 0, 0), 6: (10, 0, 0)}


def test_an_ohmpi_check_gives_loops_and_no_readings():
    file = read("A,B,RS [kOhm]", "1,2,1.5", "2,3,inf", "3,4,nan")
    assert file.contacts == (ContactTest(1, 1500, 2), ContactTest(2, np.inf, 3))
    assert len(file.readings) == 0


def test_syscal_places_are_numbered_by_y_then_x():
    titles = ",".join(f"Spa.{i}" for i in range(1, 9))
    file = read(f"{titles},Vp,In", "1,0,1,0,5,5,0,0,10,0")
    assert (file.readings.abmn.tolist(), file.numbered) == ([[4, 3, 2, 1]], False)
    assert file.readings.refused.all()
    assert np.isnan(file.readings.resistance_ohm).all()


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        (["Spa.1,Spa.2,Spa.3,Spa.4,Rho", "0,3,1,2,100"], "line 1: .*Export Vp and In"),
        (["a,b,m,n,rhoa", "1,4,2,3,100"], "line 1: .*without positions"),
        (["a,b,m,n,r", "1,4,2,3,1,5"], "line 2: .*decimal commas"),
        (["a,b,m,n,r", "1,4,2,3", "1,4,2,3,1.5"], "line 2: r should be a number"),
        (["a,b,m,n,r", "1,4,2.5,3,1.5"], "line 2: m should be a whole number"),
        (["a,b,m,n,r (furlong)", "1,4,2,3,1.5"], "line 1: the unit"),
        (["a b m n r err", "1 4 2 1 3"], "line 2: it has 5 cells"),
    ],
)
def test_a_table_that_cannot_be_read_says_why(lines, cause):
    with pytest.raises(UnreadableError, match=cause):
        read(*lines)


def test_a_plain_table_may_give_voltage_and_current():
    file = read("Site 4", "C1;C2;P1;P2;U [mV];current_mA", "1;4;2;3;-12,5;50")
    assert file.readings.resistance_ohm == pytest.approx([-0.25])


@pytest.mark.parametrize(
    "stamps",
    [
        ["01/02/2024 23:59:00", "02/02/2024 00:01:00"],
        ["2/1/2024 11:59:00 PM", "2/2/2024 12:01:00 AM"],
        ["31.01.2024 23:59", "01.02.2024 00:01"],
        ["20240131_235900", "20240201_000100"],
        ["23:59:00.00", "00:01:00.00"],
    ],
)
def test_times_run_on_past_midnight(stamps):
    assert np.diff(moments_s(stamps)) == pytest.approx([120])


def test_a_spreadsheets_total_is_not_a_reading():
    file = read("note,a,b,m,n,r", "wet,1,4,2,3,1.5", "dry,2,5,3,4,2.5", "Total,3,9,5,7,4.0")
    assert file.readings.resistance_ohm.tolist() == [1.5, 2.5]


def test_ip_windows_go_by_their_numbers_rather_than_their_columns():
    file = read("M10,M2,M1,In,Vp,Spa.4,Spa.3,Spa.2,Spa.1", "1,5,9,10,20,2,1,3,0")
    assert file.readings.decay[0] == pytest.approx([0.009, 0.005, 0.001])


def test_a_first_injection_that_fails_is_already_refused():
    assert read("a,b,m,n,iab mA,r", "1,4,2,3,0,nan").readings.refused.all()
