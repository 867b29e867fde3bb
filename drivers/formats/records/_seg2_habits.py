"""What SEG-2's strings mean, as each maker writes them."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable
from functools import lru_cache

import numpy as np

from drivers._errors import IncompleteError, UnreadableError
from drivers.formats._record import (
    FOOT_M,
    LONGEST_S,
    SHORTEST_S,
    Record,
    on_one_time_axis,
    usable_positions,
)
from drivers.formats._text import to_float
from drivers.formats.records._seg2 import Seg2File, Seg2Trace, decode_seg2, surviving_headers
from qc import Floats

_METRES_PER_UNIT = {"FEET": FOOT_M, "FOOT": FOOT_M, "FT": FOOT_M, "INCH": 0.0254, "CENTI": 0.01}
_METRES_PER_UNIT |= {"CM": 0.01, "MILLIM": 0.001, "MM": 0.001}
_TIME_UNIT = re.compile(r"(?i)(?<=[\d\s.])(?:(?P<micro>[uµ]|micro)|(?P<milli>m|milli))?s[a-z]*$")


def read_seg2(data: bytes) -> Record:
    try:
        file = decode_seg2(data)
    except IncompleteError as error:
        if (headers := surviving_headers(data)) is not None:
            x, y, z = _locations(headers, "SOURCE_LOCATION")[0].tolist()
            error.source = None if math.isnan(x) else (x, y, z)
        raise
    gather = on_one_time_axis(
        [trace.samples for trace in file.traces],
        _intervals_s(file),
        seg2_starts_s(file),
    )
    first = file.traces[0]
    number = _number(file, first, "SHOT_SEQUENCE_NUMBER", 0)
    return Record(
        gather,
        *_positions(file),
        stack=int(np.clip(_number(file, first, "STACK", 1), 1, 10_000)),
        number=int(number) if 0 < number < 1e9 else None,
    )


def _numbers(file: Seg2File, trace: Seg2Trace, keyword: str) -> list[float]:
    return list(_parsed(trace.strings.get(keyword) or file.strings.get(keyword, "")))


@lru_cache(maxsize=1024)  # most are the same on every trace, and the rest on every shot
def _parsed(text: str) -> tuple[float, ...]:
    cells = re.split(r"[\s,;]+" if "." in text else r"[,;]?\s+", text.lstrip("=: "))
    return tuple(value for value in map(to_float, cells) if not math.isnan(value))


def _number(file: Seg2File, trace: Seg2Trace, keyword: str, default: float) -> float:
    return next(iter(_numbers(file, trace, keyword)), default)


def _seconds(file: Seg2File, keyword: str) -> list[float]:
    """For each trace; NaN where it has none."""
    texts = (trace.strings.get(keyword) or file.strings.get(keyword, "") for trace in file.traces)
    return list(map(_in_seconds, texts))


@lru_cache(maxsize=256)
def _in_seconds(text: str) -> float:
    """A unit after the number is heeded."""
    unit = _TIME_UNIT.search(text)
    numbers = _parsed(text[: unit.start()] if unit else text)
    scale = 1.0 if unit is None else 1e-3 if unit["milli"] else 1e-6 if unit["micro"] else 1.0
    return scale * numbers[0] if numbers else math.nan


def _filled(values: list[float], is_sound: Callable[[float], bool]) -> list[float]:
    """A trace with no sound value takes the one that most others have. Empty if none has one."""
    usual = Counter(filter(is_sound, values)).most_common(1)
    return [value if is_sound(value) else usual[0][0] for value in values] if usual else []


def _intervals_s(file: Seg2File) -> list[float]:
    stated = _seconds(file, "SAMPLE_INTERVAL")
    rates_hz = (_number(file, file.traces[0], f"{w}_RATE", 0) for w in ("SAMPLE", "SAMPLING"))
    sound = _filled(stated, lambda interval_s: SHORTEST_S <= interval_s <= LONGEST_S)
    by_rate = [1 / hz for hz in rates_hz if hz >= 1 / LONGEST_S][:1] * len(stated)
    if not (intervals_s := sound or by_rate or _filled(stated, lambda value: value >= 1e-9)):
        raise UnreadableError("does not state its sample interval (SAMPLE_INTERVAL)")
    return list(map(_unrounded, intervals_s))


def _unrounded(interval_s: float) -> float:
    """48 kHz is written as 0.000020833; over a second, the rounding would be most of a sample."""
    rate_hz = round(1 / interval_s, -3)
    return 1 / rate_hz if abs(rate_hz * interval_s - 1) < 2e-4 else interval_s


def _is_summit_x_one(file: Seg2File) -> bool:
    instrument = " ".join(file.strings.get("INSTRUMENT", "").upper().replace("_", " ").split())
    return "SUMMIT X ONE" in instrument or "UNIT_UNIQUE_ID" in file.traces[0].strings


def seg2_starts_s(file: Seg2File) -> list[float]:
    delays_s = _filled(_seconds(file, "DELAY"), math.isfinite) or [0.0] * len(file.traces)
    return [-abs(delay_s) for delay_s in delays_s] if _is_summit_x_one(file) else delays_s


def _locations(file: Seg2File, keyword: str) -> Floats:
    units = (file.strings.get("UNITS") or file.traces[0].strings.get("UNITS", "")).upper()
    scale = next((m for name, m in _METRES_PER_UNIT.items() if units.startswith(name)), 1.0)
    stated = [_numbers(file, trace, keyword) for trace in file.traces]
    return scale * np.array([[*xyz, 0, 0][:3] if xyz else [np.nan] * 3 for xyz in stated], float)


def _positions(file: Seg2File) -> tuple[Floats | None, Floats | None, str]:
    sources, receivers = _locations(file, "SOURCE_LOCATION"), _locations(file, "RECEIVER_LOCATION")
    if _is_summit_x_one(file) and _count_in_ones(receivers[:, 0]):
        return None, None, "hold station numbers, not distances"
    if _are_degrees(receivers) or _are_degrees(sources[:1], ~np.isfinite(receivers).all()):
        return None, None, "hold the recorder's longitude and latitude, not the stations'"
    return usable_positions(sources, receivers)


def _count_in_ones(values: Floats) -> bool:
    """Mostly: a unit that drops out leaves a stray number."""
    return bool(2 * np.sum(np.abs(np.diff(values)) == 1) > len(values))


def _are_degrees(points: Floats, plausible: bool | np.bool_ = True) -> bool:
    """A whole spread within a hundredth of a unit, at a place on the globe."""
    east, north = np.abs(points[:, 0]), np.abs(points[:, 1])
    on_globe = ((east > 0) & (east <= 180) & (north > 0) & (north <= 180)).all()
    return bool(plausible and on_globe and np.ptp(points[:, :2], axis=0).max() < 0.01)
