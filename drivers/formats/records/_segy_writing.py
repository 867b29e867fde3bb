"""Shots as one SEG-Y file, through ObsPy."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qc import Floats
from qc.seismic import Gather

_MOST_IN_A_FIELD = 32_767  # of two bytes: samples in a trace, and microseconds between them
_CENTIMETRES = -100  # the headers' scalar
_IEEE = 5


@dataclass(frozen=True, eq=False)
class PlacedGather:
    gather: Gather
    source: Floats
    receivers: Floats


def encode_segy(shots: Sequence[PlacedGather], heading: Sequence[str]) -> bytes:
    """Every trace starts at its trigger. Raises `ImportError` where there is no ObsPy.

    The format has one length for all, and whole microseconds, so some records are interpolated.
    """
    from obspy.io.segy.segy import SEGYBinaryFileHeader, SEGYFile, SEGYTrace

    finest_us = 1e6 * min(shot.gather.interval_s for shot in shots)
    interval_us = int(np.clip(finest_us + 1e-3, 1, _MOST_IN_A_FIELD))
    longest_us = 1e6 * max(shot.gather.end_s for shot in shots)
    count = int(np.clip(round(longest_us / interval_us), 1, _MOST_IN_A_FIELD))
    file = SEGYFile()
    lines = [*heading[:38], *[""] * (38 - len(heading)), "SEG Y REV1", "END TEXTUAL HEADER"]
    cards = (f"C{number:2} {line[:76]:76}" for number, line in enumerate(lines, 1))
    file.textual_file_header = "".join(cards).encode("ascii", "replace")
    file.textual_header_encoding = "EBCDIC"
    file.binary_file_header = binary = SEGYBinaryFileHeader()
    binary.sample_interval_in_microseconds, binary.measurement_system = interval_us, 1
    binary.fixed_length_trace_flag = binary.trace_sorting_code = 1
    binary.number_of_data_traces_per_ensemble = max(len(shot.receivers) for shot in shots)
    for number, shot in enumerate(shots, 1):
        samples = _from_the_trigger(shot.gather, 1e-6 * interval_us, count)
        for channel, (row, receiver) in enumerate(zip(samples, shot.receivers, strict=True), 1):
            trace = SEGYTrace(data_encoding=_IEEE)
            trace.data = row
            fields = _positions(shot.source, receiver) | {
                "trace_sequence_number_within_line": len(file.traces) + 1,
                "original_field_record_number": number,
                "trace_number_within_the_original_field_record": channel,
                "trace_identification_code": 1,
                "sample_interval_in_ms_for_this_trace": interval_us,  # ObsPy's misnomer
            }
            for name, value in fields.items():
                setattr(trace.header, name, value)
            file.traces.append(trace)
    file.write(out := io.BytesIO(), data_encoding=_IEEE, endian=">")
    return out.getvalue()


def _from_the_trigger(gather: Gather, interval_s: float, count: int) -> Floats:
    places = (interval_s * np.arange(count) - gather.start_s) / gather.interval_s
    if np.isclose(interval_s, gather.interval_s, rtol=1e-6, atol=0):
        places = np.arange(count) + np.round(places[0])  # so that the samples stay as they were
    own = np.arange(gather.samples.shape[1])
    return np.array([np.interp(places, own, row, 0, 0) for row in gather.samples], np.float32)


def _positions(source: Floats, receiver: Floats) -> dict[str, int]:
    places = np.round(-_CENTIMETRES * np.r_[source, receiver])
    if np.abs(places).max() >= 2**31:
        raise ValueError("its coordinates are too large for SEG-Y's headers")
    names = (
        *("source_coordinate_x", "source_coordinate_y", "surface_elevation_at_source"),
        *("group_coordinate_x", "group_coordinate_y", "receiver_group_elevation"),
    )
    offset = "distance_from_center_of_the_source_point_to_the_center_of_the_receiver_group"
    return dict(zip(names, places.astype(int).tolist(), strict=True)) | {
        offset: round(float(np.linalg.norm(receiver[:2] - source[:2]))),
        "scalar_to_be_applied_to_all_coordinates": _CENTIMETRES,
        "scalar_to_be_applied_to_all_elevations_and_depths": _CENTIMETRES,
        "coordinate_units": 1,
    }
