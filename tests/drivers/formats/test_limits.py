"""Past a limit the refusal names it, and is made before the memory is taken."""

import io
import struct
import subprocess
import sys
import tracemalloc
import zipfile

import numpy as np
import pytest

from acquire._errors import UsageError
from acquire.settings import read_survey_file
from drivers import ForeignFileError, TooLargeError, UnreadableError
from drivers.formats import Seg2File, Seg2Trace, encode_seg2, read_any
from tests import meter_samples as samples
from tests.fuzz import seeds

MB = 2**20
TITLES = b"a,b,m,n,r\n"


def seg2(traces, count):
    trace = Seg2Trace(np.zeros(16), {"SAMPLE_INTERVAL": "0.001"})
    data = bytearray(encode_seg2(Seg2File([trace] * traces), sample_format=1))
    (last,) = struct.unpack_from("<I", data, 28 + 4 * traces)
    struct.pack_into("<I", data, last + 8, count)
    return bytes(data) + bytes(2 * (count - 16))


def segy(traces, count):
    head = bytes(3216) + struct.pack(">5H", 1000, 0, count, 0, 3)
    return head.ljust(3600 + traces * (240 + 2 * count), b"\0")


def workbook(old, *new):
    """With something else in its sheet."""
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(seeds.workbook(["x", "y"], [1, 2]))) as sound,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name in sound.namelist():
            before, found, after = sound.read(name).partition(old)
            with archive.open(name, "w") as part:
                part.writelines([before, *(new if found else []), after])
    return packed.getvalue()


def places(count):
    rows = [((e, e + 1, e + 2, e + 3), 1.0) for e in range(1, count, 4)]
    return samples.saved(samples.res2dinv, rows)


def shots(count):
    picks = "".join(f"{x} 1 0\n{x + 0.5} 1.0 1\n" for x in range(count))
    return f"1996 0 3.0\n0 {count} 1\n{picks}".encode()


OVER = {
    "64 MB for a text file": lambda: TITLES + b"1,4,2,3,1.5\n" * 6_000_000,
    "250,000 lines": lambda: TITLES + b"1,4,2,3,1.5\n" * 250_001,
    "20,000 characters": lambda: TITLES + b"1," * MB,
    "25,000,000 cells": lambda: (
        TITLES + b"1,4,2,3,1.5\n" * 3000 + b"1,4,2,3,1" + b"," * 9000 + b"\n"
    ),
    "16 MB for a workbook": lambda: workbook(b"</sheetData>", *[b"<row/>" * MB] * 20),
    "250,000 lines or readings": lambda: workbook(b'<row r="2"', b'<row r="2000000000"'),
    "2,000 traces in a record": lambda: seg2(2001, 16),
    "30,000,000 samples in a record": lambda: seg2(1, 30_000_001),
    "50,000 traces in a file": lambda: segy(50_001, 16),
    "100,000,000 samples in a file": lambda: segy(1600, 65_000),
    "5,000 electrodes": lambda: places(5004),
    "5,000 places": lambda: shots(2501),
}


@pytest.mark.parametrize("limit", OVER)
def test_a_file_over_a_limit_is_refused_in_little_memory(limit):
    data = OVER[limit]()
    tracemalloc.start()
    try:
        with pytest.raises(TooLargeError, match=f"is over the limit of {limit}"):
            read_any(data)
        assert tracemalloc.get_traced_memory()[1] < 20 * MB
    finally:
        tracemalloc.stop()


def test_a_file_at_a_limit_is_read():
    assert len(read_any(seg2(2000, 16))[0].gather.samples) == 2000
    assert len(read_any(places(5000)).positions) == 5000


def test_a_long_file_of_another_kind_is_only_foreign():
    with pytest.raises(ForeignFileError):
        read_any(b"<track>" + b"<point/>" * 10_000)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,b,m,n,r\n1,2,3,1000000,1.5\n", "line 2: .* electrodes count from 1 to 5000"),
        ("x,y,z\n1e30,0,0\n", "line 2: this position is not on Earth"),
        (seeds.SGT.replace("2.5 0", "1e30 0"), "not on Earth"),
        (seeds.VS.replace("5.0 10.5", "1e308 10.5"), "not on Earth"),
        (seeds.VS.replace("5.25", "1e30"), "more than an hour"),
    ],
    ids=range(5),
)
def test_a_small_file_with_a_huge_number_is_refused(text, cause):
    with pytest.raises(UnreadableError, match=cause):
        read_any(text.encode())


def test_a_huge_survey_file_is_refused(tmp_path):
    (path := tmp_path / "survey.toml").write_text("# a note\n" * 200_000)
    with pytest.raises(UsageError, match="limit of 1 MB for a survey file"):
        read_survey_file(path)


CAPPED_CHECK = """
import resource, psutil, acquire.cli._check
from acquire.cli import main
resource.setrlimit(resource.RLIMIT_AS, (psutil.Process().memory_info().vms + 300 * 2**20,) * 2)
main()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory needs Linux")
def test_check_names_each_limit_under_a_cap_on_memory(tmp_path):
    limits = ["250,000 lines", "16 MB for a workbook", "2,000 traces in a record"]
    limits += ["30,000,000 samples in a record", "50,000 traces in a file", "5,000 electrodes"]
    for index, limit in enumerate(limits):
        (tmp_path / f"{index}.dat").write_bytes(OVER[limit]())
    with (tmp_path / f"{len(limits)}.dat").open("wb") as sparse:
        sparse.truncate(4096 * MB)
    done = subprocess.run(
        [sys.executable, "-c", CAPPED_CHECK, "check", "--json", tmp_path],
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
    for index, limit in enumerate([*limits, "512 MB for a file"]):
        assert f"{index}.dat is over the limit of {limit}" in done.stdout
