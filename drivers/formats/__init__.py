"""File formats: bytes in, content out. Text, limits and recognition are shared here."""

from drivers._errors import UnreadableError
from drivers.formats._limits import (
    FILE_BYTES,
    FILE_SAMPLES,
    FURTHEST_M,
    MB,
    RECORD_SAMPLES,
    RECORD_TRACES,
    SURVEY_FILE_BYTES,
    Limit,
)
from drivers.formats._picks import PickTable, along_line, format_sgt, format_vs
from drivers.formats._recognise import Content, is_of_a_known_kind, read_any
from drivers.formats._record import FOOT_M, Record
from drivers.formats._remarks import Remark
from drivers.formats._text import Table, decode, find_table, refuse_grouped_digits
from drivers.formats.meters import MeterFile
from drivers.formats.positions import Geometry
from drivers.formats.records import (
    Seg2File,
    Seg2Trace,
    decode_seg2,
    encode_seg2,
    from_stream,
    read_seg2,
    to_stream,
)

__all__ = [
    "FILE_BYTES", "FILE_SAMPLES", "FOOT_M", "FURTHEST_M", "MB", "RECORD_SAMPLES", "RECORD_TRACES",
    "SURVEY_FILE_BYTES", "Content", "Geometry", "Limit", "MeterFile", "PickTable", "Record",
    "Remark", "Seg2File", "Seg2Trace", "Table", "UnreadableError", "along_line", "decode",
    "decode_seg2", "encode_seg2", "find_table", "format_sgt", "format_vs", "from_stream",
    "is_of_a_known_kind", "read_any", "read_seg2", "refuse_grouped_digits", "to_stream",
]  # fmt: skip
