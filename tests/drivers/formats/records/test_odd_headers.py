"""An odd or missing header field does not cost a record whose samples are sound."""

import io
import struct

import numpy as np
import obspy
import pytest

from drivers.formats import Seg2File, Seg2Trace, encode_seg2, read_any, read_seg2

SAMPLES = np.random.default_rng(0).normal(size=(4, 200)).astype("f4")
TRACE_BYTES = 240 + 4 * 200


def segy():
    traces = [obspy.Trace(row, {"delta": 0.00025}) for row in SAMPLES]
    obspy.Stream(traces).write(saved := io.BytesIO(), format="SEGY", data_encoding=5)
    return bytearray(saved.getvalue())


def assert_sound(gather, start_s=0.0):
    np.testing.assert_array_equal(gather.samples, SAMPLES)
    assert (gather.interval_s, gather.start_s) == pytest.approx((0.00025, start_s))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("in_file", "in_traces"),
    [
        ({}, {156: 2020, 158: 0, 160: 12}),
        ({}, {156: 24, 158: 400, 160: 25}),
        ({}, {114: 0, 116: 0}),
        ({}, {114: 4000}),
        ({}, {214: 8224}),
        ({3216: 0, 3220: 0}, {}),
        ({3504: 8224}, {}),
    ],
)
def test_segy(in_file, in_traces):
    data = segy()
    for at, value in in_file.items():
        struct.pack_into(">h", data, at, value)
    for start in range(3600, len(data), TRACE_BYTES):
        for at, value in (in_traces | {108: -10}).items():
            struct.pack_into(">h", data, start + at, value)
    (record,) = read_any(bytes(data))
    assert_sound(record.gather, -0.01)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_segy_with_an_extra_page_of_text():
    data = segy()
    struct.pack_into(">h", data, 3504, 1)
    assert_sound(read_any(bytes(data[:3600] + b" " * 3200 + data[3600:]))[0].gather)


USUAL = {"SAMPLE_INTERVAL": "0.00025", "DELAY": "-0.01"}


@pytest.mark.parametrize(
    "strings",
    [
        [{}, USUAL, USUAL, USUAL],
        [USUAL, {"SAMPLE_INTERVAL": "250", "DELAY": "n/a"}, USUAL, USUAL],
        [{"SAMPLE_INTERVAL": "0.25 ms", "DELAY": "-10 msec"}] * 4,
        [{"SAMPLE_INTERVAL": "250us", "DELAY": "-0.01 SECONDS"}] * 4,
        [{"SAMPLE_RATE": "4000", "DELAY": "-0.01"}] * 4,
    ],
)
def test_seg2_times(strings):
    traces = [Seg2Trace(*trace) for trace in zip(SAMPLES, strings, strict=True)]
    assert_sound(read_seg2(encode_seg2(Seg2File(traces))).gather, -0.01)


def test_seg2_with_no_count_of_samples_and_too_small_a_list():
    data = bytearray(encode_seg2(Seg2File([Seg2Trace(row, USUAL) for row in SAMPLES])))
    struct.pack_into("<H", data, 4, 0)
    for start in struct.unpack_from("<4I", data, 32):
        struct.pack_into("<I", data, start + 8, 0)
    assert_sound(read_seg2(bytes(data)).gather, -0.01)
