import io

import numpy as np
import obspy
import pytest
from obspy.io.segy.segy import SEGYTraceHeader

from drivers.formats import UnreadableError, decode, read_any
from drivers.formats.positions import read_geometry
from drivers.formats.positions._geometry import ShotPoint

SAMPLES = np.random.default_rng(0).normal(size=(8, 200)).astype("f4")
GEOMETRY = (
    "kind,name,x,y,z,first_receiver\n"
    "receiver,1,0.5,0,101.2,\nreceiver,2,2.5,0,101.4,\nshot,Décembre 6.dat,-2.5,0,101.3,2\n"
)
SGT = "3\n# x z\n0 10\n2.5 11\n5 12\n"
SGT += "3\n# s g t err valid\n1 2 0.005 0.001 1\n1 3 0.009 0.001 0\n3 1 0.0091 0.002 1\n"


def by_obspy(name, **options):
    stream = obspy.Stream()
    for index, samples in enumerate(SAMPLES):
        header = SEGYTraceHeader()
        header.original_field_record_number = 11 + index // 4
        header.scalar_to_be_applied_to_all_coordinates = -100
        header.source_coordinate_x, header.group_coordinate_x = (
            150 + 400 * (index // 4),
            200 * (index % 4),
        )
        header.delay_recording_time = -10
        trace = obspy.Trace(samples, {"delta": 0.0005, "station": f"G{index}"})
        trace.stats[name.lower()] = obspy.core.AttribDict({"trace_header": header})
        stream.append(trace)
    file = io.BytesIO()
    stream.write(file, name, **options)
    return file.getvalue()


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("name", "options"), [("SEGY", {"data_encoding": 5}), ("SU", {})])
def test_segy_and_su_give_one_record_for_each_shot(name, options, order):
    data = by_obspy(name, byteorder=order, **options)
    first, second = read_any(data)
    np.testing.assert_array_equal(second.gather.samples, SAMPLES[4:])
    assert (first.gather.interval_s, first.gather.start_s) == (0.0005, -0.01)
    assert (first.source[0], second.source[0], second.receivers[3, 0]) == (1.5, 5.5, 6)
    with pytest.raises(UnreadableError, match="cut short"):
        read_any(data[:-100])


def test_miniseed_gives_samples_and_no_positions():
    (record,) = read_any(by_obspy("MSEED"))
    np.testing.assert_array_equal(record.gather.samples, SAMPLES)
    assert record.receivers is None


@pytest.mark.parametrize(
    "saved",
    [
        GEOMETRY.encode(),
        GEOMETRY.encode("utf-8-sig"),
        GEOMETRY.encode("utf-16"),
        GEOMETRY.encode("cp1252"),
        GEOMETRY.replace("\n", "\r\n").encode(),
        GEOMETRY.replace("\n", "\r").encode(),
        GEOMETRY.replace(",", "\t").encode(),
        GEOMETRY.replace(",", ";").replace(".5", ",5").encode(),
        GEOMETRY.upper().encode(),
        f"Line 1, north field\n\n{GEOMETRY},,,,,\n".encode(),
    ],
)
def test_geometry_as_people_save_it(saved):
    geometry = read_any(saved)
    assert geometry.receivers == {1: (0.5, 0, 101.2), 2: (2.5, 0, 101.4)}
    assert geometry.shot("Décembre 6.dat") == ShotPoint((-2.5, 0, 101.3), 2)


def test_a_bare_table_in_feet_lists_the_receivers_in_order():
    assert read_geometry("x (ft),y (ft)\n0,0\n10,0\n").receivers[2] == (3.048, 0, 0)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("receiver,3,four,0,0,", "line 5: x should be a number"),
        ("receiver,2,9,0,0,", "line 5: 2 is listed twice"),
        ("#REF!,3,4,0,0,", "line 5: kind should be"),
        ("hammer,3,4,0,0,", "line 5: kind should be"),
    ],
)
def test_a_mistake_in_the_geometry_names_its_line(row, cause):
    with pytest.raises(UnreadableError, match=cause):
        read_geometry(GEOMETRY + row)


def test_sgt_keeps_every_row_and_the_elevations():
    picks = read_any(SGT.encode())
    np.testing.assert_array_equal(picks.time_s, [0.005, np.nan, 0.0091])
    assert picks.receivers.tolist() == [[2.5, 0, 11], [5, 0, 12], [0, 0, 10]]


def test_vs_is_in_milliseconds():
    text = "1996 0 3.0\n0 1 2.0\n-1.0 2 0.0\n0.0 2.5 1\n2.0 7.25 1\n0 0\n0\n0 0\n"
    picks = read_any(text.encode())
    assert picks.time_s.tolist() == [0.0025, 0.00725]
    assert picks.sources[:, 0].tolist() == [-1, -1]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (bytes(5000), "zeros"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)) * 30, "not a kind of file"),
        (b"Dear diary, it rained.", "not a kind of file"),
        (SGT.encode()[:-22], "cut short"),
        (SGT.replace("1 2 0.005", "1 9 0.005").encode(), "line 8"),
    ],
)
def test_what_cannot_be_read_says_why(data, cause):
    with pytest.raises(UnreadableError, match=cause):
        read_any(data)


def test_a_typographic_minus_is_a_minus():
    assert decode("\u22122.5".encode()) == "-2.5"
