"""What several formats work out from their columns in the same way."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from qc import Floats

DAY_S = 86_400.0
_STAMP = re.compile(
    r"(?:(?P<year>\d{4})[-./]?(?P<month>\d\d)[-./]?(?P<day>\d\d)[ T_]+"
    r"|(?P<first>\d\d?)[-./](?P<second>\d\d?)[-./](?P<late_year>\d{4}|\d\d) +|^ *(?=\d+:))"
    r"(?P<h>\d\d?):?(?P<min>\d\d)(?::?(?P<s>\d\d(?:[.,]\d+)?))? ?(?P<half>[AP]M)?",
    re.ASCII,
)
# In English, French, German, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    *("JAN|JÄN|ENE|GEN", "F[EÉ][BV]", "M[AÄ]A?R|MR[TZ]", "A[PVB]R", "MA[YIG]|MEI", "JUN|JUIN|GIU"),
    *("JUL|JUIL|LUG", "AUG|AO[UÛ]|AGO", "SE[PT]", "O[CKTU]T", "NOV", "D[EÉ][CZ]|DIC"),
)
_MONTH, _DAY = r"(?P<month>[^\W\d_]{3,10})", r"(?P<day>\d\d?)(?:ST|ND|RD|TH)?"
_NAMED_MONTHS = [
    re.compile(r"[-./, ]{0,2}".join(order))
    for order in (
        (r"\b(?P<year>\d{4})", _MONTH, _DAY + r"(?![\d:])"),
        (r"\b" + _DAY, _MONTH, r"(?P<year>\d{4}|\d\d)(?![\d:])"),
        (_MONTH, _DAY, r"(?<!\d)(?P<year>\d{4}|\d\d)(?![\d:])"),
    )
]


def ratio(top: Floats, bottom: Floats) -> Floats:
    """NaN where `bottom` is zero."""
    with np.errstate(all="ignore"):
        quotient = top / bottom
    return np.where(np.isfinite(quotient), quotient, np.nan)


def loop_ohm(transmitter_v: Floats, current_a: Floats) -> Floats:
    """NaN where the meter wrote zero for a voltage that it did not measure."""
    return ratio(np.where(transmitter_v > 0, transmitter_v, np.nan), np.abs(current_a))


def used_windows(decay: Floats) -> Floats:
    """Without the last windows, where no row has a value."""
    used = np.flatnonzero(np.isfinite(decay).any(axis=0))
    return decay[:, : used[-1] + 1 if len(used) else 0]


def mean_of_windows(decay: Floats, widths: Floats | float = 1.0) -> Floats:
    """Stands in for the total chargeability where a file gives the windows alone."""
    return ratio(np.nansum(decay * widths, axis=1), (np.isfinite(decay) * widths).sum(axis=1))


def lag_rad(phase_rad: Floats) -> Floats:
    """For files that do not say which way their phase is counted: ordinary ground lags."""
    return -phase_rad if np.sum(phase_rad < 0) > np.sum(phase_rad > 0) else phase_rad


def moments_s(stamps: Sequence[str]) -> Floats:
    """Seconds for dates and times in any of the meters' spellings; NaN for anything else.

    Where day and month could be either way round, the order that gives the shorter survey wins.
    """
    parsed = {stamp: _parse(stamp) for stamp in set(stamps)}
    table = np.array([parsed[stamp] for stamp in stamps]).reshape(-1, 3)
    days, seconds = min(table[:, 0], table[:, 1], key=_misfit), table[:, 2]
    if not days.any():  # times alone, which may pass midnight
        days = np.cumsum(np.diff(seconds, prepend=seconds[:1]) < -DAY_S / 2)
    return days * DAY_S + seconds


def _misfit(days: Floats) -> tuple[int, float]:
    known = days[np.isfinite(days)]
    return -len(known), float(np.ptp(known)) if len(known) else 0.0


def _parse(stamp: str) -> tuple[float, float, float]:
    """The day's number if the day stands first, and if the month does; the seconds into it."""
    found = _STAMP.search(_with_month_as_number(stamp.upper()))
    if found is None:
        return np.nan, np.nan, np.nan
    year, month, day, first, second, late_year, h, minute, s, half = found.groups()
    hour = int(h) % 12 + 12 * (half == "PM") if half else int(h)
    seconds = 3600 * hour + 60 * int(minute) + float((s or "0").replace(",", "."))
    if year:
        return _day(year, month, day), _day(year, month, day), seconds
    if late_year:
        year = ("20" + late_year)[-4:]
        return _day(year, second, first), _day(year, first, second), seconds
    return 0.0, 0.0, seconds


def _with_month_as_number(stamp: str) -> str:
    for pattern in _NAMED_MONTHS:
        if found := pattern.search(stamp):
            names = (re.match(name, found["month"]) for name in _MONTHS)
            if month := next((number for number, name in enumerate(names, 1) if name), 0):
                day = f"{('20' + found['year'])[-4:]}-{month:02}-{int(found['day']):02}"
                return f"{day} {stamp[found.end() :].lstrip(' ,T_:')}"
    return stamp


@lru_cache(maxsize=256)
def _day(year: str, month: str, day: str) -> float:
    try:
        return (date(int(year), int(month), int(day)) - date(1970, 1, 1)).days
    except ValueError:
        return np.nan
