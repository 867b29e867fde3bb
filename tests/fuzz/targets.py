"""Each parser and codec as a function of bytes, which lets out only what it must not raise."""

import io
import tempfile
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from acquire._errors import UsageError
from acquire.outputs import predict
from acquire.settings import read_survey_file
from drivers import UnreadableError
from drivers.formats import decode, read_any
from drivers.formats.meters import read_sequence
from drivers.formats.positions import read_geometry_file
from drivers.instruments._replies import LineCodec
from drivers.instruments.dataq import _codec as dataq
from drivers.instruments.gnss._codec import Epochs
from drivers.instruments.keithley import _codec as keithley
from drivers.instruments.lippmann import _codec as lippmann
from drivers.instruments.ohmpi import _codec as ohmpi
from tests.fuzz import seeds

_SHEET = "xl/worksheets/sheet1.xml"
# Only the reading of the table is tried here, so the fields answer with ones.
_FIELD = SimpleNamespace(predict=lambda rows, *_: np.ones((2, len(rows))))
_STATE = SimpleNamespace(
    seismic=SimpleNamespace(time_field=_FIELD),
    resistivity=SimpleNamespace(measured=SimpleNamespace(field=_FIELD, positions=np.ones((8, 3)))),
)


def any_file(data):
    with suppress(UnreadableError):
        read_any(data)


def geometry(data):
    """Found among the records, or named, when it needs no titles."""
    any_file(data)
    with suppress(UnreadableError):
        read_geometry_file(data)


def predicted(data):
    return predict(_STATE, decode(data))


def typed_table(data):
    with suppress(UnreadableError):
        read_sequence(decode(data))
    with suppress(UnreadableError):
        predicted(data)


@cache
def _folder():
    return tempfile.TemporaryDirectory()


def survey_file(data):
    path = Path(_folder().name) / "survey.toml"
    path.write_bytes(data)
    with suppress(UsageError):
        read_survey_file(path)


@cache
def _workbook():
    return seeds.workbook(["kind", "name", "x"], ["receiver", 1, 2.5], ["shot", "6.dat", "=1"])


@cache
def _parts():
    with zipfile.ZipFile(io.BytesIO(_workbook())) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xlsx(data):
    """The archive itself, or else its sheet, which a changed archive's checksum would hide."""
    if not data.startswith(b"PK"):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w") as archive:
            for name, part in (_parts() | {_SHEET: data}).items():
                archive.writestr(name, part)
        data = packed.getvalue()
    any_file(data)


def nmea(data):
    """Also with true checksums, or no changed sentence would get past them."""
    epochs = Epochs()
    epochs.feed(b"".join(map(seeds.with_checksum, data.split(b"\n"))))
    epochs.feed(data)


def replies(data):
    """From the Lippmann, the Keithleys and the DATAQ."""
    codec = LineCodec()
    for line in codec.feed(data[:9]) + codec.feed(data[9:] + b"\r"):
        for read in ("battery_v", "potential_v", "is_complaint", "version"):
            getattr(lippmann, read)(line)
        for read in ("identity", "flag", "complaint", "cards", "closed", "output", "volts"):
            with suppress(ValueError):
                getattr(keithley, read)(line)
    dataq.describe("4108", dataq.answer_to("info 2", data) or "", "1")
    dataq.has_stopped(data)


TARGETS = {
    "seg2": (any_file, seeds.seg2),
    "geometry": (geometry, seeds.geometry),
    "picks": (any_file, seeds.picks),
    "meter-tables": (any_file, seeds.tables),
    "meter-listings": (any_file, seeds.listings),
    "inversion-files": (any_file, seeds.inversion_files),
    "meter-binaries": (any_file, seeds.binary_meters),
    "sequence-and-predict": (typed_table, lambda: [*seeds.sequences(), seeds.PAIRS.encode()]),
    "survey-file": (survey_file, seeds.survey_files),
    "xlsx": (xlsx, lambda: [_workbook(), _parts()[_SHEET]]),
    "nmea": (nmea, seeds.nmea),
    "replies": (replies, seeds.replies),
    "ohmpi": (ohmpi.decode, seeds.ohmpi),
}
