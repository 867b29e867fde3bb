"""The bytes of SEG-2 (Pullan 1990): blocks, strings and the five sample formats."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from drivers._errors import ForeignFileError, IncompleteError, UnreadableError
from drivers.formats._limits import RECORD_SAMPLES, RECORD_TRACES

ByteOrder = Literal["<", ">"]

_FILE_ID, _TRACE_ID = 0x3A55, 0x4422
_FIXED_BYTES = 32
_PACKED_20_BIT = 3
_SAMPLE_TYPES = {1: "i2", 2: "i4", 4: "f4", 5: "f8"}
_MOST_TRACES = 16383


@dataclass(frozen=True, eq=False)
class Seg2Trace:
    """Samples as stored, unscaled, and the trace's `KEYWORD value` strings."""

    samples: NDArray[Any]
    strings: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Seg2File:
    traces: list[Seg2Trace]
    strings: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Block:
    start: int
    samples_start: int
    end: int
    count: int
    sample_format: int


def is_seg2(data: bytes) -> bool:
    # The two ID bytes are also the text "U:", which the revision number never continues.
    return data[:2] in (b"\x55\x3a", b"\x3a\x55") and (len(data) < 4 or 0 in data[2:4])


def decode_seg2(data: bytes) -> Seg2File:
    """Read a whole file. Every size is checked against the file before any array is made."""
    order, blocks = _layout(data)
    RECORD_TRACES.check(len(blocks))
    RECORD_SAMPLES.check(sum(block.count for block in blocks))
    (table_bytes,) = struct.unpack_from(order + "H", data, 4)
    first = min(block.start for block in blocks)
    traces = [
        Seg2Trace(_samples(data, block, order), _trace_strings(data, block, order))
        for block in blocks
    ]
    strings_start = _FIXED_BYTES + max(table_bytes, 4 * len(blocks))
    return Seg2File(traces, _strings(data, strings_start, first, order))


def is_whole_seg2(data: bytes) -> bool:
    try:
        _layout(data)
    except UnreadableError:
        return False
    return True


def surviving_headers(data: bytes) -> Seg2File | None:
    """The strings of the file and of its first trace, from a file that was cut."""
    try:
        order, pointers = _pointers(data)
        block = _block(data, pointers[0], order, 1, len(pointers))
    except UnreadableError:
        return None
    (table_bytes,) = struct.unpack_from(order + "H", data, 4)
    trace = Seg2Trace(np.zeros(0), _trace_strings(data, block, order))
    return Seg2File([trace], _strings(data, _FIXED_BYTES + table_bytes, block.start, order))


def _pointers(data: bytes) -> tuple[ByteOrder, tuple[int, ...]]:
    if not is_seg2(data):
        raise ForeignFileError("is not a SEG-2 file")
    order: ByteOrder = "<" if data[0] == 0x55 else ">"
    if len(data) < _FIXED_BYTES:
        raise IncompleteError(f"is cut short: it ends in its header, after {len(data)} bytes")
    table_bytes, count = struct.unpack_from(order + "HH", data, 4)
    if count == 0:
        raise UnreadableError("holds no traces")
    if 4 * count > max(table_bytes, _first_pointer(data, order) - _FIXED_BYTES):
        raise UnreadableError(f"claims {count} traces, but has room to list {table_bytes // 4}")
    if _FIXED_BYTES + 4 * count > len(data):
        raise IncompleteError(f"is cut short: it ends in its list of {count} traces")
    return order, struct.unpack_from(f"{order}{count}I", data, _FIXED_BYTES)


def _first_pointer(data: bytes, order: ByteOrder) -> int:
    """It also shows how much room the list has."""
    listed = data[_FIXED_BYTES : _FIXED_BYTES + 4].ljust(4, b"\0")
    return int(struct.unpack(order + "I", listed)[0])


def _layout(data: bytes) -> tuple[ByteOrder, list[_Block]]:
    order, pointers = _pointers(data)
    blocks = [_block(data, start, order, n, len(pointers)) for n, start in enumerate(pointers, 1)]
    for before, after in pairwise(sorted(blocks, key=lambda block: block.start)):
        if before.end > after.start:
            raise UnreadableError("is damaged: its headers claim traces that overlap")
    return order, blocks


def _block(data: bytes, start: int, order: ByteOrder, number: int, total: int) -> _Block:
    where = f"trace {number} of {total}"
    if start + _FIXED_BYTES > len(data):
        raise IncompleteError(f"is cut short: it ends before {where}")
    mark, header_bytes, sample_bytes, count, code = struct.unpack_from(order + "HHIIB", data, start)
    if mark == 0 or start == 0:
        raise IncompleteError(f"is unfinished: {where} was never written")
    if mark != _TRACE_ID or header_bytes < _FIXED_BYTES:
        raise UnreadableError(f"is damaged: {where} has no trace header")
    if code == _PACKED_20_BIT:
        count = count or sample_bytes // 10 * 4
        size = 10 * -(-count // 4)
    elif code in _SAMPLE_TYPES:
        each = np.dtype(_SAMPLE_TYPES[code]).itemsize
        count = count or sample_bytes // each
        size = count * each
    else:
        raise UnreadableError(f"has sample format {code} in {where}; SEG-2 has formats 1 to 5")
    end = start + header_bytes + size
    if end > len(data):
        raise IncompleteError(
            f"is cut short: {where} claims {count} samples, {end - len(data)} bytes more "
            "than the file holds"
        )
    return _Block(start, start + header_bytes, end, count, code)


def _samples(data: bytes, block: _Block, order: ByteOrder) -> NDArray[Any]:
    if block.sample_format != _PACKED_20_BIT:
        kind = order + _SAMPLE_TYPES[block.sample_format]
        return np.frombuffer(data, kind, block.count, block.samples_start)
    words = np.frombuffer(data[block.samples_start : block.end], order + "i2").reshape(-1, 5)
    exponents = (words[:, :1].astype(np.int32) >> np.arange(0, 16, 4, dtype=np.int32)) & 0xF
    mantissas = words[:, 1:].astype(np.int32)
    mantissas += mantissas < 0  # one's complement
    return (mantissas * 2**exponents).ravel()[: block.count]


def _trace_strings(data: bytes, block: _Block, order: ByteOrder) -> dict[str, str]:
    return _strings(data, block.start + _FIXED_BYTES, block.samples_start, order)


def _strings(data: bytes, start: int, end: int, order: ByteOrder) -> dict[str, str]:
    terminator = bytes(data[9 : 9 + min(data[8], 2)])
    strings: dict[str, str] = {}
    for raw in _raw_strings(data, start, end, order):
        if pair := _keyword_and_value(bytes(raw), terminator):
            strings.setdefault(*pair)
    return strings


@lru_cache(maxsize=256)  # most strings are the same on every trace
def _keyword_and_value(raw: bytes, terminator: bytes) -> tuple[str, str] | None:
    parts = raw.split(b"\0")[0].removesuffix(terminator).decode("latin-1").split(None, 1)
    lines = (line.strip() for line in "".join(parts[1:]).splitlines())
    return (parts[0].upper(), "\n".join(filter(None, lines))) if parts else None


def _raw_strings(data: bytes, start: int, end: int, order: ByteOrder) -> Iterator[bytes]:
    while start + 2 <= end:
        (length,) = struct.unpack_from(order + "H", data, start)
        if length < 2:
            return
        if start + length > end:  # free-form text, with no lengths: take it line by line
            yield from data[start:end].replace(b"\0", b"\n").splitlines()
            return
        yield data[start + 2 : start + length]
        start += length


def encode_seg2(file: Seg2File, sample_format: int = 4, byte_order: ByteOrder = "<") -> bytes:
    """The bytes of a file. Formats 1 to 3 round to integers, and refuse what does not fit."""
    count = len(file.traces)
    if not 1 <= count <= _MOST_TRACES:
        raise ValueError(f"SEG-2 holds 1 to {_MOST_TRACES} traces, not {count}")
    head = struct.pack(byte_order + "HHHH", _FILE_ID, 1, 4 * count, count) + b"\1\0\0\1\n\0"
    strings = _encoded_strings(file.strings, byte_order)
    blocks = [_encoded_trace(trace, sample_format, byte_order) for trace in file.traces]
    sizes = [_FIXED_BYTES + 4 * count + len(strings), *map(len, blocks[:-1])]
    pointers = struct.pack(f"{byte_order}{count}I", *np.cumsum(sizes))
    return b"".join([head.ljust(_FIXED_BYTES, b"\0"), pointers, strings, *blocks])


def _encoded_trace(trace: Seg2Trace, sample_format: int, order: ByteOrder) -> bytes:
    strings = _encoded_strings(trace.strings, order)
    samples = _encoded_samples(np.asarray(trace.samples), sample_format, order)
    sizes = (_FIXED_BYTES + len(strings), len(samples), len(trace.samples))
    head = struct.pack(order + "HHIIB", _TRACE_ID, *sizes, sample_format)
    return head.ljust(_FIXED_BYTES, b"\0") + strings + samples + bytes(-len(samples) % 4)


def _encoded_samples(samples: NDArray[Any], sample_format: int, order: ByteOrder) -> bytes:
    if sample_format in (4, 5):
        return samples.astype(order + _SAMPLE_TYPES[sample_format]).tobytes()
    limits = {1: (-(2**15), 2**15 - 1), 2: (-(2**31), 2**31 - 1), 3: (-32767 << 15, 32767 << 15)}
    if sample_format not in limits:
        raise ValueError(f"SEG-2 has sample formats 1 to 5, not {sample_format}")
    whole = np.rint(samples.astype(float))
    low, high = limits[sample_format]
    if not ((whole >= low) & (whole <= high)).all():
        raise ValueError(f"the samples do not fit SEG-2 sample format {sample_format}")
    if sample_format != _PACKED_20_BIT:
        return whole.astype(order + _SAMPLE_TYPES[sample_format]).tobytes()
    fours = np.pad(whole, (0, -len(whole) % 4)).reshape(-1, 4)
    exponents = np.ceil(np.log2(np.maximum(np.abs(fours) / 32767, 1))).astype(int)
    mantissas = np.rint(fours / 2.0**exponents).astype(int)
    first = (exponents << np.arange(0, 16, 4)).sum(axis=1)
    return (np.c_[first, mantissas - (mantissas < 0)] & 0xFFFF).astype(order + "u2").tobytes()


def _encoded_strings(strings: dict[str, str], order: ByteOrder) -> bytes:
    texts = [f"{key} {value}\0".encode("latin-1", "replace") for key, value in strings.items()]
    joined = b"".join(struct.pack(order + "H", len(text) + 2) + text for text in texts) + b"\0\0"
    return joined + bytes(-len(joined) % 4)
