"""SEG-Y, SU and miniSEED, through ObsPy, which is imported only when one turns up."""

from __future__ import annotations

import io
import struct
import warnings
from collections import defaultdict
from typing import Any

import numpy as np

from drivers._errors import IncompleteError, UnreadableError
from drivers.formats._limits import FILE_SAMPLES, FILE_TRACES, RECORD_SAMPLES
from drivers.formats._record import FOOT_M, Record, on_one_time_axis, usable_positions

_SEGY_HEADER_BYTES, _TRACE_HEADER_BYTES = 3600, 240
_SEGY_SAMPLE_BYTES = {1: 4, 2: 4, 3: 2, 5: 4}


def is_miniseed(data: bytes) -> bool:
    return (
        len(data) >= 128
        and not data[:6].strip(b"0123456789 \0")
        and data[6:7] in b"DRQM"
        and data[7:8] in b" \0"
        and data[24] < 24
    )


def _segy_order(data: bytes) -> str | None:
    """The interval and the length may stand in the file's header, or in the first trace's."""
    if len(data) >= _SEGY_HEADER_BYTES:
        for order in "><":
            interval, _, count, _, code = struct.unpack_from(order + "5H", data, 3216)
            own = data[_SEGY_HEADER_BYTES + 114 : _SEGY_HEADER_BYTES + 118]
            is_timed = (count or any(own[:2])) and (interval or any(own[2:]))
            if is_timed and code in _SEGY_SAMPLE_BYTES:
                return order
    return None


def is_segy(data: bytes) -> bool:
    return _segy_order(data) is not None


def _su_order(data: bytes) -> str | None:
    """SU has no mark, so look for a second trace header that agrees with the first."""
    if len(data) < _TRACE_HEADER_BYTES or not any(data[114:116]) or not any(data[116:118]):
        return None
    orders = []
    for order in "<>":
        size = _TRACE_HEADER_BYTES + 4 * struct.unpack_from(order + "H", data, 114)[0]
        agrees = data[size + 114 : size + 118] == data[114:118] or len(data) == size
        header = data[:_TRACE_HEADER_BYTES]
        if agrees and header.count(0) > 60 and bytes(6) in header:  # UTF-16 has no run of zeros
            orders.append((len(data) % size != 0, order))
    return min(orders)[1] if orders else None


def is_su(data: bytes) -> bool:
    return _su_order(data) is not None


def read_segy(data: bytes) -> list[Record]:
    order = _segy_order(data) or ">"
    interval, _, count, _, code = struct.unpack_from(order + "5H", data, 3216)
    (extra_pages,) = struct.unpack_from(order + "h", data, 3504)
    causes = []
    # Before revision 1, anything could stand where the count of extra pages of text now does.
    for start in dict.fromkeys(
        [_SEGY_HEADER_BYTES + 3200 * max(extra_pages, 0), _SEGY_HEADER_BYTES]
    ):
        try:
            traces = _mended(
                memoryview(data)[start:], order, _SEGY_SAMPLE_BYTES[code], count, interval
            )
            break
        except IncompleteError as error:
            causes.append(error)
    else:
        raise causes[-1]
    head = bytearray(data[:_SEGY_HEADER_BYTES])
    head[3216:3218], head[3220:3222], head[3504:3506] = traces[116:118], traces[114:116], b"\0\0"
    stream = _read(bytes(head + traces), "SEGY", byteorder=order, unpack_trace_headers=True)
    in_feet = stream.stats.binary_file_header.measurement_system == 2
    return _shots([(t, t.stats.segy.trace_header) for t in stream], FOOT_M if in_feet else 1.0)


def read_su(data: bytes) -> list[Record]:
    order = _su_order(data) or "<"
    stream = _read(bytes(_mended(data, order, 4)), "SU", byteorder=order, unpack_trace_headers=True)
    return _shots([(trace, trace.stats.su.trace_header) for trace in stream], 1.0)


def read_miniseed(data: bytes) -> list[Record]:
    """One shot. The format has no trigger, so time runs from the earliest sample."""
    heads = _read(data, "MSEED", headonly=True) if len(data) % 128 == 0 else None
    if not heads or len(data) % min(trace.stats.mseed.record_length for trace in heads):
        raise IncompleteError("is cut short: it ends inside a miniSEED record")
    RECORD_SAMPLES.check(sum(trace.stats.npts for trace in heads))  # they are compressed
    stream = _read(data, "MSEED")
    if len({trace.id for trace in stream}) < len(stream):
        raise UnreadableError("has gaps, or channels that share a name. Save one shot in each file")
    first = min(trace.stats.starttime for trace in stream)
    gather = on_one_time_axis(
        [trace.data for trace in stream],
        [trace.stats.delta for trace in stream],
        [trace.stats.starttime - first for trace in stream],
    )
    return [Record(gather, position_problem="hold no positions")]


def _mended(
    data: bytes | memoryview, order: str, sample_bytes: int, count: int = 0, interval: int = 0
) -> bytearray:
    """The traces, with the file's length and interval where their own are missing or wrong.

    ObsPy refuses a file for an odd date, which nothing here needs, and drops a cut trace unsaid.
    """
    try:
        lengths = _lengths(data, order, sample_bytes, count)
    except IncompleteError:
        size = _TRACE_HEADER_BYTES + count * sample_bytes
        if not data or not count or len(data) % size:
            raise
        FILE_TRACES.check(len(data) // size)
        lengths = [count] * (len(data) // size)
    FILE_SAMPLES.check(sum(lengths))
    traces, start = bytearray(data), 0
    for length in lengths:
        interval = struct.unpack_from(order + "H", traces, start + 116)[0] or interval
        struct.pack_into(order + "2H", traces, start + 114, length, interval)
        traces[start + 156 : start + 168] = bytes(12)
        start += _TRACE_HEADER_BYTES + length * sample_bytes
    return traces


def _lengths(data: bytes | memoryview, order: str, sample_bytes: int, usual: int) -> list[int]:
    lengths, start = [], 0
    while start + _TRACE_HEADER_BYTES <= len(data):
        lengths.append(struct.unpack_from(order + "H", data, start + 114)[0] or usual)
        start += _TRACE_HEADER_BYTES + lengths[-1] * sample_bytes
        FILE_TRACES.check(len(lengths))
    if start != len(data) or not lengths:
        FILE_SAMPLES.check(sum(lengths))
        raise IncompleteError(
            f"is cut short: it ends in trace {len(lengths) + (start <= len(data))}"
        )
    return lengths


def _read(data: bytes, name: str, **options: object) -> Any:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            import obspy
        except ImportError:
            raise UnreadableError(
                f"is {name}, which needs ObsPy. Install Spreadwatch with its 'segy' extra"
            ) from None
        try:
            return obspy.read(io.BytesIO(data), format=name, **options)
        except Exception as error:  # ObsPy raises bare Exception among many others
            cause = " ".join(str(error).split())[:160]
            raise UnreadableError(f"is a damaged {name} file ({cause})") from error


def _shots(traces: list[tuple[Any, Any]], unit_m: float) -> list[Record]:
    """One record for each field record number and source position in the file."""
    shots = defaultdict(list)
    for trace, header in traces:
        source = header.source_coordinate_x, header.source_coordinate_y
        shots[header.original_field_record_number, source].append((trace, header))
    if len(shots) == len(traces):  # the number is a trace counter here
        return [_shot(traces, unit_m)]
    return [_shot(shot, unit_m) for shot in shots.values()]


def _scale(scalar: int) -> float:
    return -1 / scalar if scalar < 0 else scalar or 1


def segy_start_s(header: Any) -> float:
    """Before revision 1, anything could stand where the scalar for times now does."""
    scalar = header.scalar_to_be_applied_to_times
    is_scalar = abs(scalar) in (10, 100, 1000, 10_000)
    return float(1e-3 * header.delay_recording_time * (_scale(scalar) if is_scalar else 1))


def _shot(traces: list[tuple[Any, Any]], unit_m: float) -> Record:
    headers = [header for _, header in traces]
    gather = on_one_time_axis(
        [trace.data for trace, _ in traces],
        [trace.stats.delta for trace, _ in traces],
        [segy_start_s(header) for header in headers],
    )
    sources, receivers = [], []
    for h in headers:
        across = _scale(h.scalar_to_be_applied_to_all_coordinates)
        up = _scale(h.scalar_to_be_applied_to_all_elevations_and_depths)
        scales = unit_m * np.array([across, across, up])
        height = h.surface_elevation_at_source - h.source_depth_below_surface
        sources.append(scales * [h.source_coordinate_x, h.source_coordinate_y, height])
        group = [h.group_coordinate_x, h.group_coordinate_y, h.receiver_group_elevation]
        receivers.append(scales * group)
    first = headers[0]
    positions = usable_positions(np.array(sources), np.array(receivers))
    if first.coordinate_units in (2, 3, 4):
        positions = None, None, "hold longitude and latitude, not distances"
    stack = max(1, first.number_of_vertically_summed_traces_yielding_this_trace)
    return Record(gather, *positions, stack, first.original_field_record_number or None)
