import io
import struct
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from drivers.formats import (
    Seg2File,
    Seg2Trace,
    UnreadableError,
    decode_seg2,
    encode_seg2,
    read_seg2,
)

DATED = {"ACQUISITION_DATE": "02/FEB/2013", "ACQUISITION_TIME": "10:00:00"}


def by_obspy(data):
    with warnings.catch_warnings(action="ignore"):
        return [trace.data for trace in obspy.read(io.BytesIO(data), format="SEG2")]


def written(file_strings=None, count=3, **strings):
    """`{}` in a trace's string stands for twice its index."""
    strings = {"SAMPLE_INTERVAL": "0.00025", **strings}
    traces = [
        Seg2Trace(np.arange(32.0) + i, {k: v.format(2 * i) for k, v in strings.items()})
        for i in range(count)
    ]
    return encode_seg2(Seg2File(traces, file_strings or {}))


def assert_same_samples(data):
    ours, theirs = decode_seg2(data).traces, by_obspy(data)
    assert len(ours) == len(theirs)
    for trace, expected in zip(ours, theirs, strict=True):
        np.testing.assert_array_equal(trace.samples, expected)


def test_real_records_equal_obspys(field_data):
    paths = [p for p in field_data.glob("seismic/*/records/*") if "daqlink" not in str(p)]
    assert len(paths) > 90
    for path in paths:
        assert_same_samples(path.read_bytes())


def test_a_real_20_bit_record_equals_obspys():
    path = Path(obspy.__file__).parent / "io/seg2/tests/data/20180307_031245000.0.seg2"
    assert_same_samples(path.read_bytes())


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("sample_format", [1, 2, 3, 4, 5])
@given(samples=arrays(np.int64, (2, 24), elements=st.integers(-32767, 32767)))
def test_what_we_write_we_and_obspy_read_back(sample_format, order, samples):
    traces = [Seg2Trace(row, {"SAMPLE_INTERVAL": "0.001"}) for row in samples]
    data = encode_seg2(Seg2File(traces, DATED), sample_format, order)
    np.testing.assert_array_equal([trace.samples for trace in decode_seg2(data).traces], samples)
    assert decode_seg2(data).strings == DATED
    assert_same_samples(data)


@pytest.mark.parametrize(
    ("file_strings", "strings", "start_s"),
    [
        ({}, {}, 0),
        ({}, {"DELAY": "-0.010"}, -0.01),
        ({}, {"DELAY": "  0,020"}, 0.02),
        ({"INSTRUMENT": "SUMMIT X One"}, {"DELAY": "0.2"}, -0.2),
        ({"ACQUISITION_DATE": "04/MAI/2015", "NOTE": ""}, {"DELAY": ""}, 0),
    ],
)
def test_each_makers_delay(file_strings, strings, start_s):
    assert read_seg2(written(file_strings, **strings)).gather.start_s == start_s


@pytest.mark.parametrize(
    ("units", "metres"), [("METERS", 1), ("FEET", 0.3048), ("CENTIMETERS", 0.01), ("NONE", 1)]
)
def test_positions_come_in_metres(units, metres):
    record = read_seg2(written({"UNITS": units}, SOURCE_LOCATION="-5", RECEIVER_LOCATION="{} 1 30"))
    assert record.source == pytest.approx([-5 * metres, 0, 0])
    assert record.receivers[2] == pytest.approx(metres * np.array([4, 1, 30]))


@pytest.mark.parametrize(
    ("location", "cause"),
    [("", "no geophone positions"), ("0", "one place"), ("2.3500{} 48.85 35", "longitude")],
)
def test_positions_that_cannot_be_right_are_not_used(location, cause):
    record = read_seg2(written(count=8, SOURCE_LOCATION="0", RECEIVER_LOCATION=location))
    assert record.receivers is None
    assert cause in record.position_problem


def test_a_rounded_sample_interval_is_restored():
    assert read_seg2(written(SAMPLE_INTERVAL="0.000020833")).gather.interval_s == 1 / 48000


def test_a_file_cut_anywhere_is_refused():
    data = written()
    for length in range(2, len(data)):
        with pytest.raises(UnreadableError, match="cut short"):
            read_seg2(data[:length])


def test_a_header_that_claims_too_much_is_refused_before_memory_is_taken():
    data = bytearray(written())
    (start,) = struct.unpack_from("<I", data, 32)
    struct.pack_into("<II", data, start + 4, 2**32 - 4, 2**30 - 1)
    tracemalloc.start()
    with pytest.raises(UnreadableError):
        read_seg2(bytes(data))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1e6


@settings(max_examples=400)
@given(st.dictionaries(st.integers(0, 400), st.integers(0, 255), max_size=4))
def test_damage_gives_a_record_or_our_own_error(damage):
    data = bytearray(written(DELAY="-0.01", RECEIVER_LOCATION="{}"))
    for place, value in damage.items():
        data[place] = value
    try:
        outcome = len(read_seg2(bytes(data)).gather.samples)
    except UnreadableError as error:
        outcome = len(str(error))
    assert outcome > 0
