"""A meter file's value is taken only for what the file says that it is. The samples are ours."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers import TooLargeError, UnreadableError
from drivers.formats import read_any
from drivers.formats.meters._quantities import moments_s
from tests import meter_samples as samples

pytestmark = pytest.mark.filterwarnings("error")


def read(*lines):
    return read_any("\n".join([*map(str, lines), ""]).encode())


def doubts(file):
    return " ".join(remark.text for remark in file.remarks if remark.is_doubt)


def das1(titles, units, values, *directives):
    return read(
        *("! Data File written by ERTLab DACQ", "#elec_start"),
        *(f"001,0{e} +{e}.0 +.0 +.0 +.0 00{e}" for e in range(1, 5)),
        *("#elec_end", "#data_ip_scale= 1000.0", *directives, "#data_start"),
        f"! ID A B M N {titles} ContactR Date_And_Time",
        f"! num Ca El Ca El Ca El Ca El {units} (Ohms)",
        f"000001 001,01 001,04 001,02 001,03 {values} +400.0 20240601_100000 CH 01",
        *("Run Complete", "#data_end"),
    )


WINDOWS = "V/I, Std. Amp., Std. IP Window 01, Std. IP Window 02, Std. SP Current"
SPECTRUM = "Amplitude Amp Std. Phase Phase Std |Current| " * 2


@pytest.mark.parametrize(
    ("titles", "units", "values", "directives", "ohm", "chargeability"),
    [
        (WINDOWS, "(mV/V)", "5 0 .5 0 12 0 8 0 21 100", [], 5, 0.01),
        (WINDOWS, "(Ohms)", "-5 0 -.5 0 -.06 0 -.04 0 21 100", [], -5, 0.01),
        (WINDOWS, "(Volts)", "5 0 .5 0 .006 0 .004 0 21 100", [], 5, 0.01),
        (WINDOWS, "(mV/V)", "5 0 .5 0 12 0 8 0 21 100", ["#TW01 100", "#TW02 300"], 5, 0.009),
        ("Amplitude, Phase |Current|", "(Ohms) (mr) (ma)", "5 -8 100", [], 5, 0.008),
        ("Amplitude, Phase |Current|", "(Ohms) (mr) (ma)", "5 3133.593 100", [], -5, 0.008),
        ("Real, Imag |Current|", "(Ohms) (Ohms) (ma)", "5 -.04 100", [], 5, 0.008),
        (
            SPECTRUM,
            "(Ohms) (Ohms) (mr) (mr) (ma) " * 2,
            "6 0 -12 0 100 5 0 -8 0 100",
            ["#data_res_col= 15", "#data_ip_wind_col= 12, 17"],
            5,
            0.008,
        ),
    ],
)
def test_das1_ip_goes_by_its_titles_and_units(
    titles, units, values, directives, ohm, chargeability
):
    if titles == WINDOWS:
        units = f"(Ohms) (Ohms) (Volts) (Volts) {units * 4} (mV) (ma)"
    readings = das1(titles, units, values, *directives).readings
    found = readings.resistance_ohm, readings.chargeability, readings.current_a, readings.loop_ohm
    assert np.ravel(found) == pytest.approx([ohm, chargeability, 0.1, 400], rel=1e-3)


def lund(*protocols, array=1):
    head = ["", "0", "2024-06-01 10:00:00", "2 { electrode take-out spacing }"]
    head += ["1 { no. of protocol files used }", f"WEN {array}"]
    for kind, station_m, *rows in protocols:
        head += ["WEN.ORG", f"{len(rows)} {kind}", station_m, "2024-06-01 10:00:01", *rows]
    return read(*head)


def test_each_lund_protocol_says_whether_it_holds_resistance_or_resistivity():
    file = lund(
        (1, 0, "0 6 2 4 7.5 0.1 1 1"), (0, 0, "0 6 2 4 100 0.1 1 1", "0 1E38 2 1E38 100 0 1 1")
    )
    assert file.readings.resistance_ohm == pytest.approx([7.5, *[100 / (4 * np.pi)] * 2])
    assert file.readings.abmn[2].tolist() == [1, 0, 2, 0]


def test_a_lund_grid_has_electrode_numbers_and_no_places():
    file = lund((1, 0, "1 4 18 19 7.5 0.1 1 1"), array=12)
    assert (file.readings.abmn.tolist(), file.positions) == ([[1, 4, 18, 19]], {})


@pytest.mark.parametrize("second", ["-3 3 -1 1", "17 23 19 21"])
def test_lund_rows_stand_at_their_station(second):
    file = lund((1, 0, "-3 3 -1 1 7.5 0 1 1"), (1, 20, f"{second} 7.5 0 1 1"))
    assert [file.positions[e][0] for e in file.readings.abmn[1]] == [17, 23, 19, 21]


def res2dinv(name, unit, value):
    head = ["L", 1, 11, 0, "Type", 1, 1, 1, 1, name, unit, "0.1,0.5"]
    return read(*head, f"4 0 0 3 0 1 0 2 0 3.25 {value}", 0)


@pytest.mark.parametrize(
    "ip", [("Chargeability", "msec", 5), ("Phase Angle", "mrad", -10), ("Phase Angle", "mrad", 10)]
)
def test_res2dinv_ip_is_in_the_unit_of_its_header(ip):
    assert res2dinv(*ip).readings.chargeability == pytest.approx([0.01])


@pytest.mark.parametrize(
    ("file", "named"),
    [
        (lambda: res2dinv("Metal Factor", "1/ohm.m", 5), "Metal Factor"),
        (lambda: read("a,b,m,n,r,ip (ms)", "1,4,2,3,5,12"), "'ms'"),
        (lambda: das1("V/I, IP Window 01, Current", "(Ohms) (ms) (ma)", "5 12 100"), "'ms'"),
    ],
)
def test_ip_in_a_unit_that_is_not_understood_is_left_out_and_named(file, named):
    assert np.isnan(file().readings.chargeability).all()
    assert named in doubts(file())


@pytest.mark.parametrize("title", ["rejected", "Sign", "gain", "R"])
def test_a_column_that_could_change_the_result_is_named(title):
    assert repr(title) in doubts(read(f"a,b,m,n,r,{title}", "1,4,2,3,5,1"))


def test_our_own_titles_and_harmless_ones_raise_no_remark():
    file = read("a,b,m,n,resistance_ohm,chargeability_v_per_v,weather", "1,4,2,3,5,0.012,wet")
    assert (file.readings.chargeability.tolist(), file.remarks) == ([0.012], ())


@pytest.mark.parametrize("sample", [s for s in samples.TEXT if s is not samples.terrameter])
@pytest.mark.parametrize("line", ["Run Complete", "End of data", "// checked by the crew"])
def test_a_closing_line_is_no_reading(sample, line):
    file = read_any(samples.saved(sample) + line.encode() + b"\r\n")
    assert file.readings.resistance_ohm == pytest.approx(samples.OHM, rel=1e-4)


@pytest.mark.parametrize("sample", [samples.plain, samples.ohmpi, samples.r2, samples.udf])
def test_electrodes_counted_from_0_are_no_remotes(sample):
    rows = [(tuple(e - 1 for e in abmn), ohm) for abmn, ohm in samples.ROWS]
    file = read_any(samples.saved(sample, rows))
    assert file.readings.abmn.tolist() == [list(abmn) for abmn in samples.ABMN]
    assert "from 0" in doubts(file)


def test_a_remote_among_other_arrays_stays_a_remote():
    rows = [f"{e},0,{e + 1},{e + 2},1.5" for e in range(1, 6)]
    file = read("a,b,m,n,r", *rows, *(f"{e + 1},{e},{e + 2},{e + 3},1.5" for e in range(1, 9)))
    assert (file.readings.abmn[0].tolist(), file.remarks) == ([1, 0, 2, 3], ())


@pytest.mark.parametrize(
    "rows",
    [
        ["1,4,2,3,1.5,wet", "2,5,3,4,2.5", "3,6,4,5,3.5"],
        ["1,4,2,3,1.5,7", "2,5,3,4,2.5,7", "4,7,5,6,3.5,7"],
        ["1,1,4,2,3,1.5", "2,2,5,3,4,2.5", "3,3,6,4,5,3.5"],
    ],
)
def test_a_column_with_no_title_shifts_nothing_and_is_named(rows):
    file = read("a,b,m,n,r", *rows)
    assert file.readings.resistance_ohm.tolist() == [1.5, 2.5, 3.5]
    assert "title" in file.remarks[0].text


def test_a_last_column_with_no_title_is_not_taken_for_a_first_where_a_counts_the_rows():
    file = read("a,b,m,n,r", "1,4,2,3,1.5,7", "2,5,3,4,2.5,7", "3,6,4,5,3.5,7")
    assert file.readings.resistance_ohm.tolist() == [1.5, 2.5, 3.5]


@given(
    st.lists(
        st.sampled_from(["-1.25", "-1,25", "(1.25)", "(1,25)", "1.25-", "\u20131.25"]), min_size=1
    )
)
def test_every_way_to_write_a_negative_gives_it(cells):
    table = read("a;b;m;n;r;ip (mV/V)", *(f"1;2;3;4;{cell};{cell}" for cell in cells))
    head = ["L", 1, 11, 0, "Type", 1, len(cells), 1, 1, "Chargeability", "mV/V", "0.1 0.5"]
    general = read(*head, *(f"4 0 0 1 0 2 0 3 0 {cell} {cell}" for cell in cells), 0)
    for file in (table, general):
        assert file.readings.resistance_ohm.tolist() == [-1.25] * len(cells)
        assert file.readings.chargeability == pytest.approx(-0.00125)


@pytest.mark.parametrize(
    "stamp",
    [
        "25 Aug 2025 23:15:16",
        "August 25, 2025 11:15:16 PM",
        "25-AUG-25 23:15:16",
        "25 août 2025 23:15:16",
        "2025-Aug-25 23:15:16",
    ],
)
def test_a_month_may_have_a_name(stamp):
    assert moments_s([stamp]).tolist() == [1756163716]


def test_unset_columns_of_a_unified_file_are_no_verdicts():
    line = [4, "# x z", "0 0", "1 0", "2 0", "3 0"]
    readings = read(*line, 1, "# a b m n i k r rhoa valid", "1 4 2 3 0 10 0 50 0").readings
    assert (readings.resistance_ohm.tolist(), readings.refused.tolist()) == ([5], [False])


def test_unified_positions_go_by_their_titles_and_an_empty_one_is_not_zero():
    rest = [1, "# a b m n r", "1 2 0 0 5"]
    assert read(2, "# x/cm z/cm y/cm", "0 50 0", "100 70 0", *rest).positions[2] == pytest.approx(
        (1, 0, 0.7)
    )
    with pytest.raises(UnreadableError, match=r"line 4: a coordinate .* nothing"):
        read(2, "# x y z", "0 0 5", "1 0", *rest)


@pytest.mark.parametrize(("open_at", "off"), [([14, 16, 18], {9, 10}), ([16], set())])
def test_take_outs_past_the_end_of_the_line_were_never_laid(open_at, off):
    lines = list(samples.terrameter(samples.ROWS))
    lines[-1:-1] = [f"{x}\t0\t0\t20000000\t0\tFail\t" for x in open_at]
    assert read(*lines).switched_off == off


def test_a_wide_header_counts_against_the_limit_though_its_rows_are_short():
    titles = ",".join(["Spa.1,Spa.2,Spa.3,Spa.4,Vp,In", *(f"M{i}" for i in range(1, 999))])
    with pytest.raises(TooLargeError, match="cells in a table"):
        read(titles, *["0,3,1,2,5,1"] * 30_000)
