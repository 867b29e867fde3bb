"""Seismic records: SEG-2, and through ObsPy SEG-Y, SU and miniSEED."""

from drivers.formats.records._obspy import (
    is_miniseed,
    is_segy,
    is_su,
    read_miniseed,
    read_segy,
    read_su,
)
from drivers.formats.records._seg2 import (
    Seg2File,
    Seg2Trace,
    decode_seg2,
    encode_seg2,
    is_seg2,
    is_whole_seg2,
)
from drivers.formats.records._seg2_habits import read_seg2
from drivers.formats.records._seg2_writing import as_seg2
from drivers.formats.records._segy_writing import PlacedGather, encode_segy
from drivers.formats.records._stream import from_stream, to_stream

__all__ = [
    "PlacedGather", "Seg2File", "Seg2Trace", "as_seg2", "decode_seg2", "encode_seg2", "encode_segy",
    "from_stream", "is_miniseed", "is_seg2", "is_segy", "is_su", "is_whole_seg2", "read_miniseed",
    "read_seg2", "read_segy", "read_su", "to_stream",
]  # fmt: skip
